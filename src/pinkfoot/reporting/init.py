"""Make, or renew, a folder where `quarto render` works."""

import contextlib
import json
import sys
from dataclasses import dataclass
from pathlib import Path

from pinkfoot.core.errors import InputError
from pinkfoot.core.project import GENERATED, bundled, tables_in
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.publish import STATE, edited, supply
from pinkfoot.rendering.sources import source_files
from pinkfoot.rendering.variables import POINTER

_IGNORED = ("/.pinkfoot/", "/.quarto/", "/_rendered/", "/output/", f"/report/{GENERATED}/")
_SUMMARY = "report/progress-summary.qmd"
# The chapters that only the long summary of 0.1 includes.
_LONG = [f"report/chapters/_{name}.qmd" for name in ("ipm", "weights", "strategy")]


@dataclass(frozen=True)
class Initialised:
    """The files that `init` supplied, and those it left alone because they are the user's.

    `long_for` are the edited files for whose sake the summary keeps its long layout.
    """

    written: list[str]
    kept: list[str]
    long_for: list[str]


def init(folder: Path | str) -> Initialised:
    """Give `folder` the data, settings, Stan programs and prose, and overwrite none of the user's.

    Run again, it restores missing files and renews those that have not been edited.
    """
    folder, root = Path(folder), bundled()
    if folder.resolve() == root.resolve():
        raise InputError(f"{folder.resolve()} is pinkfoot's own folder. Choose another.")
    files = source_files(root)
    del files["report/verification.qmd"]  # `verify` reads only the bundled one
    files["README.md"] = files.pop("report/support/folder-readme.md")
    # The published figures stay behind: `check` reads only the bundled ones.
    for pattern in ("data/monitoring.csv", "data/settings/*.toml", "stan/*.stan"):
        files |= {p.relative_to(root).as_posix(): p.read_bytes() for p in root.glob(pattern)}
    if own := [f.name for f in tables_in(folder / "data") if f.name.lower() != "monitoring.csv"]:
        del files["data/monitoring.csv"]
    files[".gitignore"] = "".join(f"{line}\n" for line in (*_IGNORED, POINTER)).encode()
    # An edited chapter must not drop out of the summary.
    leaving = _chapters(folder) - _chapters(root)
    long_for = edited(folder, sorted(leaving | {_SUMMARY})) if leaving & set(_LONG) else []
    if long_for and _SUMMARY not in long_for:
        del files[_SUMMARY]
    kept = supply(folder, files, () if long_for else [n for n in _LONG if n not in files])
    record = json.dumps({"version": 1, "python": sys.executable})
    (folder / STATE / "python.json").write_text(record, encoding="utf-8")
    written = [name for name in files if name not in kept]
    return Initialised(written, [*kept, *(f"data/{name}" for name in own)], long_for)


def _chapters(project: Path) -> set[str]:
    """Return the files that make up a project's summary."""
    with contextlib.suppress(InputError, ValueError):
        files = Prose.read(project / _SUMMARY).files
        return {path.relative_to(project).as_posix() for path in files}
    # A summary with a fault may include any of them.
    return {name for name in _LONG if (project / name).exists()}
