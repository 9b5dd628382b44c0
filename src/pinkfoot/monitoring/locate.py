"""Find the monitoring file that `--data` means."""

import logging
from os import PathLike
from pathlib import Path

from pinkfoot.errors import InputError
from pinkfoot.formatting import listing
from pinkfoot.resources import bundled

FILE_NAMES = ("monitoring.csv", "monitoring.xlsx", "monitoring.tsv", "monitoring.txt")
# Saved under one of these, the user's table must not give way to the bundled one unnoticed.
_UNREADABLE_NAMES = ("monitoring.xls", "monitoring.ods", "monitoring.xlsm", "monitoring.numbers")


def find_monitoring(data: str | PathLike[str] | None = None) -> Path:
    """Return the file itself, or the one in a folder or its data/.

    With no argument: the one in the working folder's data/, else the bundled one.
    """
    if data is None:
        return _only_file_in(Path("data")) or _bundled_file()
    if not isinstance(data, str | PathLike):
        raise InputError(f"The data must be a path, not a {type(data).__name__}.")
    data = Path(data)
    if not data.exists():
        raise InputError(f"{data}: there is no such file or folder.")
    if not data.is_dir():
        return data
    if found := _only_file_in(data, data / "data"):
        return found
    raise InputError(
        f"{data}: neither this folder nor its data folder holds any of {listing(FILE_NAMES)}. "
        "Rename the monitoring table, or name the file itself."
    )


def _bundled_file() -> Path:
    for folder in (Path(), Path("data")):
        for file in sorted(folder.glob("[Mm]onitoring*.*")):
            logging.getLogger(__name__).warning(
                "Using the bundled data, not %s. To use that file, name it with --data.", file
            )
    return bundled("data", "monitoring.csv")


def _only_file_in(*folders: Path) -> Path | None:
    files = [file for folder in folders if folder.is_dir() for file in sorted(folder.iterdir())]
    found = [file for file in files if file.name.lower() in FILE_NAMES]
    if len(found) > 1:
        raise InputError(
            f"{listing([str(file) for file in found])} could each be the monitoring table. "
            "Keep one, or name the file with --data."
        )
    if found:
        return found[0]
    for file in files:
        if file.name.lower() in _UNREADABLE_NAMES:
            raise InputError(f"{file}: save this as monitoring.xlsx or monitoring.csv.")
    return None
