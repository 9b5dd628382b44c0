"""Where a user's files are, and where pinkfoot's own are.

`Project.current` finds the project from the working folder, and reads the user's choice of engine
and renderer. A public function calls it once, and passes the project on.
"""

import contextlib
import json
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from pinkfoot.core.files import files_in

DEFAULT_OUT = Path("output")
DESCRIPTION = "population.toml"
GENERATED, FOR_CELLS = "_generated", "for-cells.json"
# The second group counts only if none of the first is there: it may be what that was saved from.
TABLE_SUFFIXES = ((".csv", ".xlsx", ".tsv", ".txt"), (".ods", ".xls", ".xlsm", ".numbers"))
_PACKAGE = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Project:
    """A user's `folder`, with its data/, stan/, report/ and output/, any of which may be absent.

    `working` is the folder from which it is used. `engine` and `renderer` are the user's standing
    choices, if any. In a cell that Quarto runs, `document` is what the report was computed from.
    """

    folder: Path
    working: Path
    engine: str | None = None
    renderer: str | None = None
    document: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def current(cls) -> "Project":
        """Return the project around the working folder, found from any folder in it as git does."""
        here, document = Path.cwd(), _being_rendered()
        folder = next(filter(_is_project, (here, *here.parents)), here)
        engine = document.get("engine") or os.environ.get("PINKFOOT_ENGINE")
        renderer = os.environ.get("PINKFOOT_RENDERER")
        # Relative where it can be, so that messages name data/monitoring.csv and no long path.
        return cls(Path() if folder == here else folder, Path(), engine, renderer, document)

    @property
    def data(self) -> Path:
        return self.folder / "data"

    @property
    def description(self) -> Path | None:
        """The file that makes this the project of another population, if there is one."""
        return _description_in(self.folder)

    @property
    def output(self) -> Path:
        return self.folder / DEFAULT_OUT


def _description_in(folder: Path) -> Path | None:
    # Notepad may add .txt, and Windows then hides it.
    names = (DESCRIPTION, f"{DESCRIPTION}.txt")
    # Unlike Path.is_file, this does not raise in a folder that cannot be read.
    return next(filter(os.path.isfile, (folder / name for name in names)), None)


def _is_project(folder: Path) -> bool:
    with contextlib.suppress(OSError):
        has_settings = any(folder.glob("data/settings/[12][0-9][0-9][0-9].toml"))
        has_prose = (folder / "report" / "progress-summary.qmd").is_file()
        return (
            has_settings or has_prose or bool(_description_in(folder) or tables_in(folder / "data"))
        )
    return False


def _being_rendered() -> dict[str, Any]:
    folder, file = (os.environ.get(f"QUARTO_DOCUMENT_{part}", "") for part in ("PATH", "FILE"))
    path = Path(folder, GENERATED, Path(file).stem, FOR_CELLS)
    if not (folder and path.is_file()):
        return {}
    # A user's module may hold on to results. Quarto restarts a kernel if a module's file changes.
    sys.modules.setdefault("_pinkfoot_run", ModuleType("_pinkfoot_run")).__file__ = str(path)
    return dict(json.loads(path.read_bytes()))


def tables_in(folder: Path, suffixes: tuple[str, ...] = sum(TABLE_SUFFIXES, ())) -> list[Path]:
    """Return the files in a folder that are named as a monitoring table."""
    names = [f"monitoring{suffix}" for suffix in suffixes]
    return [file for file in files_in(folder) if file.name.lower() in names]


def bundled(*parts: str) -> Path:
    """Return one of pinkfoot's own files, such as `bundled("data", "monitoring.csv")`."""
    in_wheel = _PACKAGE / "_bundled"
    return (in_wheel if in_wheel.is_dir() else _PACKAGE.parents[1]).joinpath(*parts)
