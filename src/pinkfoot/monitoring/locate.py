"""Find the monitoring table that `--data` means, and the files that it passes over."""

import re
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.files import files_in
from pinkfoot.core.formatting import listing
from pinkfoot.core.project import TABLE_SUFFIXES, Project, bundled, tables_in
from pinkfoot.monitoring.reading.headers import Names
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.monitoring.table import Monitoring, differences

BUNDLED_TABLE = bundled("data", "monitoring.csv")
_BULK_BYTES = 200_000
_MOST_FILES_COMPARED = 10
_SECONDS_TO_COPY = 2  # files that were copied together are equally new
# What OneDrive, Dropbox, Google Drive, iCloud, Nextcloud and Syncthing add to a name: the word,
# a number, or the computer's name.
_CONFLICT = re.compile(
    r"(?i:.*([ck]onfli[ck]?t|stridende).*| ?\(\d\d?\)| \d|-.*(desktop|laptop|mac|\bpc).*)"
    r"|-(?!OLD|BACKUP)(?=.*[A-Z])[A-Z\d_-]{3,}"
)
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


def _is_bulk(file: Path) -> bool:
    """Say whether a file looks like draws or daily temperatures, which take seconds to rule out."""
    is_text = file.suffix.lower() in (".csv", ".tsv", ".txt")
    return is_text and "monitoring" not in file.name.lower() and file.stat().st_size > _BULK_BYTES


def passed_over(
    project: Project, found: Path | None, table: Monitoring, names: Names, data: DataFile
) -> Iterator[Caution]:
    """Name the files that the user may have meant. Of a file named in `data`, only conflicts."""
    path, beside = (found, found.parent) if found else (BUNDLED_TABLE, project.data)
    tables = [f for f in files_in(beside) if f.suffix.lower() in sum(TABLE_SUFFIXES, ())]
    conflicts = [f for f in tables if _is_conflict(f, path)]
    tables = [f for f in tables if not _is_bulk(f) and path != Path(data or "")]
    tables += [f for f in files_in(project.working) if not data and "monitoring" in f.name.lower()]
    others = {f.resolve(): f for f in conflicts + tables if not f.name.startswith(("~", "."))}
    others.pop(path.resolve(), None)
    likeliest = sorted(others.values(), key=lambda file: "monitoring" not in file.name.lower())
    used = found.name if found else "the bundled data"
    for file in likeliest[:_MOST_FILES_COMPARED]:
        cure = "To use that file, name it with --data."
        if not found and "monitoring" in file.name.lower():
            yield caution("other-table", f"Using {used}, not {file}. {cure}")
            continue
        if file in conflicts:
            cure = "It looks like a sync conflict. Merge the two, and delete the copy."
        try:
            other = differences(table, copy := read_monitoring(file, names))
        except InputError:
            if file in conflicts:
                yield caution("other-table", f"Using {used}, and {file.name} has a fault. {cure}")
            continue
        # An older copy under another name is expected to differ, but not to go further.
        if other.later or (other.different and (file in conflicts or _is_rival(file, path))):
            where = file.name if file.parent == beside else f"{file} in the working folder"
            text = f"Using {used}, though {where} has {other}. {cure}"
            yield caution("other-table", text, other.years)
        elif file in conflicts and copy.rows() != table.rows():
            yield caution("other-table", f"Using {used}, though {file.name} differs. {cure}")


def _is_conflict(file: Path, table: Path) -> bool:
    """Say whether a file is named as a program that syncs folders names a rival copy of `table`."""
    is_alike = file.name.lower().startswith(table.stem.lower()) and file.suffix == table.suffix
    return is_alike and bool(_CONFLICT.fullmatch(file.stem[len(table.stem) :]))


def _is_rival(file: Path, table: Path) -> bool:
    """Say whether a file has the table's own name, or is a copy that was saved after it."""
    is_newer = file.stat().st_mtime > table.stat().st_mtime + _SECONDS_TO_COPY
    return file.stem.lower() == "monitoring" or (is_newer and "monitoring" in file.name.lower())
