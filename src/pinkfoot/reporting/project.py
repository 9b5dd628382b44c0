"""A folder where `quarto render` works: making one, and the steps before and after Quarto."""

import base64
import json
import shutil
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from pinkfoot.errors import InputError
from pinkfoot.folders import tables_in
from pinkfoot.rendering.build import Built, write_content
from pinkfoot.rendering.documents import (
    DEFAULT_OUT,
    GENERATED,
    content_folder,
    deliver,
    source_files,
)
from pinkfoot.rendering.publish import STATE, supply
from pinkfoot.rendering.renderers import read_prose
from pinkfoot.reporting.summary.history import keeping
from pinkfoot.resources import bundled

_IGNORED = ("/.pinkfoot/", "/.quarto/", "/_rendered/", "/output/", f"/report/{GENERATED}/")
_HANDOVER = "handover.json"


@dataclass(frozen=True)
class Initialised:
    """The files that `init` supplied, and those it left alone because they are the user's."""

    written: list[str]
    kept: list[str]


def init(folder: Path | str) -> Initialised:
    """Give `folder` the data, settings, Stan programs and prose, and overwrite none of the user's.

    Run again, it restores missing files and renews those that have not been edited.
    """
    folder, root = Path(folder), bundled()
    if folder.resolve() == root.resolve():
        raise InputError(f"{folder.resolve()} is pinkfoot's own folder. Choose another.")
    files = source_files(root)
    # The published figures stay behind: `check` reads only the bundled ones.
    for path in (
        bundled("data", "monitoring.csv"),
        *bundled("data", "settings").glob("*.toml"),
        *bundled("stan").glob("*.stan"),
    ):
        files[path.relative_to(root).as_posix()] = path.read_bytes()
    if own := [f.name for f in tables_in(folder / "data") if f.name.lower() != "monitoring.csv"]:
        del files["data/monitoring.csv"]
    files[".gitignore"] = "".join(f"{line}\n" for line in _IGNORED).encode()
    kept = supply(folder, files)
    record = json.dumps({"version": 1, "python": sys.executable})
    (folder / STATE / "python.json").write_text(record, encoding="utf-8")
    return Initialised(
        [name for name in files if name not in kept], [*kept, *(f"data/{n}" for n in own)]
    )


def clear_content(source: Path) -> None:
    """Check the prose, and remove the last run's content so that Quarto cannot show it again."""
    read_prose(source, source.parent)
    shutil.rmtree(content_folder(source), ignore_errors=True)


def before_quarto(source: Path, stem: str, built: Built, extra_files: Mapping[str, bytes]) -> None:
    """Write what the Lua filter reads, and what `after_quarto` will publish with its output."""
    handover = {
        "stem": stem,
        "content": write_content(built, content_folder(source)),
        "extra_files": {
            name: base64.b64encode(data).decode() for name, data in extra_files.items()
        },
    }
    (content_folder(source) / _HANDOVER).write_text(json.dumps(handover), encoding="utf-8")


def after_quarto(source: Path, outputs: Iterable[Path]) -> list[Path]:
    """Check those of Quarto's `outputs` that came from `source`, and publish them in output/."""
    rendered = [path for path in outputs if path.stem == source.stem]
    if not rendered:
        return []
    handover = json.loads((content_folder(source) / _HANDOVER).read_bytes())
    extra_files = {name: base64.b64decode(data) for name, data in handover["extra_files"].items()}
    out = source.parents[1] / DEFAULT_OUT
    published = deliver(
        source, rendered, handover["content"], handover["stem"], out, extra_files, keeping
    )
    source.with_suffix(".typ").unlink(missing_ok=True)
    # Quarto's last line points at its own copies, so they must be the finished ones.
    for finished, copy in zip(published, rendered, strict=False):
        shutil.copyfile(finished, copy)
    return published
