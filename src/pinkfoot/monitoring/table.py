"""The checked monitoring table: one row a calendar year, with a source for each value."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.cautions import Caution
from pinkfoot.core.formatting import listing, year_spans
from pinkfoot.core.serialisation import digest
from pinkfoot.monitoring.columns import ALL_COLUMNS, COLUMNS, LABELS, SCHEMA, known_by

MARK = "*"  # after a preliminary value


@dataclass(frozen=True)
class Monitoring:
    """Consecutive years of observations. Counts are in birds and a missing value is NaN."""

    years: Integers
    columns: Mapping[str, Floats]
    sources: Mapping[str, Mapping[int, str]] = field(default_factory=dict)
    cautions: tuple[Caution, ...] = ()
    origin: str = "the monitoring table"
    preliminary: Mapping[str, list[int]] = field(default_factory=dict)  # the years, by column

    def __getitem__(self, column: str) -> Floats:
        """Return a column, all missing if the file did not have it."""
        if column not in ALL_COLUMNS:
            raise KeyError(column)
        return self.columns.get(column, np.full(len(self.years), np.nan))

    def value(self, column: str, year: int) -> float | None:
        """Return one observation, or None if there is none."""
        row = year - int(self.years[0])
        if not 0 <= row < len(self.years) or np.isnan(self[column][row]):
            return None
        return float(self[column][row])

    def mark(self, year: int, *columns: str) -> str:
        """Return the mark if the year's value in any of the columns is preliminary."""
        return MARK * any(year in self.preliminary.get(name, []) for name in columns)

    def named(self, column: str, year: int) -> str:
        """Return a value as the subject of a sentence: "The May count of 2019 (72,400)"."""
        return f"The {LABELS[column]} of {year} ({SCHEMA[column].text(self.value(column, year))})"

    @property
    def census(self) -> Floats:
        """N of the nine models: as given, else the larger of November and the next May."""
        larger = np.fmax(self["november_count"], np.append(self["may_count"][1:], np.nan))
        return np.where(np.isnan(self["census"]), larger, self["census"])

    @property
    def harvest(self) -> Floats:
        """Both countries' bag: their sum, else a total given as such, else missing."""
        both = self["harvest_norway"] + self["harvest_denmark"]
        return np.where(np.isnan(both), self["harvest_total"], both)

    def parts(self, names: tuple[str, str], total: str) -> list[Floats]:
        """Return two columns that add up to a third: as given, else what the total leaves."""
        first, second, both = self[names[0]], self[names[1]], self[total]
        # A total that leaves nothing for the other country does not close its season.
        closed = np.where(both == 0, 0, np.nan)
        return [
            np.where(np.isnan(own), np.where(both > other, both - other, closed), own)
            for own, other in ((first, second), (second, first))
        ]

    @property
    def observed(self) -> range:
        """The years from the first to the last that has an observation."""
        last = max((year for name in COLUMNS for year in self.given(name)), default=self.years[0])
        return range(self.years[0], last + 1)

    def seen_by_may(self, year: int) -> "Monitoring":
        """Return what had been observed by the end of May of `year`."""
        kept = self.years <= year
        years = self.years[kept]
        columns = {
            name: np.where(years + known_by(name, 0) > year, np.nan, values[kept])
            for name, values in self.columns.items()
        }
        sources = {
            name: {y: text for y, text in notes.items() if known_by(name, y) <= year}
            for name, notes in self.sources.items()
        }
        cautions = tuple(each for each in self.cautions if not _is_after_may(each, year))
        marks = {
            name: seen
            for name, marked in self.preliminary.items()
            if (seen := [y for y in marked if known_by(name, y) <= year])
        }
        return Monitoring(years, columns, sources, cautions, self.origin, marks)

    def without(self, names: Iterable[str], year: int) -> "Monitoring":
        """Return the table with one year's values in some columns missing."""
        emptied = {name: np.where(self.years == year, np.nan, self[name]) for name in names}
        return replace(self, columns={**self.columns, **emptied})

    def given(self, column: str) -> dict[int, float]:
        """Return a column's values by year, without the missing ones."""
        seen = ~np.isnan(self[column])
        return dict(zip(self.years[seen].tolist(), self[column][seen].tolist(), strict=True))

    def rows(self) -> list[dict[str, float | None]]:
        """Return a record a year with every column: birds as integers, and None for missing."""
        records: list[dict[str, float | None]] = [{"year": int(year)} for year in self.years]
        for name in ALL_COLUMNS:
            kind = round if SCHEMA[name].is_birds else float
            for record, value in zip(records, self[name].tolist(), strict=True):
                record[name] = None if np.isnan(value) else kind(value)
        return records

    def fingerprint(self) -> str:
        """Return a short hash of the observations alone, however the file was laid out."""
        observed = [
            (name, int(year), round(float(value), 9))
            for name in COLUMNS
            for year, value in self.given(name).items()
        ]
        return digest(observed)[:16]


def citations(sources: Mapping[str, Mapping[int, str]]) -> dict[str, str]:
    """Return a sentence for each source, with the columns and years that it supplied."""
    cited: dict[str, dict[str, list[int]]] = {}
    for name, by_year in sources.items():
        for year, source in by_year.items():
            cited.setdefault(source, {}).setdefault(LABELS[name], []).append(year)
    return {
        source: f"{source}: {'; '.join(f'{label} {year_spans(years[label])}' for label in years)}."
        for source, years in cited.items()
    }


def _is_after_may(caution: Caution, year: int) -> bool:
    """Say whether a caution is only about values that the assessment of `year` cannot see."""
    unseen = [known_by(doubt.columns[0], doubt.year) > year for doubt in caution.doubts]
    return bool(unseen) and all(unseen) and caution.years[0] >= year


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
    """Compare a table with another that may have been meant. What that lacks is no difference."""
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
