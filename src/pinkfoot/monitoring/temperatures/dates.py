"""Read the dates in a file of daily temperatures, without guessing which number is the month."""

import datetime
import re
from collections.abc import Iterable

from pinkfoot.monitoring.reading import values
from pinkfoot.spreadsheets.cells import Cell, UnreadableError

_ENGLISH = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NORDIC = {"mai": 5, "maj": 5, "okt": 10, "des": 12}
_MONTHS = {name: month for month, name in enumerate(_ENGLISH, 1)} | _NORDIC

_TIME = r"(?:[T ]\d\d?:\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}|(\d{{4}})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2(\d{{4}}){_TIME}")
_NAMED_MONTH = re.compile(rf"(\d\d?)[-. ]+([A-Za-z]+)[-. ]+(\d{{4}}){_TIME}")


def is_day_first(texts: Iterable[str]) -> bool | None:
    """Say whether a column's dates such as 01/05/2016 start with the day. None: it cannot tell."""
    matches = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    day_first = any(int(match[1]) > 12 for match in matches)
    month_first = any(int(match[3]) > 12 for match in matches)
    if day_first != month_first:
        return day_first
    # Only those who put the day first write points.
    return True if not day_first and all(match[2] == "." for match in matches) else None


def from_text(text: str, day_first: bool | None) -> datetime.date:
    if match := _YEAR_FIRST.fullmatch(text):
        return from_parts(*filter(None, match.groups()))
    if match := _NAMED_MONTH.fullmatch(text):
        return from_parts(match[3], match[2], match[1])
    if re.fullmatch(r"\d{5}", text):
        raise UnreadableError("is a spreadsheet's day number. Format the column as dates.")
    if not (match := _YEAR_LAST.fullmatch(text)):
        raise UnreadableError("is not a date. Write it as 2016-05-31.")
    if day_first is None:
        raise UnreadableError("could start with the day or with the month. Write it as 2016-05-31.")
    day, month = (match[1], match[3]) if day_first else (match[3], match[1])
    return from_parts(match[4], month, day)


def from_parts(year: str, month: str, day: str) -> datetime.date:
    try:
        month_number = _MONTHS.get(month[:3].casefold()) or _whole(month)
        return datetime.date(values.year(Cell(year)) or 0, month_number, _whole(day))
    except (ValueError, OverflowError):
        raise UnreadableError("is not a date in the calendar.") from None


def _whole(text: str) -> int:
    return int(re.sub(r"[.,]0*$", "", text))
