"""Operating models: the true dynamics of a simulation. A replicate keeps its model or draw."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.ipm import EARLY_SHARE, IpmParameters
from pinkfoot.dynamics.ipm_draws import CROWDING_CENTRE, CROWDING_UNIT, DEVIATES_A_YEAR, IpmDraws
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.dynamics.nine_models import MEAN_AGE_RATIO, Regression, TwoStageModel, WeightedModels
from pinkfoot.dynamics.outcomes import Discrete, State
from pinkfoot.strategy.model import FittedModel

USUAL_YOUNG = MEAN_AGE_RATIO / (1 + MEAN_AGE_RATIO)
USUAL_THAW_DAYS = 8.0
# Even a model of no weight gets this share of the replicates, so that its own results can be read.
_LEAST_SHARE = 0.05


@dataclass(frozen=True)
class Stratum:
    """Consecutive replicates that carry one model's `weight`, however many they are."""

    name: str
    weight: float
    runs: slice

    @property
    def size(self) -> int:
        return int(self.runs.stop - self.runs.start)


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
    """The true dynamics of all replicates at once, which lie along the arrays' last axis."""

    @property
    def age_shares(self) -> tuple[float, ...]:
        """The age structure at the start."""

    @property
    def strata(self) -> tuple[Stratum, ...]: ...

    def deviates(self, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
        """Draw the process error, indexed [year, source, replicate]."""

    def step(self, state: State, thaw_days: Floats, bag: Floats, deviates: Floats) -> Step:
        """Move the population on by a year."""


def sample(quantity: Discrete, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
    return generator.choice(np.array(quantity.values, float), shape, p=quantity.probabilities)


def stratified(names: Sequence[str], weights: Sequence[float], runs: int) -> tuple[Stratum, ...]:
    """Share out about `runs` replicates by weight."""
    sizes = [round(runs * max(weight, _LEAST_SHARE)) for weight in weights]
    edges = pairwise(accumulate(sizes, initial=0))
    return tuple(
        Stratum(name, weight / sum(weights), slice(*edge))
        for name, weight, edge in zip(names, weights, edges, strict=True)
    )


class NineOperatingModel:
    """The nine models, of which each is true in its own stratum of replicates."""

    age_shares = (USUAL_YOUNG, 1 - USUAL_YOUNG)

    def __init__(self, weighted: WeightedModels, runs: int) -> None:
        self.weighted = weighted
        self.strata = stratified([model.name for model in weighted.models], weighted.weights, runs)
        sizes = [stratum.size for stratum in self.strata]

        def by_run(part: str) -> Regression:
            coefficients = [astuple(getattr(model, part)) for model in weighted.models]
            return Regression(*np.repeat(coefficients, sizes, axis=0).T.copy())

        # One model whose coefficients differ between replicates is far quicker than nine.
        self._model = TwoStageModel("each", by_run("survival_model"), by_run("reproduction_model"))

    def step(self, state: State, thaw_days: Floats, bag: Floats, deviates: Floats) -> Step:
        without_and_with = np.multiply.outer([0, 1], bag)
        after = self._model.step(state[0], state[1], thaw_days, without_and_with)
        (all_young, young), (all_adults, adults) = after
        harvest = all_young - young + all_adults - adults
        return Step((young * deviates[0], adults * deviates[1]), young + adults, harvest)

    def deviates(self, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
        return np.stack([sample(each, generator, shape) for each in self.weighted.noise], axis=1)


@dataclass(frozen=True)
class IpmOperatingModel:
    """The IPM, with one draw for each replicate; or with a new one from `pool` each year."""

    draws: IpmDraws
    pool: IpmDraws | None = None
    early_share: float = EARLY_SHARE
    age_shares = (1.0,)

    @classmethod
    def drawn(
        cls, source: IpmDraws | IpmParameters, runs: int, generator: np.random.Generator
    ) -> "IpmOperatingModel":
        """Draw the replicates, sorted by growth so that a slice of them is a class of growth."""
        draws = as_draws(source)
        if draws.redrawn_yearly:
            return cls(draws.at_means(runs), draws)
        draws = draws.taken(generator.integers(len(draws), size=runs))
        # λ without harvest, in a usual May and at a usual population.
        growth = draws.expected(CROWDING_CENTRE, USUAL_THAW_DAYS, 0) / CROWDING_CENTRE
        return cls(draws.taken(np.argsort(growth, kind="stable")))

    @property
    def strata(self) -> tuple[Stratum, ...]:
        return stratified(["IPM"], [1.0], len(self.draws))

    def step(self, state: State, thaw_days: Floats, bag: Floats, deviates: Floats) -> Step:
        year = self.draws if self.pool is None else self.pool.taken(deviates[-1].astype(int))
        (may,), factor = state, year.factor_in(deviates)
        rates = year.rates_in(may, thaw_days, deviates)
        return Step(
            (rates.next_may(may, bag) * factor,),
            self.draws.expected(may, thaw_days, bag),
            np.minimum(bag, rates.largest_bag(may)),
            Autumn(rates.november(may, bag, self.early_share), factor, np.asarray(rates.age_ratio)),
        )

    def deviates(self, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
        sources = [*generator.standard_normal((DEVIATES_A_YEAR, *shape))]
        if self.pool is not None:
            sources.append(generator.integers(len(self.pool), size=shape))
        return np.stack(sources, axis=1)


def operating_model(
    fitted: FittedModel, count_error: float, runs: int, generator: np.random.Generator
) -> OperatingModel:
    """Return an operating model that is conditioned on the fitted weights or posterior."""
    model = true_model(fitted, count_error)
    if isinstance(model, WeightedModels):
        return NineOperatingModel(model, runs)
    return replace(IpmOperatingModel.drawn(model, runs, generator), early_share=fitted.early_share)


def as_draws(source: IpmDraws | IpmParameters) -> IpmDraws:
    return source if isinstance(source, IpmDraws) else IpmDraws.of(**vars(source))


def true_model(
    fitted: FittedModel, count_error: float
) -> WeightedModels | IpmDraws | IpmParameters:
    """Return the fitted model without observation error, which the closed loop adds itself.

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


def crowded(model: OperatingModel, strength: float) -> OperatingModel:
    """Lower the log age ratio by `strength` for each 10,000 birds, besides the model's own."""
    if not strength:
        return model
    if not isinstance(model, IpmOperatingModel):
        return _FewerYoung(model, strength)
    draws, pool = model.draws, model.pool
    if pool is not None:
        pool = replace(pool, crowding=pool.crowding + strength)
    return replace(model, draws=replace(draws, crowding=draws.crowding + strength), pool=pool)


class _FewerYoung:
    """An operating model with age classes, of which crowding thins the first."""

    def __init__(self, model: OperatingModel, strength: float) -> None:
        self.model, self.strength = model, strength
        self.strata, self.age_shares, self.deviates = model.strata, model.age_shares, model.deviates

    def step(self, state: State, thaw_days: Floats, bag: Floats, deviates: Floats) -> Step:
        (young, *older), expected, harvest, _ = self.model.step(state, thaw_days, bag, deviates)
        left = young * np.exp(-self.strength * (sum(state) - CROWDING_CENTRE) / CROWDING_UNIT)
        return Step((left, *older), expected + left - young, harvest)
