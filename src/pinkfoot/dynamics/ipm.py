"""The integrated population model's step from one May to the next (Johnson et al. 2019).

With θ natural survival, r = exp(β0 + β1·D/10) the age ratio before the season, v the vulnerability
of young, c the crippling rate, h the retrieved harvest rate of older birds and k = h / (1 - c):

    N' = N·θ·[(1 - k) + r·(1 - v·k)]   and the bag is   H = h·N·(1 + v·r).

Eliminating h gives N' = θ·[N·(1 + r) - H / (1 - c)]. If the hunt is m months after May, the shot
birds would have had less of the year to die in, and H is divided by θ^(m/12).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.outcomes import Discrete, Outcome, State


def age_ratio(
    intercept: Floats | float, slope: Floats | float, thaw_days: Floats | float
) -> Floats:
    """r, young for each older bird as the season opens. The slope is for ten thaw days."""
    return np.asarray(np.exp(intercept + slope * thaw_days / 10))


def next_may(
    population: Floats | float,
    harvest: Floats | float,
    survival: Floats | float,
    ratio: Floats | float,
    crippling: Floats | float,
    hunt_months: int = 0,
) -> Floats:
    """Return N'. The vulnerability of young cancels once the bag is given in birds."""
    kill = harvest / (1 - crippling) / survival ** (hunt_months / 12)
    return np.maximum(survival * (population * (1 + ratio) - kill), 0)


@dataclass(frozen=True)
class IpmParameters:
    """One set of parameters, with a quota as the action."""

    survival: float
    crippling: float
    age_ratio_intercept: float
    age_ratio_slope: float
    residual_sd: float
    hunt_months: int = 0

    @property
    def noise(self) -> tuple[Discrete, ...]:
        return (Discrete.lognormal(self.residual_sd),)

    def outcomes(self, state: State, thaw_days: Floats, action: Floats) -> Iterator[Outcome]:
        ratio = age_ratio(self.age_ratio_intercept, self.age_ratio_slope, thaw_days)
        population = next_may(
            state[0], action, self.survival, ratio, self.crippling, self.hunt_months
        )
        yield Outcome(1.0, (population,), action)
