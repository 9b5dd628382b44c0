"""What workbooks store besides text, in any format: typed values, formulas and sizes."""

import datetime
import re
from decimal import Decimal

from pinkfoot.spreadsheets.cells import Cell, tidy

# A row or a column under this many points shows nothing, and counts as hidden.
VISIBLE_POINTS = 3
POINTS_A_CHARACTER = 5.25

_DATE = "is stored as a date or a time. Format the cell as a number and type the value again."
NOT_CALCULATED = (
    "is a formula with no stored result. Open the workbook in a spreadsheet program, "
    "recalculate it and save it."
)


def stored(value: object, is_percent: bool = False, formula: bool = False) -> Cell:
    """Return the cell for a value that a workbook or a DataFrame holds."""
    if value is None:
        return Cell()
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(str(value).removesuffix(" 00:00:00"), fault=_DATE)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return Cell(tidy(str(value)))
    if is_percent:
        return Cell(f"{Decimal(str(value)).scaleb(2):f}%", float(value), formula=formula)
    return Cell(str(value).removesuffix(".0"), float(value), formula=formula)


def shows_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)
