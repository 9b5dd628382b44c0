"""The latest seasons against those before: how growth changed, and what changed it."""

from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.intervals import Interval
from pinkfoot.sampling.chains import Draws
from pinkfoot.sampling.posterior import interval

RECENT_YEARS = 5


@dataclass(frozen=True)
class Trend:
    """A yearly quantity's mean in the earlier seasons and in the recent ones, and its change."""

    earlier: Interval[float]
    recent: Interval[float]
    change: Interval[float]

    @property
    def sign(self) -> int:
        """1 or -1 if the change's 95% interval lies above or below zero, else 0."""
        return int(self.change.lower > 0) - int(self.change.upper < 0)


@dataclass(frozen=True)
class Trends:
    """Growth on the log scale, the three parts that sum to it, and each country's harvest rate."""

    earlier_seasons: tuple[int, ...]
    recent_seasons: tuple[int, ...]
    growth: Trend
    breeding: Trend
    hunting: Trend
    other: Trend  # natural deaths and the unexplained change
    norway: Trend
    denmark: Trend
    young: Interval[float]  # their share of the population before the hunt, over all the seasons


def trends(draws: Draws, years: Integers) -> Trends:
    """Summarise a fit's draws. A short record is cut in half."""
    seasons = years[:-1].tolist()
    split = len(seasons) - min(RECENT_YEARS, len(seasons) // 2)

    def trend(yearly: Floats) -> Trend:
        earlier, recent = yearly[:, :split].mean(axis=1), yearly[:, split:].mean(axis=1)
        return Trend(interval(earlier), interval(recent), interval(recent - earlier))

    growth, breeding = np.diff(draws["log_may"]), np.log1p(draws["age_ratio"])
    other = draws["log_survival"] + draws["unexplained"]
    return Trends(
        tuple(seasons[:split]),
        tuple(seasons[split:]),
        growth=trend(growth),
        breeding=trend(breeding),
        hunting=trend(growth - breeding - other),
        other=trend(other),
        norway=trend(draws["norway_rate"]),
        denmark=trend(draws["denmark_rate"]),
        young=interval(-np.expm1(-breeding).mean(axis=1)),
    )
