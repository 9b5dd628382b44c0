"""Open a file, and tell its format by its content."""

import io
import zipfile
from pathlib import Path

from pinkfoot.spreadsheets import ods, textfile
from pinkfoot.spreadsheets.cells import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, Sheet, UnreadableError

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OTHER_KINDS = {
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "Index/Document.iwa": "in the format of Apple's Numbers",
    "word/document.xml": "a Word document",
}


def open_file(path: Path) -> list[Sheet] | str:
    """Return a workbook's sheets, or a text file's text."""
    content = _content(path)
    if not content.startswith((_ZIP, _OLD_OFFICE)):
        return textfile.decode(content)
    try:
        return _sheets(content)
    except (UnreadableError, MemoryError, ImportError):
        raise
    except Exception as error:  # A damaged workbook raises nearly any type.
        raise UnreadableError(
            "it is damaged, has a password, or is not a workbook. "
            "Save the table again as .xlsx or .csv, without a password."
        ) from error


def _content(path: Path) -> bytes:
    if path.is_dir():
        raise UnreadableError("this is a folder, and a file is needed.")
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise UnreadableError("there is no such file.") from None
    except OSError as error:
        raise UnreadableError(
            f"it cannot be read ({error.strerror}). If another program has it open, close it there."
        ) from None
    if len(content) > MAX_FILE_BYTES:
        raise UnreadableError(
            f"it is larger than {MAX_FILE_BYTES // 10**6} MB, the most that pinkfoot reads."
        )
    return content


def _sheets(content: bytes) -> list[Sheet]:
    # The Excel readers are slow to import, and a file needs one at most.
    if content.startswith(_OLD_OFFICE):
        from pinkfoot.spreadsheets import xls

        return list(xls.read_sheets(content))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise UnreadableError(
                f"it unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB, the most that "
                "pinkfoot reads. Copy the table alone into a new file."
            )
        if kinds := [kind for part, kind in _OTHER_KINDS.items() if part in archive.namelist()]:
            raise UnreadableError(f"it is {kinds[0]}. Save the table as .xlsx or .csv.")
        if "content.xml" in archive.namelist():
            return list(ods.read_sheets(archive))
        from pinkfoot.spreadsheets import xlsx

        return list(xlsx.read_sheets(archive))
