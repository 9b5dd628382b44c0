"""The integrated population model's step from one May to the next (Johnson et al. 2019).

With θ natural survival, r = exp(β0 + β1·D/10) the age ratio before the season, v the vulnerability
of young, c the crippling rate, h the retrieved harvest rate of older birds and k = h / (1 - c):

    N' = N·θ·[(1 - k) + r·(1 - v·k)]   and the bag is   H = h·N·(1 + v·r).

Eliminating h and v gives N' = θ·[N·(1 + r) - H / (1 - c)]. If the hunt is m months after May, the
shot birds would have had less of the year to die in, and H is divided by θ^(m/12).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.outcomes import Discrete, Numbers, Outcome, State

# The share of the bag that is shot before the November count, where no fit gives it: Norway's,
# and about half of Denmark's.
EARLY_SHARE = 2 / 3
_LEAST_LEFT = 0.05  # of the summer's birds in the linearised step, whatever bag is reported


def age_ratio(intercept: Numbers, slope: Numbers, thaw_days: Numbers) -> Floats:
    """r, young for each older bird as the season opens. The slope is for ten thaw days."""
    return np.asarray(np.exp(intercept + slope * thaw_days / 10))


class IpmRates(NamedTuple):
    """One year's θ, r, c and m, and the step that they give from N birds in `may`."""

    survival: Numbers
    age_ratio: Numbers
    crippling: Numbers
    hunt_months: int = 0

    def summer(self, may: Numbers) -> Numbers:
        """N·(1 + r): the birds before any has died."""
        return may * (1 + self.age_ratio)

    def kill(self, bag: Numbers) -> Numbers:
        """H / (1 - c) / θ^(m/12): the summer's birds that a bag costs."""
        killed = np.asarray(bag / (1 - self.crippling))
        return killed / self.survival ** (self.hunt_months / 12) if self.hunt_months else killed

    def next_may(self, may: Numbers, bag: Numbers) -> Floats:
        """N', which is never below zero."""
        return np.maximum(self.survival * (self.summer(may) - self.kill(bag)), 0)

    def november(self, may: Numbers, bag: Numbers, early_share: float) -> Floats:
        """The birds after the early part of the bag, and half a year's natural mortality."""
        return np.asarray(self.next_may(may, early_share * bag) / np.sqrt(self.survival))

    def largest_bag(self, may: Numbers) -> Numbers:
        """The H that is retrieved if every bird is shot."""
        return self.summer(may) * (1 - self.crippling)

    def surplus(self, may: Numbers) -> Floats:
        """The kill at which N' = N."""
        return np.maximum(may * (1 + self.age_ratio - 1 / self.survival), 0)

    def coefficients(self, error: Numbers) -> tuple[Numbers, Numbers]:
        """Growth and loss in N' = growth·N - loss·H, if there are really `error` times N birds."""
        loss = self.survival ** (1 - self.hunt_months / 12) / (1 - self.crippling)
        return self.summer(error * self.survival), loss

    def linearised(
        self, may: Floats, bag: Floats, mean_survival: Numbers, early_share: float
    ) -> tuple[State, State]:
        """Return the logs of November's and next May's birds, and their slopes on log summer."""
        summer, kill = self.summer(may), self.kill(bag)
        left = (1 - share * kill / summer for share in (early_share, 1))
        early, late = (1 / np.maximum(each, _LEAST_LEFT) for each in left)
        november = np.log(summer * np.sqrt(self.survival) / early)
        return (november, np.log(summer * mean_survival / late)), (early, late)


@dataclass(frozen=True)
class IpmParameters:
    """The IPM at point estimates, with a lognormal residual error and a quota as the action."""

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
        rates = IpmRates(self.survival, ratio, self.crippling, self.hunt_months)
        yield Outcome(1.0, (rates.next_may(state[0], action),), action)
