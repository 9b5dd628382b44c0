"""Furnish a folder in which `quarto render` works."""

import json
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from pinkfoot.core.project import GENERATED, tables_in
from pinkfoot.rendering.publish import STATE, supply
from pinkfoot.rendering.variables import POINTER

_IGNORED = ("/.pinkfoot/", "/.quarto/", "/_rendered/", "/output/", f"/report/{GENERATED}/", POINTER)
_TABLE = "data/monitoring.csv"


@dataclass(frozen=True)
class Initialised:
    """The files that `init` supplied, and those it left alone because they are the user's.

    `long_for` are the edited files for whose sake the summary keeps its long layout.
    """

    written: list[str]
    kept: list[str]
    long_for: list[str]


def furnish(folder: Path, files: Mapping[str, bytes], dropped: Iterable[str] = ()) -> Initialised:
    """Write the `files` that replace nothing of the user's, and record which Python did so."""
    own = [
        f"data/{f.name}" for f in tables_in(folder / "data") if f.name.lower() != "monitoring.csv"
    ]
    files = {name: data for name, data in files.items() if not (own and name == _TABLE)}
    files[".gitignore"] = "".join(f"{line}\n" for line in _IGNORED).encode()
    kept = supply(folder, files, dropped)
    record = json.dumps({"version": 1, "python": sys.executable})
    (folder / STATE / "python.json").write_text(record, encoding="utf-8")
    return Initialised([name for name in files if name not in kept], [*kept, *own], [])
