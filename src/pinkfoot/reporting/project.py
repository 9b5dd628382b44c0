"""A folder where `quarto render` works: making one, and the steps before and after Quarto."""

import base64
import json
import shutil
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from pinkfoot.errors import InputError
from pinkfoot.reporting.build import Built, write_content
from pinkfoot.reporting.documents import DEFAULT_OUT, GENERATED, deliver, source_files
from pinkfoot.reporting.publish import STATE, supply
from pinkfoot.reporting.renderers import WRITERS, read_prose
from pinkfoot.resources import bundled

DOCUMENT = "progress-summary"
_IGNORED = ("/.pinkfoot/", "/.quarto/", "/_rendered/", "/output/", f"/report/{GENERATED}/")
_HANDOVER = "handover.json"


@dataclass(frozen=True)
class Initialised:
    """The files that `init` supplied, and those it left alone because they are the user's."""

    written: list[str]
    kept: list[str]


def init(folder: Path | str) -> Initialised:
    """Give `folder` the data, settings and report sources, and overwrite none of the user's.

    Run again, it restores missing files and renews those that have not been edited.
    """
    folder, root = Path(folder), bundled()
    if folder.resolve() == root.resolve():
        raise InputError(f"{folder.resolve()} is pinkfoot's own folder. Choose another.")
    files = source_files(root)
    for path in sorted(bundled("data").rglob("*")):
        if path.is_file() and not path.name.startswith((".", "~")):
            files[path.relative_to(root).as_posix()] = path.read_bytes()
    files[".gitignore"] = "".join(f"{line}\n" for line in _IGNORED).encode()
    kept = supply(folder, files)
    record = json.dumps({"version": 1, "python": sys.executable})
    (folder / STATE / "python.json").write_text(record, encoding="utf-8")
    return Initialised([name for name in files if name not in kept], kept)


def clear_content(project: Path) -> None:
    """Remove the last run's content, so that Quarto cannot show it if this run fails."""
    read_prose(project / "report" / f"{DOCUMENT}.qmd", project / "report")
    shutil.rmtree(project / "report" / GENERATED, ignore_errors=True)


def before_quarto(project: Path, stem: str, built: Built, extra_files: Mapping[str, bytes]) -> None:
    """Write what the Lua filter reads, and what `after_quarto` will publish with its output."""
    generated = project / "report" / GENERATED
    handover = {
        "stem": stem,
        "content": write_content(built, generated),
        "extra_files": {
            name: base64.b64encode(data).decode() for name, data in extra_files.items()
        },
    }
    (generated / _HANDOVER).write_text(json.dumps(handover), encoding="utf-8")


def after_quarto(project: Path, outputs: Iterable[Path]) -> list[Path]:
    """Check the files that Quarto wrote, and publish them in the project's output folder."""
    source = project / "report" / f"{DOCUMENT}.qmd"
    rendered = [path for path in outputs if path.stem == DOCUMENT and path.suffix[1:] in WRITERS]
    if not rendered:
        return []
    handover = json.loads((source.parent / GENERATED / _HANDOVER).read_bytes())
    extra_files = {name: base64.b64decode(data) for name, data in handover["extra_files"].items()}
    out = project / DEFAULT_OUT
    published = deliver(source, rendered, handover["content"], handover["stem"], out, extra_files)
    source.with_suffix(".typ").unlink(missing_ok=True)
    # Quarto's last line points at its own copies, so they must be the finished ones.
    for finished, copy in zip(published, rendered, strict=False):
        shutil.copyfile(finished, copy)
    return published
