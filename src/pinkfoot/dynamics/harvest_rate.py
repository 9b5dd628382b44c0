"""The nine models with a harvest rate as the action (Johnson et al. 2014, equations 6-9).

With θ natural survival, h the harvest rate of older birds, d the vulnerability of young and R the
age ratio after the harvest:

    A' = (Y + A)·θ·(1 - h),   Y' = A'·R,   H = (Y + A)·θ·h + Y'·d·h / (1 - d·h).

A sub-model without covariates has its rate redrawn each year.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError
from pinkfoot.dynamics.nine_models import MODELS, VULNERABILITY, Regression, TwoStageModel
from pinkfoot.dynamics.outcomes import Discrete, Numbers, Outcome, State

# Inputs, from the paper's sections 2.3.1 and 2.3.2.
RANDOM_SURVIVAL = Discrete((0.90, 0.92, 0.94, 0.96, 0.98), (0.0159, 0.0916, 0.3201, 0.4756, 0.0967))
RANDOM_YOUNG = Discrete((0.05, 0.10, 0.15, 0.20, 0.25), (0.0691, 0.3359, 0.3542, 0.1821, 0.0587))
_Chances = Iterable[tuple[float, Numbers]]  # each value of a rate, after its probability


def step(birds: Numbers, survival: Numbers, ratio: Numbers, rate: Numbers) -> tuple[State, Floats]:
    """Return next November's (young, adults) and the harvest."""
    if np.any((np.asarray(rate) < 0) | (VULNERABILITY * np.asarray(rate) >= 1)):
        raise InputError(f"A harvest rate must be at least 0 and below {1 / VULNERABILITY}.")
    survivors = np.asarray(birds * survival)
    adults = survivors * (1 - rate)
    young = adults * ratio
    young_shot = young * VULNERABILITY * rate / (1 - VULNERABILITY * rate)
    return (young, adults), survivors * rate + young_shot


def stabilising_rate(survival: float, age_ratio: float) -> float:
    """h*, at which θ·(1 - h)·(1 + R) = 1. It is negative for a population that falls unhunted."""
    return 1 - 1 / (survival * (1 + age_ratio))


def is_random(regression: Regression) -> bool:
    """Whether a sub-model has no covariate, which the paper writes (.)."""
    return not (regression.uses_thaw_days or regression.uses_density)


@dataclass(frozen=True)
class RateModels:
    """Models averaged by weight (equations 21 and 22). The weights need only be proportional."""

    weights: tuple[float, ...]
    models: tuple[TwoStageModel, ...] = MODELS
    noise: tuple[Discrete, ...] = ()

    def outcomes(self, state: State, thaw_days: Floats, action: Floats) -> Iterator[Outcome]:
        population = state[0] + state[1]
        for model, weight in zip(self.models, self.weights, strict=True):
            if weight == 0:
                continue
            survivals: _Chances = [(1.0, model.survival(thaw_days, population))]
            ratios: _Chances = [(1.0, model.age_ratio(thaw_days, state[1]))]
            if is_random(model.survival_model):
                survivals = zip(RANDOM_SURVIVAL.probabilities, RANDOM_SURVIVAL.values, strict=True)
            if is_random(model.reproduction_model):
                odds = [young / (1 - young) for young in RANDOM_YOUNG.values]
                ratios = zip(RANDOM_YOUNG.probabilities, odds, strict=True)
            for (p, survival), (q, ratio) in product(survivals, ratios):
                chance = p * q * weight / sum(self.weights)
                yield Outcome(chance, *step(population, survival, ratio, action))
