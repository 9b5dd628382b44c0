"""Simulation of a population off the grid, and its carrying capacity when unhunted.

That capacity (Johnson et al. 2014, Table 1) is simulated, as a grid would add to its variance.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.dynamics.harvest_rate import RateModels
from pinkfoot.dynamics.nine_models import MODELS, TwoStageModel
from pinkfoot.dynamics.outcomes import THAW_DAYS, Discrete, Dynamics, Outcome, State

_START, _BURN_IN_YEARS = 60_000.0, 200
_DRIFT = 0.005  # between the halves of a run that has settled


def simulate(
    dynamics: Dynamics, rule: Callable[[State, Floats], Floats], start: State, years: int, seed: int
) -> Iterator[tuple[Floats, Outcome]]:
    """Yield each year's action and its outcome. A seed gives every rule the same weather."""
    generator = np.random.default_rng(seed)
    state, shape = start, start[0].shape

    def pick(probabilities: Floats | list[float]) -> Integers:
        return np.searchsorted(np.cumsum(probabilities)[:-1], generator.random(shape))

    def draw(quantity: Discrete) -> Floats:
        return np.array(quantity.values, dtype=float)[pick(quantity.probabilities)]

    for _ in range(years):
        days = draw(THAW_DAYS)
        action = rule(state, days)
        outcomes = list(dynamics.outcomes(state, days, action))
        which = pick([outcome.probability for outcome in outcomes])
        results = np.array([np.broadcast_arrays(o.harvest, *o.state) for o in outcomes])
        harvest, *birds = np.take_along_axis(results, which[None, None], axis=0)[0]
        for age_class, factor in enumerate(dynamics.noise):
            birds[age_class] *= draw(factor)
        state = tuple(birds)
        yield action, Outcome(1.0, state, harvest)


def unhunted(model: TwoStageModel, runs: int, years: int) -> Floats:
    """Return populations [year, run], after a burn-in."""
    dynamics, start = RateModels((1.0,), (model,)), (np.zeros(runs), np.full(runs, _START))
    path = simulate(dynamics, lambda _, days: 0 * days, start, _BURN_IN_YEARS + years, seed=1)
    return np.array([year.population for _, year in islice(path, _BURN_IN_YEARS, None)])


def carrying_capacities(models: Sequence[TwoStageModel] = MODELS) -> dict[str, tuple[float, float]]:
    """Return each density-dependent model's long-run mean and sd, in birds.

    A model whose population is still rising or falling after two centuries is left out. For the
    nine models, the Monte Carlo error of a mean is under 100 birds.
    """
    capacities = {}
    for model in (each for each in models if each.density_dependent):
        with np.errstate(all="ignore"):
            birds = unhunted(model, 1500, 400)
            early, late = (half.mean() for half in np.array_split(birds, 2))
            if abs(late - early) < _DRIFT * late:
                capacities[model.name] = float(birds.mean()), float(birds.std())
    return capacities
