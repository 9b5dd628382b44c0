"""Read one cell as a number, a proportion, a year, a season or a date.

A point and a comma are both decimal marks, unless the caller expects thousands to be `grouped`:
then 74.800 and 74,800 both mean 74800. Which number of a date is its month is never guessed.
"""

import datetime
import math
import re
from collections.abc import Iterable
from decimal import Decimal

from pinkfoot.spreadsheets.cells import Cell, UnreadableError

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?", re.IGNORECASE)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([,. '’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_THREE_DECIMALS = re.compile(r"(?:\d{4,}|0)([.,])\d{3}")
_SEASON = re.compile(r"(\d{4}) ?[-/–_] ?(\d\d|\d{4})")
_SHORT_SEASON = re.compile(r"(\d\d)/\d\d")
# A year of two digits is this one or later.
_FIRST_SHORT_YEAR = 1960
_LONGEST_NUMBER = 60

_ENGLISH = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NORDIC = {"mai": 5, "maj": 5, "okt": 10, "des": 12}
_MONTHS = {name: month for month, name in enumerate(_ENGLISH, 1)} | _NORDIC

_TIME = r"(?:[T ]\d\d?:\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}|(\d{{4}})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2(\d{{4}}){_TIME}")
_NAMED_MONTH = re.compile(rf"(\d\d?)[-. ]+([A-Za-z]+)[-. ]+(\d{{4}}){_TIME}")


def number(cell: Cell, grouped: bool = False) -> float:
    """Return the number in a cell, which must not be a percentage."""
    if cell.fault:
        raise UnreadableError(cell.fault)
    if cell.text.endswith("%"):
        raise UnreadableError("is a percentage, which this column cannot hold.")
    value = _parse(cell.text, grouped) if cell.number is None else cell.number
    if math.isfinite(value):
        return value + 0.0  # No negative zero.
    if cell.text.startswith("#"):
        raise UnreadableError("is a spreadsheet error. Mend the formula, or empty the cell.")
    raise UnreadableError(
        "is not a number. Write the number alone, or leave the cell empty if there is none."
    )


def year(cell: Cell) -> int | None:
    """Return the four-digit year in a cell, if that is all it holds."""
    try:
        value = number(cell, grouped=True)
    except UnreadableError:
        return None
    return int(value) if value.is_integer() and 1000 <= value <= 9999 else None


def season(cell: Cell) -> int | None:
    """Return 2018 for 2018/19, 2018-2019 or 18/19."""
    text = cell.text
    if short := _SHORT_SEASON.fullmatch(text):
        text = ("19" if int(short[1]) >= _FIRST_SHORT_YEAR % 100 else "20") + text
    match = None if cell.fault else _SEASON.fullmatch(text)
    return int(match[1]) if match and str(int(match[1]) + 1).endswith(match[2]) else None


def year_or_season(cell: Cell) -> int | None:
    return year(cell) or season(cell)


def rough(cell: Cell) -> float | None:
    """Return the number in a cell whose column is not known, if it holds one."""
    text = re.sub(r"^(ca?\.?|~) ?| ?[%*?]$", "", cell.text)
    value = _parse(text, grouped=True) if cell.number is None else cell.number
    return value if math.isfinite(value) else None


def proportion(cell: Cell, header_has_percent: bool) -> float:
    """Return a share from 0 to 1. A percentage must be marked, in the cell or in the header."""
    if cell.text.endswith("%"):
        value = _hundredth(cell.text[:-1]) if cell.number is None else cell.number
    elif header_has_percent:
        value = _hundredth(str(number(cell)))
        if 0 < value < 0.01:
            raise UnreadableError(
                f"under a header with % could be {100 * value:g}% or {10_000 * value:g}%. "
                "Put the % sign in the cell, or take it out of the header."
            )
    else:
        value = number(cell)
        if 1 < value <= 100:
            raise UnreadableError(
                f"is not a proportion from 0 to 1. Write {value / 100:g} or {value:g}%."
            )
    if not 0 <= value <= 1:
        raise UnreadableError("is not a proportion from 0 to 1 (0% to 100%).")
    return value


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Return the marks that a column uses before three decimals, as in 2460.000."""
    texts = (cell.text for cell in cells if cell.number is None)
    return {match[1] for text in texts if (match := _THREE_DECIMALS.fullmatch(text))}


def _hundredth(text: str) -> float:
    # In decimal arithmetic, so that 13.8% is the very same number as 0.138.
    return float(Decimal(str(number(Cell(text.strip())))).scaleb(-2))


def _parse(text: str, grouped: bool) -> float:
    if len(text) > _LONGEST_NUMBER:
        return math.nan
    # '74800 and ="74800" are how spreadsheets keep a number as text.
    text = re.sub(r"""^'|^="(.*)"$""", r"\1", text)
    text = re.sub("^[−–]", "-", text)
    if grouped and (match := _GROUPED.fullmatch(text)):
        return float(f"{match[1].replace(match[2], '')}.{match[3] or 0}")
    return float(text.replace(",", ".")) if _PLAIN.fullmatch(text) else math.nan


def is_day_first(texts: Iterable[str]) -> bool | None:
    """Say whether a column's dates such as 01/05/2016 start with the day. None: it cannot tell."""
    matches = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    day_first = any(int(match[1]) > 12 for match in matches)
    month_first = any(int(match[3]) > 12 for match in matches)
    if day_first != month_first:
        return day_first
    # Only those who put the day first write points.
    return True if not day_first and all(match[2] == "." for match in matches) else None


def date_of_text(text: str, day_first: bool | None) -> datetime.date:
    if match := _YEAR_FIRST.fullmatch(text):
        return date_of_parts(*filter(None, match.groups()))
    if match := _NAMED_MONTH.fullmatch(text):
        return date_of_parts(match[3], match[2], match[1])
    if re.fullmatch(r"\d{5}", text):
        raise UnreadableError("is a spreadsheet's day number. Format the column as dates.")
    if not (match := _YEAR_LAST.fullmatch(text)):
        raise UnreadableError("is not a date. Write it as 2016-05-31.")
    if day_first is None:
        raise UnreadableError("could start with the day or with the month. Write it as 2016-05-31.")
    day, month = (match[1], match[3]) if day_first else (match[3], match[1])
    return date_of_parts(match[4], month, day)


def date_of_parts(four_digits: str, month: str, day: str) -> datetime.date:
    try:
        month_number = _MONTHS.get(month[:3].casefold()) or _whole(month)
        return datetime.date(year(Cell(four_digits)) or 0, month_number, _whole(day))
    except (ValueError, OverflowError):
        raise UnreadableError("is not a date in the calendar.") from None


def _whole(text: str) -> int:
    return int(re.sub(r"[.,]0*$", "", text))
