"""The checked monitoring table: one row a calendar year, with a source for each value."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.cautions import Caution
from pinkfoot.core.serialisation import digest

# Known by the end of May, when the year's assessment is made.
SPRING_COLUMNS = (
    "thaw_days",
    "may_count",
    "may_estimate",
    "may_estimate_lower",
    "may_estimate_upper",
)
# Known only later. A hunting season belongs to the year in which it opens.
AUTUMN_COLUMNS = (
    "november_count",
    "census",
    "proportion_young",
    "harvest_norway",
    "harvest_denmark",
    "harvest_total",
    "denmark_share_before_november",
    "crippling_rate",
    "annual_survival",
)
COLUMNS = SPRING_COLUMNS + AUTUMN_COLUMNS
# A decision and no observation: no model reads it, and it is no part of the fingerprint.
QUOTA = "quota_issued"
ALL_COLUMNS = (*COLUMNS, QUOTA)
BAGS = ("harvest_norway", "harvest_denmark")
TOTAL = "harvest_total"
COUNTS = (
    "may_count",
    "may_estimate",
    "may_estimate_lower",
    "may_estimate_upper",
    "november_count",
    "census",
)
PROPORTIONS = (
    "proportion_young",
    "denmark_share_before_november",
    "crippling_rate",
    "annual_survival",
)
# Each column as a sentence names it.
LABELS = {
    "thaw_days": "number of thaw days",
    "may_count": "May count",
    "may_estimate": "mark-resight estimate",
    "may_estimate_lower": "lower limit of the mark-resight estimate",
    "may_estimate_upper": "upper limit of the mark-resight estimate",
    "november_count": "November count",
    "census": "census",
    "proportion_young": "proportion of young",
    "harvest_norway": "Norwegian bag",
    "harvest_denmark": "Danish bag",
    "harvest_total": "total bag",
    "denmark_share_before_november": "share of the Danish bag taken before the November count",
    "crippling_rate": "crippling rate",
    "annual_survival": "annual survival",
    QUOTA: "quota issued",
}


def known_by(column: str, year: int) -> int:
    """Return the first year whose assessment can see a value."""
    return year + (column not in SPRING_COLUMNS)


@dataclass(frozen=True)
class Monitoring:
    """Consecutive years of observations. Counts are in birds and a missing value is NaN."""

    years: Integers
    columns: Mapping[str, Floats]
    sources: Mapping[str, Mapping[int, str]] = field(default_factory=dict)
    cautions: tuple[Caution, ...] = ()
    origin: str = "the monitoring table"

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
        return replace(self, years=years, columns=columns, sources=sources, cautions=cautions)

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
            kind = float if name == "thaw_days" or name in PROPORTIONS else round
            for record, value in zip(records, self[name].tolist(), strict=True):
                record[name] = None if np.isnan(value) else kind(value)
        return records

    def fingerprint(self) -> str:
        """Return a short hash of the observations alone, however the file was laid out."""
        observed = [
            (name, int(year), round(float(value), 9))
            for name in COLUMNS
            for year, value in zip(self.years, self[name], strict=True)
            if not np.isnan(value)
        ]
        return digest(observed)[:16]


def _is_after_may(caution: Caution, year: int) -> bool:
    """Say whether a caution is only about values that the assessment of `year` cannot see."""
    unseen = [known_by(doubt.columns[0], doubt.year) > year for doubt in caution.doubts]
    return bool(unseen) and all(unseen) and caution.years[0] >= year
