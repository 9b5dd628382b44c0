"""Name the files that are passed over for the monitoring table."""

import re
from collections.abc import Iterator
from pathlib import Path

from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.files import files_in
from pinkfoot.core.project import TABLE_SUFFIXES, Project, bundled
from pinkfoot.monitoring.reading.headers import Names
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.monitoring.table import Monitoring, differences
from pinkfoot.spreadsheets.finding import DataFile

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
