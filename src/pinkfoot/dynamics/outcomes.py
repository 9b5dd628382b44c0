"""Transitions as the solver takes them: next year's possible states, and their probabilities."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from pinkfoot.core.arrays import Floats

Numbers = Floats | float
# Birds in each age class: (young, adults) for the nine models, (population,) for the IPM.
State = tuple[Floats, ...]


@dataclass(frozen=True)
class Discrete:
    """A discrete probability distribution. The masses need only be proportional."""

    values: tuple[float, ...]
    masses: tuple[float, ...]

    @property
    def probabilities(self) -> Floats:
        return np.asarray(np.divide(self.masses, sum(self.masses)))

    @property
    def mean(self) -> float:
        return float(self.probabilities @ self.values)

    @classmethod
    def equally_likely(cls, *values: float) -> "Discrete":
        return cls(values, (1.0,) * len(values))

    @classmethod
    def lognormal(cls, log_sd: float) -> "Discrete":
        """A factor with median one, cut at five standard deviations."""
        z = np.linspace(-5, 5, 41)
        return cls(tuple(np.exp(log_sd * z).tolist()), tuple(np.exp(-(z**2) / 2).tolist()))


# Thaw days in a future May, from 1969-2011 (Johnson et al. 2014, section 2.3.3). An input.
THAW_DAYS = Discrete(
    (0, 4, 8, 12, 16, 20, 24, 28), (0.0892, 0.3562, 0.3112, 0.1663, 0.0607, 0.0144, 0.0018, 0.0001)
)


class Outcome(NamedTuple):
    """One way the year may go: next year's state before noise, and the birds shot.

    The objective judges each outcome's population, unless all share one that is `expected`.
    """

    probability: float
    state: State
    harvest: Floats
    expected: Floats | None = None

    @property
    def population(self) -> Floats:
        return np.asarray(sum(self.state))


class Dynamics(Protocol):
    """A population model, or a weighted set of them."""

    @property
    def noise(self) -> tuple[Discrete, ...]:
        """Independent factors on next year's state, one for each age class; or none."""

    def outcomes(self, state: State, thaw_days: Floats, action: Floats) -> Iterable[Outcome]:
        """Yield the outcomes, whose probabilities sum to one. The arguments broadcast."""
