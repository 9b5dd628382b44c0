"""The years that the three-stage models can use, as Stan data and starting values."""

from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Booleans, Floats, Integers
from pinkfoot.core.errors import InputError
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.chains import Values

FEWEST_COUNTS = 8
# The review's priors for the first spring, as shares of the first count. For its count of 26,000
# they are its means of 3,000, 3,000 and 20,000, its floors and its sd of 1,000.
_FIRST_MEAN = np.array([3, 3, 20]) / 26
_FIRST_LEAST = np.array([1, 1, 10]) / 26
_FIRST_SD = 1 / 26
# Two errors of model 4 that the counts cannot separate from yearly variation, so they are assumed.
BIRDS_AGED = 1000
BAG_ERROR = 0.1


@dataclass(frozen=True)
class Series:
    """Consecutive years with a known bag. A year between two counts may lack its own (NaN)."""

    years: Integers
    total: Floats
    young: Floats
    thaw_days: Floats
    bag: Floats

    @property
    def counted(self) -> Booleans:
        return np.isfinite(self.total)


def usable_series(table: Monitoring) -> Series:
    """Return the unbroken run of years that has the most counts, the later of two equal ones.

    The models subtract each bag and respond to each May, so a gap in either ends a run. The count
    is the census, and is used only in a year that has a proportion of young too.
    """
    young = np.rint(table.census * table["proportion_young"])
    total = np.where(np.isfinite(young) & (table.census > 0), np.rint(table.census), np.nan)
    usable = np.isfinite(total + table.harvest)
    run_of = np.cumsum(~np.isfinite(table.harvest + table["thaw_days"]))
    runs = [np.flatnonzero(usable & (run_of == run)) for run in np.unique(run_of[usable])]
    best = max(reversed(runs), key=len, default=np.zeros(0, int))
    if (counts := len(best)) < FEWEST_COUNTS:
        raise InputError(
            f"it needs at least {FEWEST_COUNTS} counts with their proportion of young, in "
            f"consecutive years that all have thaw days and both bags, and the data have {counts}"
        )
    rows = slice(best[0], best[-1] + 1)
    # The first May comes before the first state, so its thaw days are never read.
    days = np.append(0, table["thaw_days"][rows][1:])
    return Series(table.years[rows], total[rows], young[rows], days, table.harvest[rows])


def _shared_data(series: Series) -> Values:
    return {
        "n_years": len(series.years),
        "thaw_days": series.thaw_days,
        "bag": series.bag,
        "n_counts": int(series.counted.sum()),
        "counted": np.flatnonzero(series.counted) + 1,
        "first_mean": series.total[0] * _FIRST_MEAN,
    }


def poisson_data(series: Series, variant: int) -> Values:
    """Return the data of stan/three_stage.stan."""
    return {
        **_shared_data(series),
        "variant": variant,
        "young_count": series.young[series.counted].astype(np.int64),
        "older_count": (series.total - series.young)[series.counted].astype(np.int64),
        "first_least": series.total[0] * _FIRST_LEAST,
        "first_sd": series.total[0] * _FIRST_SD,
    }


def lognormal_data(series: Series) -> Values:
    """Return the data of stan/three_stage_lognormal.stan."""
    proportion = (series.young / series.total)[series.counted]
    hunted = np.flatnonzero(series.bag[1:] > 0) + 2
    return {
        **_shared_data(series),
        "total_count": series.total[series.counted],
        "n_aged": BIRDS_AGED,
        "young_among_aged": np.rint(BIRDS_AGED * proportion).astype(np.int64),
        "n_hunted": len(hunted),
        "hunted": hunted,
        "bag_sd": BAG_ERROR,
    }


def _rough_summers(series: Series) -> tuple[Floats, Floats, Floats]:
    """Return young, older birds and h before each harvest, roughly, for the sampler to start at."""
    latest = np.maximum.accumulate(np.where(series.counted, np.arange(len(series.years)), 0))
    total = series.total[latest]
    young = np.clip(series.young[latest], 0.02 * total, 0.5 * total)
    rate = np.minimum(series.bag / (total + young + series.bag), 0.4)
    return young / (1 - 2 * rate), (total - young) / (1 - rate), rate


def poisson_inits(series: Series, variant: int) -> Values:
    """Return a path near the counts on which no bag takes more birds than there are."""
    young, older, _ = _rough_summers(series)
    least = series.total[0] * _FIRST_LEAST
    young[0], older[0] = max(young[0], 1.5 * least[0]), max(older[0], 1.5 * least[1:].sum())
    shares, alive = [], np.inf
    for year, bag in enumerate(series.bag):
        if year:
            shares.append(float(np.clip(older[year] / alive, 0.05, 0.98)))
            older[year] = shares[-1] * alive
        young[year] = max(young[year], (bag / 0.45 - older[year]) / 2)
        alive = young[year] + older[year] - bag
    return {
        "survival_coefficients": [3.0, 0.0, 0.0][:variant],
        "reproduction_coefficients": [-1.0, 0.0, 0.0][:variant],
        "first_young": young[0],
        "first_older_above_least": older[0] - least[1:].sum(),
        "first_subadult_share": 0.1,
        "hatched": young[1:],
        "young_surviving": shares,
        "older_surviving": shares,
    }


def lognormal_inits(series: Series) -> Values:
    """Return rates under which the population follows the counts."""
    young, older, rate = _rough_summers(series)
    alive = young * (1 - 2 * rate) + older * (1 - rate)
    reproduction = np.clip(young / (0.85 * older), 0.02, 0.9)[1:]
    return {
        "survival_coefficients": [3.0, 0.0],
        "reproduction_coefficients": [-1.0, 0.0],
        "survival_sd": 0.04,
        "reproduction_sd": 0.4,
        "count_sd": 0.07,
        "first_young": max(series.young[0], 0.02 * series.total[0]),
        "first_older": max(series.total[0] - series.young[0], 0.5 * series.total[0]),
        "first_subadult_share": 0.1,
        "log_survival": np.log(older[1:] / alive[:-1]),
        "logit_reproduction": np.log(reproduction / (1 - reproduction)),
        "open_season_rate": rate[1:][series.bag[1:] > 0],
    }
