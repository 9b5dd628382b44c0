"""Performance measures, with their Monte Carlo errors.

A replicate's years are correlated, so it is first reduced to one number for each measure.
Replicates are independent within a stratum, and the strata are averaged by weight.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.formatting import whole_percents
from pinkfoot.mse.closed_loop import Season
from pinkfoot.mse.operating_models import Stratum
from pinkfoot.strategy.settings import Objective

# Each measure's value in each replicate.
Tally = dict[str, Floats]
# Dozens of differences are read at once, so two standard errors would flag some by chance.
CLEAR_ERRORS = 3
SIDES = ("below", "within", "above")


@dataclass(frozen=True)
class Measure:
    """A mean with its Monte Carlo standard error."""

    mean: float
    error: float

    @property
    def sign(self) -> int:
        """1 or -1 if the mean is clearly above or below zero, else 0."""
        return int(np.sign(self.mean)) if abs(self.mean) > CLEAR_ERRORS * self.error else 0


@dataclass(frozen=True)
class Measures:
    """Performance measures: yearly means in birds, and shares. The range is goal ± width."""

    harvest: Measure
    population: Measure
    within: Measure
    below: Measure
    above: Measure
    within_own: Measure  # within the range of the option's own goal and width
    closed: Measure
    swing: Measure  # the mean change of the quota from one year to the next
    largest_change: Measure  # the largest such change in a replicate
    collapse: Measure  # the share of replicates that ever fall under half the goal
    score: Measure  # the reward under the settings' objective
    runaway: Measure  # the share of replicates that ever pass twice the goal
    changed: Measure  # the share of years with another quota than the year before
    misjudged: Measure  # the estimate's mean distance from the population, on the log scale

    def percent_of_years(self, side: str) -> int:
        """Return the years on one of the SIDES of the range, rounded so that they sum to 100."""
        return whole_percents([getattr(self, each).mean for each in SIDES])[SIDES.index(side)]


def tally(seasons: Iterable[Season], objective: Objective, own: Objective | None = None) -> Tally:
    """Reduce each replicate to its measures."""
    years, own = list(seasons), own or objective
    quota, change, harvest, expected, population, misjudged = (
        np.array([getattr(season, field.name) for season in years]) for field in fields(Season)
    )
    yearly = {
        "harvest": harvest,
        "population": population,
        "within": np.abs(population - objective.goal) <= objective.width,
        "below": population < objective.goal - objective.width,
        "above": population > objective.goal + objective.width,
        "within_own": np.abs(population - own.goal) <= own.width,
        "closed": quota == 0,
        "swing": change,
        "score": objective.reward(expected, harvest),
        "changed": change > 0,
        "misjudged": misjudged,
    }
    return {
        **{name: values.mean(axis=0) for name, values in yearly.items()},
        "largest_change": change.max(axis=0),
        "collapse": (population.min(axis=0) < objective.goal / 2).astype(float),
        "runaway": (population.max(axis=0) > 2 * objective.goal).astype(float),
    }


def summarise(runs: Tally, strata: Sequence[Stratum], reference: Tally | None = None) -> Measures:
    """Return the measures, or their differences from a reference on the same replicates."""
    if reference is not None:
        runs = {name: values - reference[name] for name, values in runs.items()}
    return Measures(**{name: _measure(values, strata) for name, values in runs.items()})


def _measure(values: Floats, strata: Sequence[Stratum]) -> Measure:
    weights = np.array([stratum.weight for stratum in strata])
    parts = [values[stratum.runs] for stratum in strata]
    variances = [part.var(ddof=1) / part.size for part in parts]
    means = [part.mean() for part in parts]
    return Measure(float(weights @ means), float(np.sqrt(weights**2 @ variances)))
