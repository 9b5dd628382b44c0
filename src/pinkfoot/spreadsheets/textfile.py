"""Decode a text file and split it into cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from pinkfoot.spreadsheets.cells import Cell, Row, Sheet, UnreadableError, check_cell_count, tidy

# A comma comes after the marks that let it stand inside a number.
DELIMITERS = ("\t", ";", ",", "|")
# In an aligned table a single space may stand inside a cell, as in 74 800.
WIDE_GAPS, SPACES = "  ", " "

_CELL_BETWEEN = {
    WIDE_GAPS: re.compile(r'"([^"]*)"|([^ \t]+(?: [^ \t]+)*)'),
    SPACES: re.compile(r'"([^"]*)"|([^ \t]+)'),
}
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)
}
_LONGEST_LINE = 100_000
OPEN_QUOTE = "starts with a quotation mark that is not closed, and so hides the rows below it."


def decode(content: bytes) -> str:
    """Return the text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252."""
    encoding = _encoding(content)
    if encoding == "utf-8-sig":
        # Byte by byte, since a file that two programs have edited can hold both encodings.
        text = content.decode(encoding, errors="surrogateescape").translate(_WINDOWS_1252)
    else:
        text = content.decode(encoding, errors="replace")
    text = text.rstrip("\0\x1a")
    if "\0" in text or text.startswith("%PDF"):
        raise UnreadableError("it is neither text nor a workbook. Save it as .xlsx or .csv.")
    if re.match(r"\s*<(\?xml|!doctype|html|table)\b", text, re.IGNORECASE):
        raise UnreadableError("it is XML or a web page. Save the table as .xlsx or .csv.")
    return re.sub(r"\r\n?", "\n", text)


def split(text: str, separator: str, most_rows: int | None = None) -> Sheet:
    """Return the rows of `text`, or only the first of them."""
    return Sheet(list(islice(_rows(text, separator), most_rows)), separator=separator)


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = content[:200]
    if start.count(0) > len(start) / 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8-sig"


def _rows(text: str, separator: str) -> Iterator[Row]:
    count = 0
    for number, fields in _fields(text, separator):
        count += len(fields) or 1
        check_cell_count(count)
        if any(map(tidy, filter(None, fields))):
            yield Row(number, [_cell(field, separator) for field in fields])


def _fields(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator in _CELL_BETWEEN:
        for number, line in enumerate(_lines(text), 1):
            found = _CELL_BETWEEN[separator].findall(line.rstrip())
            yield number, [inside or bare for inside, bare in found]
        return
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for fields in reader:
            yield number, fields
            number = reader.line_num + 1
    except csv.Error:
        raise UnreadableError(f"a quotation mark in row {number} is never closed.") from None


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(io.StringIO(text), 1):
        if len(line) > _LONGEST_LINE:
            raise UnreadableError(f"row {number} is longer than {_LONGEST_LINE:,} characters.")
        yield line


def _cell(field: str, separator: str) -> Cell:
    # A stray quotation mark makes the rows after it part of one cell.
    later_lines = field.partition("\n")[2]
    if later_lines and re.search(rf"\d *[{separator}][ {separator}]*-?\d", later_lines):
        return Cell(tidy(field), fault=OPEN_QUOTE)
    return Cell(tidy(field))
