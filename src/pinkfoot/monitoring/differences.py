"""Compare the table that was read with another that might have been meant."""

import math
from typing import NamedTuple

from pinkfoot.core.formatting import listing, year_spans
from pinkfoot.monitoring.columns import COLUMNS, LABELS, known_by
from pinkfoot.monitoring.table import Monitoring


class Differences(NamedTuple):
    """The years in which the other table goes on, and the values in which it differs."""

    later: list[int]
    different: dict[str, list[int]]

    @property
    def years(self) -> set[int]:
        return {*self.later, *(year for years in self.different.values() for year in years)}

    def __str__(self) -> str:
        parts = [f"later values, for {year_spans(self.later)}"] if self.later else []
        if len(self.different) > 2:
            years = {year for years in self.different.values() for year in years}
            parts.append(f"different values for {year_spans(years)}")
        elif self.different:
            each = [f"{LABELS[name]} for {year_spans(y)}" for name, y in self.different.items()]
            parts.append(f"a different {listing(each)}")
        return ", and ".join(parts)


def differences(table: Monitoring, other: Monitoring) -> Differences:
    """What the other table merely lacks is no difference."""
    mine = {name: table.given(name) for name in COLUMNS}
    last = max((_time(name, year) for name in mine for year in mine[name]), default=0)
    later, different = set(), dict[str, list[int]]()
    for name in COLUMNS:
        for year, value in other.given(name).items():
            if _time(name, year) > last:
                later.add(year)
            elif not math.isclose(value, mine[name].get(year, math.nan), rel_tol=1e-9):
                different.setdefault(name, []).append(year)
    return Differences(sorted(later), different)


def _time(column: str, year: int) -> int:
    """Put a year's spring before its autumn."""
    return year + known_by(column, year)
