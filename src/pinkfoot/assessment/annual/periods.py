"""Means and standard deviations of the monitoring data."""

from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.monitoring.table import Monitoring

PERIOD_YEARS = 3


@dataclass(frozen=True)
class MeanAndSd:
    """A mean and a sample sd, over the years that have a value. NaN if those are too few."""

    mean: float
    sd: float
    years: tuple[int, ...]


@dataclass(frozen=True)
class PeriodMeans:
    """The monitoring data's means from one year to another."""

    first: int
    last: int
    harvest: MeanAndSd
    census: MeanAndSd
    proportion_young: MeanAndSd
    thaw_days: MeanAndSd


def period(table: Monitoring, first: int, last: int) -> PeriodMeans:
    """Summarise the years from `first` to `last`."""

    def summary(column: Floats) -> MeanAndSd:
        rows = (table.years >= first) & (table.years <= last) & np.isfinite(column)
        values = column[rows]
        mean = float(values.mean()) if values.size else np.nan
        sd = float(values.std(ddof=1)) if values.size > 1 else np.nan
        return MeanAndSd(mean, sd, tuple(table.years[rows].tolist()))

    columns = (table.harvest, table.census, table["proportion_young"], table["thaw_days"])
    return PeriodMeans(first, last, *map(summary, columns))


@dataclass(frozen=True)
class Periods:
    """The last three seasons, the three before them, and all past years."""

    recent: PeriodMeans
    earlier: PeriodMeans
    whole: PeriodMeans


def periods(table: Monitoring, year: int) -> Periods:
    return Periods(
        period(table, year - PERIOD_YEARS, year - 1),
        period(table, year - 2 * PERIOD_YEARS, year - PERIOD_YEARS - 1),
        period(table, int(table.years[0]), year - 1),
    )


def latest_bags(table: Monitoring) -> tuple[int, tuple[int, ...]] | None:
    """Return the usual bag, and the latest seasons with hunting whose mean it is."""
    if not (latest := np.flatnonzero(table.harvest > 0)[-PERIOD_YEARS:]).size:
        return None
    usual = round(float(table.harvest[latest].mean()) / 100) * 100
    return usual, tuple(table.years[latest].tolist())
