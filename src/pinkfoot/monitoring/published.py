"""What the bundled sources really give, against which a user's table is held.

data/as-published.csv repeats the bundled table, because that one is there to be edited.
"""

import csv
import math
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from pinkfoot.core.project import bundled
from pinkfoot.monitoring.columns import ALL_COLUMNS

RECORD, REVIEW = "as-published.csv", "review-2013.csv"
# A series that goes on, so that it may well have given a later year's value.
_OPEN_ENDED = "MET Norway"


class SourceValue(NamedTuple):
    """One published value, with its source."""

    column: str
    year: int
    value: float
    source: str
    is_own: bool  # named beside the value, and not for the whole row


@cache
def entries(file: str) -> tuple[SourceValue, ...]:
    with bundled("data", file).open(encoding="utf-8", newline="") as lines:
        return tuple(
            SourceValue(name, int(row["year"]), float(row[name]), own or row["source"], bool(own))
            for row in csv.DictReader(lines)
            for name in ALL_COLUMNS
            if row.get(name)
            for own in [row.get(f"{name}_source")]
        )


def series(column: str, file: str = RECORD) -> dict[int, float]:
    return {entry.year: entry.value for entry in entries(file) if entry.column == column}


@cache
def _given_by(source: str) -> list[SourceValue]:
    return [e for e in (*entries(RECORD), *entries(REVIEW)) if e.source.casefold() == source]


def may_credit(source: str, is_own: bool, column: str, year: int, value: float) -> bool:
    """Say whether a source may have given a value. Only the bundled sources can be checked.

    One that the user names beside a value is believed, unless the bundled table names it in that
    column too: then it may have stayed over a changed value, or come with a copied row.
    """
    gave = _given_by(source.casefold())
    if not gave or (is_own and not any(e.is_own and e.column == column for e in gave)):
        return True
    places = {(column, year)}
    if column == "census":
        places |= {("november_count", year), ("may_count", year + 1)}
    given = [entry.value for entry in gave if (entry.column, entry.year) in places]
    if source.startswith(_OPEN_ENDED) and column == "thaw_days" and not given:
        return True
    return any(math.isclose(value, each, rel_tol=1e-9) for each in given)


def matches(column: str, given: Mapping[int, float], shift: int) -> list[int]:
    """Return the years whose value is the published one of `shift` years later.

    With a shift, a value that is also its own year's says nothing, and does not count.
    """
    known = series(column)
    same = [year for year, value in given.items() if known.get(year + shift) == value]
    return [year for year in same if not (shift and known.get(year) == given[year])]
