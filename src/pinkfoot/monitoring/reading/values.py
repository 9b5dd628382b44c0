"""Read one cell as a number. What the column measures settles what a point or a comma means.

Geese are whole, so 74.800 and 74,800 in a column of birds both mean 74800. No other column
reaches a thousand, so there either mark is a decimal mark.
"""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from pinkfoot.monitoring.columns import DAYS_IN_MAY as DAYS_IN_MAY
from pinkfoot.spreadsheets.cells import Cell, UnreadableError

# Below these a value is far likelier to be in thousands than to be true.
SMALLEST_COUNT = 1_000
SMALLEST_BAG = 50
MOST_BIRDS = 10_000_000

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?", re.IGNORECASE)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([,. '’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_THREE_DECIMALS = re.compile(r"(?:\d{4,}|0)([.,])\d{3}")
_SEASON = re.compile(r"(\d{4}) ?[-/–_] ?(\d\d|\d{4})")
_SHORT_SEASON = re.compile(r"(\d\d)/\d\d")
# A year of two digits is this one or later.
_FIRST_SHORT_YEAR = 1960
_LONGEST_NUMBER = 60


def number(cell: Cell) -> float:
    """Return a number that is neither a percentage nor written in groups of thousands."""
    return _number(cell, grouped=False)


def year(cell: Cell) -> int | None:
    """Return the four-digit year in a cell, if that is all it holds."""
    try:
        value = _number(cell, grouped=True)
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


def thaw_days(cell: Cell) -> float:
    value = number(cell)
    if not 0 <= value <= DAYS_IN_MAY:
        raise UnreadableError(f"is impossible: thaw days in May run from 0 to {DAYS_IN_MAY}.")
    return value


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
    """Return the marks that a column of birds uses before three decimals, as in 2460.000."""
    texts = (cell.text for cell in cells if cell.number is None)
    return {match[1] for text in texts if (match := _THREE_DECIMALS.fullmatch(text))}


def birds(cell: Cell, smallest: int, marks: set[str]) -> float:
    """Return a number of geese. `marks` are the column's `decimal_marks`."""
    grouped = not any(mark in cell.text for mark in marks)
    value = _number(cell, grouped)
    if value < 0:
        raise UnreadableError("is negative. Leave the cell empty if there is no value.")
    if value > MOST_BIRDS:
        raise UnreadableError(f"is more than {MOST_BIRDS:,} birds, the most that pinkfoot takes.")
    if value == 0 and smallest == SMALLEST_COUNT:
        raise UnreadableError("is not a possible count. Leave the cell empty if none was made.")
    if 0 < value < (smallest if value.is_integer() else SMALLEST_COUNT):
        raise UnreadableError(
            f"reads as {value:g} birds, which looks like thousands. "
            f"Write whole birds: {1000 * value:.0f}, if that is what is meant."
        )
    return value


def _hundredth(text: str) -> float:
    # In decimal arithmetic, so that 13.8% is the very same number as 0.138.
    return float(Decimal(str(number(Cell(text.strip())))).scaleb(-2))


def _number(cell: Cell, grouped: bool) -> float:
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


def _parse(text: str, grouped: bool) -> float:
    if len(text) > _LONGEST_NUMBER:
        return math.nan
    # '74800 and ="74800" are how spreadsheets keep a number as text.
    text = re.sub(r"""^'|^="(.*)"$""", r"\1", text)
    text = re.sub("^[−–]", "-", text)
    if grouped and (match := _GROUPED.fullmatch(text)):
        return float(f"{match[1].replace(match[2], '')}.{match[3] or 0}")
    return float(text.replace(",", ".")) if _PLAIN.fullmatch(text) else math.nan
