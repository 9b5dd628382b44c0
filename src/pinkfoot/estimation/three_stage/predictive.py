"""Posterior predictive checks: could the fitted model have produced the counts?"""

from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.sampling.posterior import Band

LEAST_P = 0.025


@dataclass(frozen=True)
class CountCheck:
    """The posterior predictive check of one series of counts. A missing count is NaN."""

    observed: Floats
    predicted: Band
    residuals: Floats  # count less mean replicate, in standard deviations of the replicates
    p_value: float  # how often replicates stray further from the states than the counts (χ²)

    @property
    def passed(self) -> bool:
        return self.p_value >= LEAST_P

    @property
    def counts(self) -> int:
        return int(np.isfinite(self.observed).sum())

    @property
    def covered(self) -> int:
        """The number of counts inside their 95% predictive interval."""
        inside = (self.predicted.lower <= self.observed) & (self.observed <= self.predicted.upper)
        return int(inside.sum())

    @property
    def largest_residual(self) -> float:
        return float(np.nanmax(np.abs(self.residuals)))


def check_counts(
    years: Integers, observed: Floats, states: Floats, replicates: Floats
) -> CountCheck:
    """Compare counts with replicates. `states` and `replicates` are shaped (draw, year)."""
    seen = np.isfinite(observed)
    # One bird is the least variance that a count can usefully have.
    variance = np.maximum((replicates - states).var(axis=0), 1)

    def discrepancy(counts: Floats) -> Floats:
        return np.asarray(((counts - states) ** 2 / variance)[:, seen].sum(axis=1))

    return CountCheck(
        observed=observed,
        predicted=Band.of(years, replicates),
        residuals=(observed - replicates.mean(axis=0)) / np.maximum(replicates.std(axis=0), 1),
        p_value=float(np.mean(discrepancy(replicates) >= discrepancy(observed))),
    )
