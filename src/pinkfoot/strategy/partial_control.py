"""The harvest problem under partial observability and partial controllability.

The state is the estimate. The reward is averaged over the populations that may lie behind it, and
over the bags that the quota may bring. A sound estimate is as likely to be revised up as down, so
it moves from year to year much as the population does.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.outcomes import Outcome, State
from pinkfoot.strategy.problem import HarvestProblem, as_scored, mean_population


@dataclass(frozen=True)
class HarvestResponse:
    """The implementation model: the bag is `share` of a small quota, and levels off at `limit`.

    `error` is the standard deviation of a season's bag around that mean, on the log scale. A
    "capped" bag stops sharply at the limit, and a "constant" one is the limit in any open season.
    """

    error: float = 0.0
    share: float = 1.0
    limit: float = math.inf
    shape: Literal["smooth", "capped", "constant"] = "smooth"

    def mean_bag(self, quota: Floats | float) -> Floats:
        sought = np.asarray(self.share * quota)
        if self.shape == "capped":
            return np.asarray(np.minimum(sought, self.limit))
        if self.shape == "constant":
            return np.where(sought > 0, self.limit, 0.0)
        return sought if math.isinf(self.limit) else self.limit * np.tanh(sought / self.limit)

    def bag(self, quota: Floats, scores: Floats) -> Floats:
        """Return the bag in seasons with these normal scores."""
        return np.asarray(self.mean_bag(quota) * np.exp(self.error * scores - self.error**2 / 2))


# Evenly spaced, since Gauss nodes are too far apart for the edges of the range.
_SCORES = np.linspace(-3, 3, 15)
_CHANCES = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


@dataclass(frozen=True, kw_only=True)
class PartialControlProblem(HarvestProblem):
    """A harvest problem with a harvest response, and an estimate with a log-scale sd of `error`.

    The hunters' limit is poorly known, so no quota may count on it: one that would be expected to
    leave fewer than `floor` birds if it were shot in full is forbidden.
    """

    response: HarvestResponse
    error: float
    floor: float

    @property
    def is_endless(self) -> bool:
        return False

    def outcomes(self, state: State, thaw_days: Floats | float) -> list[Outcome]:
        misses = (-self.response.error, self.response.error) if self.response.error else (0.0,)
        cases = (each for miss in misses for each in self._with_bags(state, thaw_days, miss))
        return [each._replace(probability=each.probability / len(misses)) for each in cases]

    def scored(
        self, state: State, thaw_days: Floats | float, outcomes: list[Outcome] | None = None
    ) -> tuple[Floats, Floats]:
        larger = tuple(birds * (1 + self.error) for birds in state)
        centres = self._with_bags(state, thaw_days)
        with_more_birds = self._with_bags(larger, thaw_days)
        with_larger_bags = self._with_bags(state, thaw_days, self.response.error)
        cases = (centres, with_more_birds, with_larger_bags)
        reward = np.zeros(())
        for centre, more, fewer in zip(*map(as_scored, cases), strict=True):
            birds = centre.population
            spread = np.hypot(more.population - birds, fewer.population - birds)
            for score, chance in zip(_SCORES, centre.probability * _CHANCES, strict=True):
                left = np.maximum(birds + score * spread, 0)
                reward = reward + chance * self.objective.reward(left, centre.harvest)
        quotas = self.quotas(state)
        is_safe = mean_population(self.after(state, thaw_days, quotas)) >= self.floor
        reward = np.where(is_safe | (quotas == 0), reward, -np.inf)
        return reward, np.abs(mean_population(centres) - self.objective.goal)

    def _with_bags(self, state: State, days: Floats | float, miss: float = 0.0) -> list[Outcome]:
        return self.after(state, days, self.response.mean_bag(self.quotas(state)) * (1 + miss))
