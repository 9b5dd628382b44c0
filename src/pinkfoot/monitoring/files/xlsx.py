"""Read the visible sheets of an .xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import openpyxl

from pinkfoot.monitoring.files.cells import (
    MAX_UNPACKED_BYTES,
    Cell,
    Row,
    Sheet,
    UnreadableError,
    check_cell_count,
    tidy,
)

_LAST_ROW = 1_048_576
_NOT_CALCULATED = (
    "is a formula with no stored result. Open the workbook in a spreadsheet program, "
    "recalculate it and save it."
)
_DATE = "is stored as a date or a time. Format the cell as a number and type the value again."


def read_sheets(content: bytes) -> list[Sheet]:
    """Return each visible sheet. A formula gives the result that was saved with it."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose on saving.
            warnings.simplefilter("ignore")
            return list(_sheets(content))
    except (UnreadableError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook raises nearly any type.
        raise UnreadableError(
            "it is damaged, or is not an .xlsx workbook. Save it again as .xlsx or .csv."
        ) from error


def _sheets(content: bytes) -> Iterator[Sheet]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise UnreadableError(
                f"it unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB, the most that "
                "pinkfoot reads. Copy the table alone into a new file."
            )
        # Programs that cannot calculate store 0 for every formula, and set this flag.
        uncalculated = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    results, formulas = (
        openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
        for data_only in (True, False)
    )
    count = 0
    for sheet, formula_sheet in zip(results.worksheets, formulas.worksheets, strict=True):
        if sheet.sheet_state != "visible":
            continue
        rows = []
        for number, pair in enumerate(zip(_rows(sheet), _rows(formula_sheet), strict=True), 1):
            count += len(pair[0])
            check_cell_count(count if number <= _LAST_ROW else number)
            cells = [_cell(*both, bool(uncalculated)) for both in zip(*pair, strict=True)]
            if any(cell.text for cell in cells):
                rows.append(Row(number, cells))
        yield Sheet(rows, name=tidy(sheet.title))


def _rows(sheet: Any) -> Any:
    # The size that a sheet declares may be too small, which would drop rows.
    sheet.reset_dimensions()
    return sheet.iter_rows()


def _cell(result: Any, formula: Any, uncalculated: bool) -> Cell:
    value = result.value
    if formula.data_type == "f":
        no_result = value is None and result.data_type != "str"
        if no_result or (uncalculated and value == 0):
            return Cell(tidy(getattr(formula.value, "text", formula.value)), fault=_NOT_CALCULATED)
    if value is None:
        return Cell()
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(str(value).removesuffix(" 00:00:00"), fault=_DATE)
    if isinstance(value, bool | str):
        return Cell(tidy(str(value)))
    if "%" in re.sub(r'"[^"]*"|\\.', "", result.number_format):
        return Cell(f"{Decimal(str(value)).scaleb(2):f}%", number=float(value))
    return Cell(str(value), number=float(value))
