"""The analysis of Johnson et al. (2014) for any models and weights.

Each model, and their weighted average, gets its optimal harvest-rate strategy under the paper's
objective and on its grid (its Table 2). Every strategy is then tried under every model.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from pinkfoot.core.cache import cached
from pinkfoot.core.display import DataFrame, Paragraph, Shown, View
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import whole
from pinkfoot.decisions.grid import Grid
from pinkfoot.decisions.value_of_information import Performance, performance_view
from pinkfoot.dynamics.harvest_rate import RateModels, is_random
from pinkfoot.dynamics.nine_models import MODELS, Regression, TwoStageModel
from pinkfoot.strategy.harvest import HarvestStrategy, compare_models
from pinkfoot.strategy.problem import HarvestProblem
from pinkfoot.strategy.settings import Objective
from pinkfoot.strategy.simulation import carrying_capacities

STEP = 2_000
YOUNG, ADULTS = np.arange(0.0, 20_001, STEP), np.arange(0.0, 120_001, STEP)
RATES = (0.0, 0.04, 0.08, 0.12, 0.16)
OBJECTIVE = Objective(goal=60_000, width=10_000, shape="bell", values_harvest=True)
# Larger coefficients give rates of 0 or 1 all over the grid, and are surely in other units.
_LARGEST = (20, 1, 1)

Coefficients = Sequence[float] | None


@dataclass(frozen=True, repr=False)
class Robustness(Shown):
    """Robust strategies and the value of information, in birds a year of discounted harvest."""

    performance: Performance
    maximin: str
    minimax_regret: str
    evpi: float
    evpxi_survival: float
    evpxi_reproduction: float
    capacities: Mapping[str, tuple[float, float]]
    """The mean and sd of each model's unhunted population, if that settles."""

    @property
    def table(self) -> DataFrame:
        """The `performance`, with a row for each strategy and a column for each model."""
        return self.performance.table

    def _view(self) -> View:
        view = performance_view(self.performance, lambda column: map(whole, column))
        worth = (
            f"Yearly gain from learning the true model (EVPI): {whole(self.evpi)}; only its "
            f"survival: {whole(self.evpxi_survival)}; only its reproduction: "
            f"{whole(self.evpxi_reproduction)}."
        )
        headline = f"{view.headline}, in birds a year"
        return replace(view, headline=headline, body=[*view.body, Paragraph(worth)])


def robustness(
    weights: Mapping[str, float] | None = None,
    *,
    models: Mapping[str, Mapping[str, Coefficients]] | None = None,
) -> Robustness:
    """Return the robust strategies and the value of information, as in the 2014 paper.

    `weights` names the models to use, from M0 to M8 and `models`; by default all, equally.
    Each of `models` gives the logits of its "survival" and "reproduction" as three coefficients:
    the intercept, a thaw day's effect and a thousand birds'. None is the paper's random rate.
    """
    known = {model.name: model for model in MODELS}
    if taken := sorted(known.keys() & (models or {}).keys()):
        raise InputError(f"{taken[0]} is one of the nine models; give yours another name.")
    known |= {name: _own_model(name, rates) for name, rates in (models or {}).items()}
    weights = dict.fromkeys(known, 1.0) if weights is None else weights
    if not isinstance(weights, Mapping) or not all(isinstance(w, Real) for w in weights.values()):
        raise InputError('Give a number for each model by name, as in {"M1": 0.3, "M4": 0.7}.')
    if unknown := [name for name in weights if name not in known]:
        raise InputError(f"There is no model {unknown[0]!r}; the models are {', '.join(known)}.")
    if unused := [name for name in models or () if name not in weights]:
        raise InputError(f"The model {unused[0]!r} has no weight.")
    chosen, shares = tuple(known[name] for name in weights), tuple(map(float, weights.values()))
    _, table = cached(solve_models, chosen, shares)
    return Robustness(
        table,
        table.maximin(),
        table.minimax_regret(),
        table.evpi(shares),
        table.evpxi(shares, [model.survival_model for model in chosen]),
        table.evpxi(shares, [model.reproduction_model for model in chosen]),
        cached(carrying_capacities, chosen),
    )


def solve_models(
    models: tuple[TwoStageModel, ...], weights: tuple[float, ...]
) -> tuple[dict[str, HarvestStrategy], Performance]:
    grid = Grid((YOUNG, ADULTS))
    return compare_models(
        lambda shares: HarvestProblem(RateModels(shares, models), grid, RATES, OBJECTIVE),
        {model.name: weight for model, weight in zip(models, weights, strict=True)},
    )


def _own_model(name: str, rates: Mapping[str, Coefficients]) -> TwoStageModel:
    if not isinstance(rates, Mapping) or rates.keys() != {"survival", "reproduction"}:
        raise InputError(f'The model {name!r} needs a "survival" and a "reproduction", no more.')
    random = {"survival": MODELS[6].survival_model, "reproduction": MODELS[6].reproduction_model}
    survival, reproduction = (
        default if rates[rate] is None else _regression(f"The {rate} of {name!r}", rates[rate])
        for rate, default in random.items()
    )
    return TwoStageModel(name, survival, reproduction)


def _regression(place: str, coefficients: Coefficients) -> Regression:
    numbers = list(coefficients) if isinstance(coefficients, Sequence | np.ndarray) else []
    if len(numbers) != 3 or not all(isinstance(n, Real) and math.isfinite(n) for n in numbers):
        raise InputError(f"{place} needs three numbers: intercept, thaw days and thousand birds.")
    if any(abs(number) > largest for number, largest in zip(numbers, _LARGEST, strict=True)):
        raise InputError(f"{place} has a coefficient too large for a logit.")
    regression = Regression(*map(float, numbers))
    if is_random(regression):
        raise InputError(f"{place} has no covariate. Give None for the paper's random rate.")
    return regression
