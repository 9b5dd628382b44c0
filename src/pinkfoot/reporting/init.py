"""Make, or renew, a folder for the geese's report."""

import contextlib
from dataclasses import replace
from pathlib import Path

from pinkfoot.core.errors import InputError
from pinkfoot.core.project import bundled
from pinkfoot.issuing.folder import Initialised, furnish
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.publish import edited
from pinkfoot.rendering.sources import source_files

_SUMMARY = "report/progress-summary.qmd"
# The chapters that only the long summary of 0.1 includes.
_LONG = [f"report/chapters/_{name}.qmd" for name in ("ipm", "weights", "strategy")]


def init(folder: Path) -> Initialised:
    """Give `folder` the data, settings, Stan programs and prose of the geese."""
    root, files = bundled(), source_files(bundled())
    # `verify` reads only the bundled one, and the other is for other populations.
    del files["report/verification.qmd"], files["report/population-summary.qmd"]
    files["README.md"] = files.pop("report/support/folder-readme.md")
    # The published figures stay behind: `check` reads only the bundled ones.
    for pattern in ("data/monitoring.csv", "data/settings/*.toml", "stan/*.stan"):
        files |= {p.relative_to(root).as_posix(): p.read_bytes() for p in root.glob(pattern)}
    # An edited chapter must not drop out of the summary.
    leaving = _chapters(folder) - _chapters(root)
    long_for = edited(folder, sorted(leaving | {_SUMMARY})) if leaving & set(_LONG) else []
    if long_for and _SUMMARY not in long_for:
        del files[_SUMMARY]
    dropped = () if long_for else [name for name in _LONG if name not in files]
    return replace(furnish(folder, files, dropped), long_for=long_for)


def _chapters(project: Path) -> set[str]:
    """Return the files that make up a project's summary."""
    with contextlib.suppress(InputError, ValueError):
        files = Prose.read(project / _SUMMARY).files
        return {path.relative_to(project).as_posix() for path in files}
    # A summary with a fault may include any of them.
    return {name for name in _LONG if (project / name).exists()}
