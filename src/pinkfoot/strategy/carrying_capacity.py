"""Carrying capacity: where an unhunted population settles (Johnson et al. 2014, Table 1).

It is simulated, because interpolating on a grid would add to the standard deviation.
"""

from itertools import islice

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.harvest_rate import RateModels
from pinkfoot.dynamics.nine_models import MODELS, TwoStageModel
from pinkfoot.dynamics.outcomes import THAW_DAYS, Discrete
from pinkfoot.strategy.simulation import simulate

_START = 60_000.0
_SETTLING_YEARS = 200
_DRIFT = 0.005


def unhunted(
    model: TwoStageModel, runs: int, years: int, seed: int = 1, thaw_days: Discrete = THAW_DAYS
) -> Floats:
    """Return populations [year, run], after the start has been forgotten."""
    path = simulate(
        RateModels((1.0,), (model,)),
        lambda _, days: np.zeros_like(days),
        (np.zeros(runs), np.full(runs, _START)),
        _SETTLING_YEARS + years,
        seed,
        thaw_days,
    )
    return np.array([year.population for year in islice(path, _SETTLING_YEARS, None)])


def carrying_capacities(
    models: tuple[TwoStageModel, ...] = MODELS, thaw_days: Discrete = THAW_DAYS, seed: int = 1
) -> dict[str, tuple[float, float]]:
    """Return each density-dependent model's long-run mean and sd, in birds.

    A model whose population is still rising or falling after two centuries is left out. For the
    nine models, the Monte Carlo error of a mean is under 100 birds.
    """
    with np.errstate(all="ignore"):
        runs = {
            m.name: unhunted(m, 1500, 400, seed, thaw_days) for m in models if m.density_dependent
        }
        return {
            n: (float(run.mean()), float(run.std())) for n, run in runs.items() if _settled(run)
        }


def _settled(populations: Floats) -> bool:
    early, late = (half.mean() for half in np.array_split(populations, 2))
    return bool(abs(late - early) < _DRIFT * late)
