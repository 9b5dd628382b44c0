"""What may be true in a simulation. Each run keeps one model, or one posterior draw, throughout."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple, Protocol

import numpy as np

from pinkfoot.arrays import Floats, Integers
from pinkfoot.dynamics.ipm import IpmParameters
from pinkfoot.dynamics.ipm_draws import ARRAYS, CROWDING_CENTRE, SOURCES_OF_LUCK, IpmDraws
from pinkfoot.dynamics.nine import MEAN_AGE_RATIO, Model, WeightedModels
from pinkfoot.dynamics.outcomes import Discrete, State

USUAL_YOUNG = MEAN_AGE_RATIO / (1 + MEAN_AGE_RATIO)
USUAL_THAW_DAYS = 8.0
# Even a model of no weight gets this share of the runs, so that its own results can be read.
_LEAST_SHARE = 0.05


@dataclass(frozen=True)
class Group:
    """Consecutive runs that stand for `weight` of the belief, however many they are."""

    name: str
    weight: float
    runs: slice


class Step(NamedTuple):
    """Next year's birds, their total had the year been average, and the bag that was there."""

    state: State
    expected: Floats
    harvest: Floats


class Truth(Protocol):
    @property
    def groups(self) -> tuple[Group, ...]: ...

    @property
    def age_shares(self) -> tuple[float, ...]:
        """The age structure that the runs start with."""

    def luck(self, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
        """Return the model's own chance, indexed [year, source, run], for (years, runs)."""

    def step(self, state: State, thaw_days: Floats, bag: Floats, luck: Floats) -> Step:
        """Move every run on by a year. The runs lie along the last axis."""


def pick(quantity: Discrete, generator: np.random.Generator, shape: tuple[int, int]) -> Integers:
    """Draw the numbers of a quantity's values."""
    return generator.choice(len(quantity.values), shape, p=quantity.probabilities)


def grouped(names: Sequence[str], weights: Sequence[float], runs: int) -> tuple[Group, ...]:
    """Share out about `runs` runs by weight."""
    sizes = [round(runs * max(weight, _LEAST_SHARE)) for weight in weights]
    edges = pairwise(accumulate(sizes, initial=0))
    return tuple(
        Group(name, weight / sum(weights), slice(*edge))
        for name, weight, edge in zip(names, weights, edges, strict=True)
    )


class NineTruth:
    """Each of the models is true in its own group of runs."""

    age_shares = (USUAL_YOUNG, 1 - USUAL_YOUNG)

    def __init__(self, belief: WeightedModels, runs: int) -> None:
        self.belief = belief
        self.groups = grouped([model.name for model in belief.models], belief.weights, runs)

    def step(self, state: State, thaw_days: Floats, bag: Floats, luck: Floats) -> Step:
        parts = [
            _hunted(model, *(each[..., group.runs] for each in (*state, thaw_days, bag)))
            for model, group in zip(self.belief.models, self.groups, strict=True)
        ]
        young, adults, harvest = np.concatenate(parts, axis=-1)
        return Step((young * luck[0], adults * luck[1]), young + adults, harvest)

    def luck(self, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
        factors = [
            np.array(each.values)[pick(each, generator, shape)] for each in self.belief.noise
        ]
        return np.stack(factors, axis=1)


def _hunted(model: Model, young: Floats, adults: Floats, thaw_days: Floats, bag: Floats) -> Floats:
    young, adults = model.step(young, adults, thaw_days, np.multiply.outer([0, 1], bag))
    return np.array([young[1], adults[1], young[0] - young[1] + adults[0] - adults[1]])


@dataclass(frozen=True)
class IpmTruth:
    """The IPM, with one draw for each run; or with one from `pool` for each run and year."""

    draws: IpmDraws
    pool: IpmDraws | None = None
    age_shares = (1.0,)

    @classmethod
    def drawn(
        cls, source: IpmDraws | IpmParameters, runs: int, generator: np.random.Generator
    ) -> "IpmTruth":
        """The runs are sorted by growth, so that a slice of them is a class of similar truths."""
        draws = source if isinstance(source, IpmDraws) else IpmDraws.of(**vars(source))
        if draws.afresh:
            means = {name: np.full(runs, getattr(draws, name).mean()) for name in ARRAYS}
            return cls(IpmDraws.of(draws.hunt_months, False, **means), draws)
        draws = draws.taken(generator.integers(len(draws), size=runs))
        return cls(draws.taken(np.argsort(cls(draws).growth, kind="stable")))

    @property
    def growth(self) -> Floats:
        """λ without harvest, in a usual May and at a usual population."""
        return self.draws.expected(CROWDING_CENTRE, USUAL_THAW_DAYS, 0) / CROWDING_CENTRE

    @property
    def groups(self) -> tuple[Group, ...]:
        return grouped(["IPM"], [1.0], len(self.draws))

    def step(self, state: State, thaw_days: Floats, bag: Floats, luck: Floats) -> Step:
        year = self.draws if self.pool is None else self.pool.taken(luck[-1].astype(int))
        there = state[0] * (1 + year.ratio_in(state[0], thaw_days, luck)) * (1 - year.crippling)
        expected = self.draws.expected(state[0], thaw_days, bag)
        return Step((year.step(state[0], thaw_days, bag, luck),), expected, np.minimum(bag, there))

    def luck(self, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
        sources = [*generator.standard_normal((SOURCES_OF_LUCK, *shape))]
        if self.pool is not None:
            sources.append(generator.integers(len(self.pool), size=shape))
        return np.stack(sources, axis=1)
