"""Read the sheets of an .xlsx workbook."""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from typing import IO, Any
from xml.etree import ElementTree

import openpyxl
from openpyxl.worksheet.cell_range import CellRange

from pinkfoot.spreadsheets.cells import Cell, Merge, Row, Sheet, check_cell_count, tidy
from pinkfoot.spreadsheets.storage import (
    NOT_CALCULATED,
    POINTS_A_CHARACTER,
    VISIBLE_POINTS,
    shows_percent,
    stored,
)

_TRUE = ("1", "true")
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
# A hidden sheet is only compared with the table, so a huge one must not stop the reading.
_ROWS_OF_HIDDEN_SHEET = 2_000


def read_sheets(content: bytes, archive: zipfile.ZipFile) -> Iterator[Sheet]:
    """Yield each sheet. A formula gives the result that was saved with it."""
    # Programs that cannot calculate store 0 for every formula, and set this flag.
    uncalculated = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    results, formulas = (
        openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
        for data_only in (True, False)
    )
    count = 0
    for sheet, formula_sheet in zip(results.worksheets, formulas.worksheets, strict=True):
        hidden, rows = sheet.sheet_state != "visible", []
        for number, pair in enumerate(zip(_rows(sheet), _rows(formula_sheet), strict=True), 1):
            if hidden and number > _ROWS_OF_HIDDEN_SHEET:
                break
            count += 0 if hidden else len(pair[0])
            check_cell_count(count if number <= _LAST_ROW else number)
            cells = [_cell(*both, bool(uncalculated)) for both in zip(*pair, strict=True)]
            if any(cell.text for cell in cells):
                rows.append(Row(number, cells))
        with archive.open(sheet._worksheet_path) as xml:  # type: ignore[attr-defined]
            yield _with_looks(Sheet(rows, name=tidy(sheet.title), hidden=hidden), xml)


def _rows(sheet: Any) -> Any:
    # The size that a sheet declares may be too small, which would drop rows.
    sheet.reset_dimensions()
    return sheet.iter_rows()


def _cell(result: Any, formula: Any, uncalculated: bool) -> Cell:
    value, is_formula = result.value, formula.data_type == "f"
    no_result = value is None and result.data_type != "str"
    if is_formula and (no_result or (uncalculated and value == 0)):
        return Cell(tidy(getattr(formula.value, "text", formula.value)), fault=NOT_CALCULATED)
    return stored(value, value is not None and shows_percent(result.number_format), is_formula)


def _points(given: dict[str, str]) -> float:
    """Return a row's height or a column's width. Some programs leave a height of 0 out."""
    if "width" in given:
        return float(given["width"]) * POINTS_A_CHARACTER
    is_custom = given.get("customHeight") in _TRUE
    return float(given.get("ht", 0 if is_custom else math.inf))


def _with_looks(sheet: Sheet, xml: IO[bytes]) -> Sheet:
    """Add what is hidden or merged, which openpyxl's streaming reader does not give."""
    rows: set[int] = set()
    columns: set[int] = set()
    merges, number = [], 0
    for _, element in ElementTree.iterparse(xml):
        tag, given = element.tag.rpartition("}")[2], element.attrib
        unseen = given.get("hidden") in _TRUE or _points(given) < VISIBLE_POINTS
        if tag == "row":
            number = int(given.get("r", number + 1))
            rows.update([number] * unseen)
        elif tag == "col" and unseen:
            columns.update(range(int(given["min"]) - 1, min(int(given["max"]), _LAST_COLUMN)))
        elif tag == "mergeCell":
            left, top, right, bottom = CellRange(given["ref"]).bounds
            merges.append(Merge(range(top, bottom + 1), range(left - 1, right)))
        element.clear()
    return sheet._replace(
        hidden_rows=frozenset(rows), hidden_columns=frozenset(columns), merges=tuple(merges)
    )
