"""Find the user's project from any folder inside it, as git does."""

import contextlib
import json
import os
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parents[1]


def bundled(*parts: str) -> Path:
    """Return a path such as `bundled("data", "monitoring.csv")`, in a wheel or a checkout."""
    in_wheel = _PACKAGE / "_bundled"
    return (in_wheel if in_wheel.is_dir() else _PACKAGE.parents[1]).joinpath(*parts)


DEFAULT_OUT = Path("output")
GENERATED, FOR_CELLS = "_generated", "for-cells.json"
# The second group counts only if none of the first is there: it may be what that was saved from.
TABLE_SUFFIXES = ((".csv", ".xlsx", ".tsv", ".txt"), (".ods", ".xls", ".xlsm", ".numbers"))


def project_folder() -> Path:
    """Return the nearest folder upwards with a table, settings or prose, else this one."""
    here = Path.cwd()
    for folder in (here, *here.parents):
        with contextlib.suppress(OSError):
            has_settings = any(folder.glob("data/settings/[12][0-9][0-9][0-9].toml"))
            has_prose = (folder / "report" / "progress-summary.qmd").is_file()
            if has_settings or has_prose or tables_in(folder / "data"):
                return Path() if folder == here else folder
    return Path()


def being_rendered() -> dict[str, Any]:
    """In a cell that Quarto runs, return what the document around it was computed from."""
    folder, file = (os.environ.get(f"QUARTO_DOCUMENT_{part}", "") for part in ("PATH", "FILE"))
    path = Path(folder, GENERATED, Path(file).stem, FOR_CELLS)
    return dict(json.loads(path.read_bytes())) if folder and path.is_file() else {}


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.is_file()) if folder.is_dir() else []


def tables_in(folder: Path, suffixes: tuple[str, ...] = sum(TABLE_SUFFIXES, ())) -> list[Path]:
    """Return the files in a folder that are named as a monitoring table."""
    names = [f"monitoring{suffix}" for suffix in suffixes]
    return [file for file in files_in(folder) if file.name.lower() in names]
