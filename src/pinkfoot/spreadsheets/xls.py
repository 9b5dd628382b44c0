"""Read the sheets of an .xls workbook, the format of Excel 97 to 2003."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd

from pinkfoot.spreadsheets.cells import Address, Cell, Merge, Sheet
from pinkfoot.spreadsheets.storage import SheetBuilder, is_too_thin, shows_percent

# Record types of the file format. Excel writes the last when it has calculated.
_FORMULA, _BEGINNING, _WORKSHEET, _CALCULATED_BY = 0x0006, 0x0809, 0x0010, 0x01C1
_EMPTY_TEXT, _ZERO, _TO_CALCULATE = b"\x03\0\0\0\0\0\xff\xff", bytes(8), 0b11


def read_sheets(content: bytes) -> Iterator[Sheet]:
    """Yield each sheet. A formula gives the result that was saved with it."""
    how: Any = {"formatting_info": True, "ragged_rows": True, "on_demand": True}
    book: Any = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **how)
    formulas, is_calculated = _formulas(book.mem[book.base : book.base + book.stream_len])
    count = 0
    for source, own in zip(book, formulas, strict=True):
        sheet = SheetBuilder(source.name, bool(source.visibility), count)
        for r in filter(sheet.takes, range(source.nrows)):
            for c in (c for c, kind in enumerate(source.row_types(r)) if kind):
                cell = _cell(book, source.cell(r, c), (r, c) in own)
                is_blank = (r, c) in own and not is_calculated
                sheet.put(r + 1, c, Cell.uncalculated("=...") if is_blank else cell)
        _add_looks(sheet, source)
        book.unload_sheet(source.number)
        yield sheet.built()
        count = sheet.count


def _add_looks(sheet: SheetBuilder, source: Any) -> None:
    # Heights are in twentieths of a point, and widths in 256ths of a character.
    for r, row in source.rowinfo_map.items():
        if row.hidden or is_too_thin((row.height or 0) / 20):
            sheet.hidden_rows.add(r + 1)
    for c, column in source.colinfo_map.items():
        if column.hidden or is_too_thin(characters=column.width / 256):
            sheet.hidden_columns.add(c)
    for top, bottom, left, right in source.merged_cells:
        sheet.merges.append(Merge(range(top + 1, bottom + 1), range(left, right)))


def _cell(book: Any, cell: Any, is_formula: bool) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_DATE:
        try:
            return Cell.of(xlrd.xldate_as_datetime(cell.value, book.datemode))
        except (ValueError, OverflowError):
            return Cell.of_date(Cell.of(cell.value).text)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return Cell.of(bool(cell.value))
    looks = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return Cell.of(cell.value, bool(looks) and shows_percent(looks.format_str or ""), is_formula)


def _formulas(stream: bytes) -> tuple[list[set[Address]], bool]:
    """Return where each worksheet has formulas, from 0, and whether they were ever calculated.

    xlrd gives their results like typed values. A program that cannot calculate gives every
    formula an empty text, or a 0 that is marked to be calculated.
    """
    sheets: list[set[Address]] = []
    position, is_calculated = 0, False
    while position + 8 <= len(stream):
        kind, length, first, second = struct.unpack_from("<4H", stream, position)
        if kind == _BEGINNING and second == _WORKSHEET:
            sheets.append(set())
        elif kind == _FORMULA:
            sheets[-1].add((first, second))
            result, flags = struct.unpack_from("<8sH", stream, position + 10)
            is_blank = result == _EMPTY_TEXT or (result == _ZERO and flags & _TO_CALCULATE)
            is_calculated |= not is_blank
        is_calculated |= kind == _CALCULATED_BY
        position += 4 + length
    return sheets, is_calculated
