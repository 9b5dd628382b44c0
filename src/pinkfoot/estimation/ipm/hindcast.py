"""A hindcast: growth as it was fitted, against growth as the strategy would have projected it.

One record cannot show an error much under 3% a year. Over the 40 simulated records of
benchmarks/ipm_coverage.py, fitted growth was 0.3% a year above the projection (standard error
0.5%), and would be 1.2% above one at the median rates.
"""

from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.intervals import QUANTILES
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.estimation.ipm.checks import process_scores


@dataclass(frozen=True)
class Hindcast:
    """Mean yearly growth of the May population, as a share. `lower` and `upper` bound 95%."""

    fitted: float
    projected: float
    gap: float
    lower: float
    upper: float
    chance_above: float  # that the unexplained changes, as normal scores, average above zero
    seasons_above: int  # those whose unexplained change was more likely up than down
    seasons: int

    @property
    def is_one_sided(self) -> bool:
        """One die-off can move the mean, so two seasons in three must also lean its way."""
        leaning = self.seasons_above if self.gap > 0 else self.seasons - self.seasons_above
        chance = self.chance_above if self.gap > 0 else 1 - self.chance_above
        return (chance > 0.975 or self.lower * self.upper > 0) and 3 * leaning >= 2 * self.seasons


def hindcast(
    draws: IpmDraws, may: Floats, thaw_days: Floats, kill: Floats, unexplained: Floats
) -> Hindcast:
    """Project each season from its own May and the birds killed. The arrays are [draw, year]."""
    start = may[:, :-1].T
    fitted = may[:, 1:].T / start
    projected = draws.counting_the_kill().expected(start, thaw_days.T, kill.T) / start
    gaps = fitted - projected
    gap, lower, upper = np.quantile(gaps.mean(axis=0), QUANTILES).tolist()
    past, model = (float(np.median(each.mean(axis=0)) - 1) for each in (fitted, projected))
    chance = float(np.mean(process_scores(unexplained, draws.process_error).mean(axis=1) > 0))
    above = int((np.median(unexplained, axis=0) > 0).sum())
    return Hindcast(past, model, gap, lower, upper, chance, above, len(start))
