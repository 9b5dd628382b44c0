"""The nine two-stage models of Johnson et al. (2014), from one November to the next.

Three hypotheses about natural survival θ cross three about the proportion of young p. With
R = p / (1 - p) and a harvest H, a population of N becomes N·θ·(1 + 1.1·R) - H.

All coefficients are inputs. They are the paper's equations 12, 13, 16 and 17, with the fourth
decimal, the fixed R and the noise taken from F. A. Johnson's optimisation script of 2017.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.outcomes import Discrete, Numbers, Outcome, State

VULNERABILITY = 2.0  # d: how much likelier a young bird is to be shot than an older one
PRE_HARVEST_FACTOR = 1.1  # z: the age ratio before the harvest over that after it
MEAN_SURVIVAL = 0.951
MEAN_AGE_RATIO = 0.172
YOUNG_NOISE = Discrete.equally_likely(0.4718, 0.7839, 1, 1.2161, 1.5282)
ADULT_NOISE = Discrete.equally_likely(0.8538, 0.9402, 1, 1.0598, 1.1462)

# A lighter model moves no value by more than a millionth, and costs as much as any other.
NEGLIGIBLE_WEIGHT = 1e-6


@dataclass(frozen=True)
class Regression:
    """A rate's logit, linear in thaw days and in thousands of birds."""

    intercept: float
    per_thaw_day: float = 0.0
    per_thousand_birds: float = 0.0

    def odds(self, thaw_days: Numbers, birds: Numbers) -> Floats:
        logit = self.intercept + self.per_thaw_day * thaw_days
        return np.asarray(np.exp(logit + self.per_thousand_birds * birds / 1000))

    @property
    def uses_thaw_days(self) -> bool:
        return self.per_thaw_day != 0

    @property
    def uses_density(self) -> bool:
        return self.per_thousand_birds != 0

    def describe(self, density: str) -> str:
        used = ["thaw days"] * self.uses_thaw_days + [density] * self.uses_density
        return ", ".join(used) or "no covariate"


SURVIVAL_MODELS = (
    Regression(float(np.log(MEAN_SURVIVAL / (1 - MEAN_SURVIVAL)))),
    Regression(2.7382, 0.0488),
    Regression(4.2934, 0.0531, -0.0437),
)
REPRODUCTION_MODELS = (
    Regression(-1.6874, 0.0482, -0.0142),
    Regression(-1.9893, 0.0268),
    Regression(float(np.log(MEAN_AGE_RATIO))),
)


@dataclass(frozen=True)
class TwoStageModel:
    """One survival hypothesis with one reproduction hypothesis."""

    name: str
    survival_model: Regression
    reproduction_model: Regression

    @property
    def density_dependent(self) -> bool:
        return self.survival_model.uses_density or self.reproduction_model.uses_density

    @property
    def covariates(self) -> tuple[str, str]:
        """What survival and reproduction depend on, in words."""
        survival, reproduction = self.survival_model, self.reproduction_model
        return survival.describe("population"), reproduction.describe("adults")

    def survival(self, thaw_days: Numbers, population: Numbers) -> Floats:
        """θ, the share of last November's birds that escape natural death (equation 11)."""
        odds = self.survival_model.odds(thaw_days, population)
        return odds / (1 + odds)

    def age_ratio(self, thaw_days: Numbers, adults: Numbers) -> Floats:
        """R, young for each older bird in November, from last November's adults (equation 15)."""
        return self.reproduction_model.odds(thaw_days, adults)

    def step(
        self, young: Numbers, adults: Numbers, thaw_days: Numbers, harvest: Numbers
    ) -> tuple[Floats, Floats]:
        """Return next November's young and adults (Johnson & Madsen 2016, appendix B)."""
        survivors = (young + adults) * self.survival(thaw_days, young + adults)
        ratio = PRE_HARVEST_FACTOR * self.age_ratio(thaw_days, adults)
        young_share = VULNERABILITY * ratio / (1 + VULNERABILITY * ratio)
        return (
            np.maximum(survivors * ratio - young_share * harvest, 0),
            np.maximum(survivors - (1 - young_share) * harvest, 0),
        )


MODELS = tuple(
    TwoStageModel(f"M{3 * row + column}", survival, reproduction)
    for row, reproduction in enumerate(REPRODUCTION_MODELS)
    for column, survival in enumerate(SURVIVAL_MODELS)
)


@dataclass(frozen=True)
class WeightedModels:
    """The models averaged by weight (equations 21 and 22), with a quota as the action."""

    weights: tuple[float, ...]
    models: tuple[TwoStageModel, ...] = MODELS
    noise: tuple[Discrete, ...] = (YOUNG_NOISE, ADULT_NOISE)

    @property
    def by_name(self) -> dict[str, float]:
        return {model.name: w for model, w in zip(self.models, self.weights, strict=True)}

    def outcomes(self, state: State, thaw_days: Floats, action: Floats) -> Iterator[Outcome]:
        young, adults = state
        total = sum(weight for weight in self.weights if weight > NEGLIGIBLE_WEIGHT)
        for model, weight in zip(self.models, self.weights, strict=True):
            if weight > NEGLIGIBLE_WEIGHT:
                yield Outcome(weight / total, model.step(young, adults, thaw_days, action), action)
