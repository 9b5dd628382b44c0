"""The 2014 paper's ten harvest-rate strategies, on its own grid (its Table 2)."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np

from pinkfoot.assessment.robustness import ADULTS, OBJECTIVE, RATES, STEP, YOUNG, solve_models
from pinkfoot.core.arrays import Floats
from pinkfoot.core.cache import cached
from pinkfoot.decisions.value_of_information import WEIGHTED, Performance
from pinkfoot.dynamics.harvest_rate import RateModels
from pinkfoot.dynamics.nine_models import MODELS, TwoStageModel
from pinkfoot.dynamics.outcomes import THAW_DAYS, State
from pinkfoot.strategy.harvest import HarvestStrategy
from pinkfoot.strategy.simulation import simulate

DAYS = np.array(THAW_DAYS.values, dtype=float)
EQUAL = (1.0,) * len(MODELS)
TYPICAL_YOUNG = 0.14  # the paper's mean proportion of young
START, SETTLING_YEARS = (0, OBJECTIVE.goal), 20  # of a simulation: young and adults, and a burn-in


@dataclass(frozen=True)
class RateStudy:
    """The ten strategies, with each one's performance under each model."""

    strategies: Mapping[str, HarvestStrategy]
    performance: Performance
    rates: Mapping[str, Floats]  # for each strategy, indexed [thaw days, young, adults]
    harvests: Floats  # under the equal-weight strategy, averaged over the models; indexed likewise


def rate_study() -> RateStudy:
    """Solve the ten strategies and try each under every model (Tables 3 and 4, figures 3-5)."""
    strategies, performance = cached(solve_models, MODELS, EQUAL)
    rates = {
        name: np.array(RATES)[strategy.policy].reshape(len(DAYS), len(YOUNG), len(ADULTS))
        for name, strategy in strategies.items()
    }
    everywhere = (YOUNG[:, None], ADULTS)
    harvests = mean_harvest(strategies[WEIGHTED], everywhere, DAYS[:, None, None], rates[WEIGHTED])
    return RateStudy(strategies, performance, rates, harvests)


def mean_harvest(
    strategy: HarvestStrategy, state: State, thaw_days: Floats, rate: Floats
) -> Floats:
    """Return the birds shot at `rate`, averaged over the strategy's own models."""
    outcomes = strategy.problem.dynamics.outcomes(state, thaw_days, rate)
    return np.asarray(sum(outcome.probability * outcome.harvest for outcome in outcomes))


def simulated(
    rates: Floats, model: TwoStageModel, runs: int, years: int, seed: int
) -> dict[str, Floats]:
    """Follow a table of rates off the grid, by its nearest node. Arrays are [year, run]."""

    def nearest(state: State, days: Floats) -> Floats:
        young, adults = (
            np.minimum(np.rint(birds / STEP).astype(int), len(axis) - 1)
            for birds, axis in zip(state, (YOUNG, ADULTS), strict=True)
        )
        return np.asarray(rates[np.searchsorted(DAYS, days), young, adults])

    state = tuple(np.full(runs, float(birds)) for birds in START)
    path = simulate(RateModels((1.0,), (model,)), nearest, state, SETTLING_YEARS + years, seed)
    kept = [
        (*year.state, rate, year.harvest, OBJECTIVE.reward(year.population, year.harvest))
        for rate, year in islice(path, SETTLING_YEARS, None)
    ]
    names = ("young", "adults", "rate", "harvest", "objective")
    return dict(zip(names, np.swapaxes(kept, 0, 1), strict=True))
