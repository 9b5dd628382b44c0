"""Find the monitoring table that `--data` means."""

from os import PathLike
from pathlib import Path

from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing
from pinkfoot.core.project import TABLE_SUFFIXES, Project, tables_in

DataFile = str | PathLike[str] | None


def find_monitoring(project: Project, data: DataFile) -> Path | None:
    """Return the file itself, or the one in a folder or its data/.

    Without `data`: the one in the project's data/, if there is any.
    """
    if data is None:
        return _only_file_in(project.data)
    if not isinstance(data, str | PathLike):
        raise InputError(f"The data must be a path or a DataFrame, not a {type(data).__name__}.")
    data = Path(data)
    if not data.exists():
        raise InputError(f"{data}: there is no such file or folder.")
    if found := _only_file_in(data, data / "data") if data.is_dir() else data:
        return found
    raise InputError(
        f"{data}: neither this folder nor its data folder holds monitoring.csv, monitoring.xlsx "
        "or the like. Rename the monitoring table, or name the file itself."
    )


def _only_file_in(*folders: Path) -> Path | None:
    for suffixes in TABLE_SUFFIXES:
        found = [file for folder in folders for file in tables_in(folder, suffixes)]
        if len(found) > 1:
            raise InputError(
                f"{listing([str(file) for file in found])} could each be the monitoring table. "
                "Keep one, or name the file with --data."
            )
        if found:
            return found[0]
    return None
