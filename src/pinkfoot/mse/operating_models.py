"""What may be true in a simulation. Each run keeps one model, or one posterior draw, throughout."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.dynamics.ipm import IpmParameters, next_may
from pinkfoot.dynamics.ipm_draws import (
    ARRAYS,
    CROWDING_CENTRE,
    CROWDING_UNIT,
    DEVIATES_A_YEAR,
    IpmDraws,
)
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.dynamics.nine_models import MEAN_AGE_RATIO, Regression, TwoStageModel, WeightedModels
from pinkfoot.dynamics.outcomes import Discrete, State
from pinkfoot.mse.kalman_filter import EARLY_SHARE
from pinkfoot.strategy.model import FittedModel

USUAL_YOUNG = MEAN_AGE_RATIO / (1 + MEAN_AGE_RATIO)
USUAL_THAW_DAYS = 8.0
# Even a model of no weight gets this share of the runs, so that its own results can be read.
_LEAST_SHARE = 0.05


@dataclass(frozen=True)
class Stratum:
    """Consecutive runs that stand for `weight` of the belief, however many they are."""

    name: str
    weight: float
    runs: slice


class Autumn(NamedTuple):
    """What a November survey can see: the birds, before the factor of the year's `change`."""

    population: Floats
    change: Floats
    age_ratio: Floats


class Step(NamedTuple):
    """Next year's birds, their total had the year been average, and the bag that was there."""

    state: State
    expected: Floats
    harvest: Floats
    autumn: Autumn | None = None


class OperatingModel(Protocol):
    @property
    def groups(self) -> tuple[Stratum, ...]: ...

    @property
    def age_shares(self) -> tuple[float, ...]:
        """The age structure that the runs start with."""

    def deviates(self, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
        """Return the model's own chance, indexed [year, source, run], for (years, runs)."""

    def step(self, state: State, thaw_days: Floats, bag: Floats, deviates: Floats) -> Step:
        """Move every run on by a year. The runs lie along the last axis."""


def pick(quantity: Discrete, generator: np.random.Generator, shape: tuple[int, int]) -> Integers:
    """Draw the numbers of a quantity's values."""
    return generator.choice(len(quantity.values), shape, p=quantity.probabilities)


def grouped(names: Sequence[str], weights: Sequence[float], runs: int) -> tuple[Stratum, ...]:
    """Share out about `runs` runs by weight."""
    sizes = [round(runs * max(weight, _LEAST_SHARE)) for weight in weights]
    edges = pairwise(accumulate(sizes, initial=0))
    return tuple(
        Stratum(name, weight / sum(weights), slice(*edge))
        for name, weight, edge in zip(names, weights, edges, strict=True)
    )


class NineOperatingModel:
    """Each of the models is true in its own group of runs."""

    age_shares = (USUAL_YOUNG, 1 - USUAL_YOUNG)

    def __init__(self, belief: WeightedModels, runs: int) -> None:
        self.belief = belief
        self.groups = grouped([model.name for model in belief.models], belief.weights, runs)
        sizes = [group.runs.stop - group.runs.start for group in self.groups]

        def by_run(part: str) -> Regression:
            constraints = [astuple(getattr(model, part)) for model in belief.models]
            return Regression(*np.repeat(constraints, sizes, axis=0).T.copy())

        # One model whose coefficients differ from run to run is far quicker than nine.
        self._model = TwoStageModel("each", by_run("survival_model"), by_run("reproduction_model"))

    def step(self, state: State, thaw_days: Floats, bag: Floats, deviates: Floats) -> Step:
        bags = np.multiply.outer([0, 1], bag)
        (all_young, young), (all_adults, adults) = self._model.step(
            state[0], state[1], thaw_days, bags
        )
        harvest = all_young - young + all_adults - adults
        return Step((young * deviates[0], adults * deviates[1]), young + adults, harvest)

    def deviates(self, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
        factors = [
            np.array(each.values)[pick(each, generator, shape)] for each in self.belief.noise
        ]
        return np.stack(factors, axis=1)


@dataclass(frozen=True)
class IpmOperatingModel:
    """The IPM, with one draw for each run; or with one from `pool` for each run and year."""

    draws: IpmDraws
    pool: IpmDraws | None = None
    age_shares = (1.0,)

    @classmethod
    def drawn(
        cls, source: IpmDraws | IpmParameters, runs: int, generator: np.random.Generator
    ) -> "IpmOperatingModel":
        """The runs are sorted by growth, so that a slice of them is a class of similar truths."""
        draws = as_draws(source)
        if draws.redrawn_yearly:
            means = {name: np.full(runs, getattr(draws, name).mean()) for name in ARRAYS}
            return cls(IpmDraws.of(draws.hunt_months, False, **means), draws)
        draws = draws.taken(generator.integers(len(draws), size=runs))
        return cls(draws.taken(np.argsort(cls(draws).growth, kind="stable")))

    @property
    def growth(self) -> Floats:
        """λ without harvest, in a usual May and at a usual population."""
        return self.draws.expected(CROWDING_CENTRE, USUAL_THAW_DAYS, 0) / CROWDING_CENTRE

    @property
    def groups(self) -> tuple[Stratum, ...]:
        return grouped(["IPM"], [1.0], len(self.draws))

    def step(self, state: State, thaw_days: Floats, bag: Floats, deviates: Floats) -> Step:
        year = self.draws if self.pool is None else self.pool.taken(deviates[-1].astype(int))
        (may,), factor = state, year.factor_in(deviates)
        survival, ratio = year.survival_in(deviates), year.ratio_in(may, thaw_days, deviates)
        rates = (survival, ratio, year.crippling, year.hunt_months)
        november = next_may(may, EARLY_SHARE * bag, *rates) / np.sqrt(survival)
        return Step(
            (next_may(may, bag, *rates) * factor,),
            self.draws.expected(may, thaw_days, bag),
            np.minimum(bag, may * (1 + ratio) * (1 - year.crippling)),
            Autumn(november, factor, ratio),
        )

    def deviates(self, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
        sources = [*generator.standard_normal((DEVIATES_A_YEAR, *shape))]
        if self.pool is not None:
            sources.append(generator.integers(len(self.pool), size=shape))
        return np.stack(sources, axis=1)


def as_draws(source: IpmDraws | IpmParameters) -> IpmDraws:
    return source if isinstance(source, IpmDraws) else IpmDraws.of(**vars(source))


def true_model(
    fitted: FittedModel, count_error: float
) -> WeightedModels | IpmDraws | IpmParameters:
    """Return the basis's model without the error of a count, which a simulation adds itself.

    Published yearly noise is the scatter of counts around predictions, so it holds that error.
    """
    model = fitted.posterior or fitted.dynamics
    assert not isinstance(model, IpmTable)
    if isinstance(model, WeightedModels):
        return without_count_error(model, count_error)
    if fitted.source != "published" or not (sd := float(np.mean(model.residual_sd))):
        return model
    narrowed: dict[str, Any] = {"residual_sd": model.residual_sd * _share_left(sd, count_error)}
    return replace(model, **narrowed)


def without_count_error(models: WeightedModels, count_error: float) -> WeightedModels:
    variances = [each.probabilities @ (np.array(each.values) - 1) ** 2 for each in models.noise]
    of_total = float(np.sqrt(np.square(NineOperatingModel.age_shares) @ variances))
    cut = 1 - _share_left(of_total, count_error)
    noise = (
        replace(each, values=tuple(value - cut * (value - 1) for value in each.values))
        for each in models.noise
    )
    return replace(models, noise=tuple(noise))


def _share_left(sd: float, count_error: float) -> float:
    # Half the variance stays, or assuming worse counts would make the geese easier to manage.
    return float(np.sqrt(max(1 - (count_error / sd) ** 2, 0.5)))


def crowded(truth: OperatingModel, strength: float) -> OperatingModel:
    """Lower the log age ratio by `strength` for each 10,000 birds, besides the model's own."""
    if not strength:
        return truth
    if not isinstance(truth, IpmOperatingModel):
        return _FewerYoung(truth, strength)
    draws, pool = truth.draws, truth.pool
    return IpmOperatingModel(
        replace(draws, crowding=draws.crowding + strength),
        None if pool is None else replace(pool, crowding=pool.crowding + strength),
    )


class _FewerYoung:
    """A truth with age classes, of which the first is thinned."""

    def __init__(self, truth: OperatingModel, strength: float) -> None:
        self.truth, self.strength = truth, strength
        self.groups, self.age_shares = truth.groups, truth.age_shares

    def deviates(self, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
        return self.truth.deviates(generator, shape)

    def step(self, state: State, thaw_days: Floats, bag: Floats, deviates: Floats) -> Step:
        (young, *older), expected, harvest, _ = self.truth.step(state, thaw_days, bag, deviates)
        left = young * np.exp(-self.strength * (sum(state) - CROWDING_CENTRE) / CROWDING_UNIT)
        return Step((left, *older), expected + left - young, harvest)
