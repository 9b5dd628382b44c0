"""Read the sheets of an .xls workbook, the format of Excel 97 to 2003."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from pinkfoot.spreadsheets.cells import Address, Cell, Merge, Row, Sheet, check_cell_count, tidy
from pinkfoot.spreadsheets.storage import POINTS_A_CHARACTER, VISIBLE_POINTS, shows_percent, stored

# Record types of the file format.
_FORMULA, _BEGINNING, _WORKSHEET = 0x0006, 0x0809, 0x0010


def read_sheets(content: bytes) -> Iterator[Sheet]:
    """Yield each sheet. A formula gives the result that was saved with it."""
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    count = 0
    for sheet, formulas in zip(book.sheets(), _formulas(content), strict=True):
        rows = []
        for number, found in enumerate(sheet.get_rows(), 1):
            count += len(found)
            check_cell_count(count)
            cells = [_cell(book, each, (number, c) in formulas) for c, each in enumerate(found)]
            if any(cell.text for cell in cells):
                rows.append(Row(number, cells))
        yield Sheet(
            rows,
            name=tidy(sheet.name),
            hidden=bool(sheet.visibility),
            # Heights are in twentieths of a point, and widths in 256ths of a character.
            hidden_rows=frozenset(
                r + 1
                for r, row in sheet.rowinfo_map.items()
                if row.hidden or (row.height or 0) / 20 < VISIBLE_POINTS
            ),
            hidden_columns=frozenset(
                c
                for c, each in sheet.colinfo_map.items()
                if each.hidden or each.width / 256 * POINTS_A_CHARACTER < VISIBLE_POINTS
            ),
            merges=tuple(
                Merge(range(top + 1, bottom + 1), range(left, right))
                for top, bottom, left, right in sheet.merged_cells
            ),
        )


def _cell(book: Any, cell: Any, is_formula: bool) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Cell(xlrd.error_text_from_code[cell.value])
    if cell.ctype == xlrd.XL_CELL_DATE:
        return stored(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return stored(bool(cell.value))
    looks = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return stored(cell.value, bool(looks) and shows_percent(looks.format_str or ""), is_formula)


def _formulas(content: bytes) -> list[set[Address]]:
    """Return where each worksheet has formulas. xlrd gives their results like typed numbers."""
    document: Any = CompDoc(content, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    sheets: list[set[Address]] = []
    position = 0
    while position + 8 <= len(stream):
        kind, length, first, second = struct.unpack_from("<4H", stream, position)
        if kind == _BEGINNING and second == _WORKSHEET:
            sheets.append(set())
        elif kind == _FORMULA:
            sheets[-1].add((first + 1, second))
        position += 4 + length
    return sheets
