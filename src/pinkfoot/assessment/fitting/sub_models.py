"""The sub-models and the three-stage models, fitted to what one assessment may see.

The advice rests on none of them. So a model that cannot be fitted is kept as `NotFitted`, with
the reason, and the others go on.
"""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.cache import Task, cached
from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.formatting import capital, year_spans
from pinkfoot.dynamics.three_stage import AT_GOAL, HarvestScenario, scenario
from pinkfoot.estimation.sub_models import beta_binomial
from pinkfoot.estimation.sub_models.beta_binomial import Trials, thaw_days_in_may, young_among_geese
from pinkfoot.estimation.sub_models.estimates import ClassicalFit
from pinkfoot.estimation.sub_models.survival import survival_distribution, survival_regression
from pinkfoot.estimation.three_stage.data import usable_series
from pinkfoot.estimation.three_stage.fit import LOGNORMAL, VARIANTS, StateSpaceFit, fit_state_space
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import Fit

M = TypeVar("M")
T = TypeVar("T")

_DAYS, _DENSITY = ("thaw_days",), ("thaw_days", "population")
SURVIVAL_MODELS: Mapping[str, Callable[[Monitoring], ClassicalFit]] = {
    "authors_thaw_days": partial(survival_regression, covariates=_DAYS, timing="authors"),
    "authors_density": partial(survival_regression, covariates=_DENSITY, timing="authors"),
    "reviewers_thaw_days": partial(survival_regression, covariates=_DAYS, timing="reviewers"),
    "reviewers_density": partial(survival_regression, covariates=_DENSITY, timing="reviewers"),
    "beta_moments": partial(survival_distribution, method="moments"),
    "beta_likelihood": partial(survival_distribution, method="likelihood"),
}
REPRODUCTION_MODELS: Mapping[str, Callable[[Monitoring], Trials]] = {
    "young_constant": young_among_geese,
    "young_thaw_days": partial(young_among_geese, covariates=_DAYS),
    "young_density": partial(young_among_geese, covariates=("thaw_days", "adults")),
    "thaw_days": thaw_days_in_may,
}
STATE_SPACE_MODELS = {f"model_{variant}": variant for variant in VARIANTS}
TITLES = {
    "authors_thaw_days": "Survival on thaw days, authors' form",
    "authors_density": "Survival on thaw days and population, authors' form",
    "reviewers_thaw_days": "Survival on thaw days, reviewers' form",
    "reviewers_density": "Survival on thaw days and population, reviewers' form",
    "beta_moments": "Beta distribution of survival, by moments",
    "beta_likelihood": "Beta distribution of survival, by maximum likelihood",
    "young_constant": "Young, no covariate",
    "young_thaw_days": "Young on thaw days",
    "young_density": "Young on thaw days and adults",
    "thaw_days": "Thaw days in May",
    "model_1": "Model 1: constant rates",
    "model_2": "Model 2: thaw days",
    "model_3": "Model 3: thaw days and numbers",
    "model_4": "Model 4: thaw days, yearly variation and count error",
}
# The model and thaw days behind each of the review's harvest scenarios. Model 1 ignores the days.
SCENARIOS = {1: ("model_1", 8), 2: ("model_2", 7), 3: ("model_2", 12)}


@dataclass(frozen=True)
class NotFitted:
    """Why a model has no fit. It `failed` if the data allowed one, but it did not converge."""

    reason: str
    failed: bool


@dataclass(frozen=True)
class BetaBinomialFit:
    """A beta-binomial regression, by maximum likelihood and as a posterior."""

    likeliest: ClassicalFit
    posterior: Fit


AnyFit = ClassicalFit | BetaBinomialFit | StateSpaceFit


@dataclass(frozen=True)
class SubModelFits:
    """Every sub-model and three-stage model, by its name in TITLES."""

    survival: Mapping[str, ClassicalFit | NotFitted]
    reproduction: Mapping[str, BetaBinomialFit | NotFitted]
    state_space: Mapping[str, StateSpaceFit | NotFitted]
    scenarios: Mapping[int, HarvestScenario]
    left_out: str
    """Which counts the three-stage fits could not use, in words; empty if they used all."""

    @property
    def models(self) -> dict[str, AnyFit | NotFitted]:
        return {**self.survival, **self.reproduction, **self.state_space}


def sub_model_fits(inputs: Inputs) -> SubModelFits:
    """Fit every model that the year's data allow, and three-stage models 1 to 3 briefly."""
    table, engine, seed = inputs.table, inputs.engine, inputs.settings.seed
    stages = state_space_fits(table, engine, seed, briefly=True)
    return SubModelFits(
        survival_fits(table),
        reproduction_fits(table, engine, seed),
        stages,
        harvest_scenarios(stages, inputs.settings.objective.goal),
        counts_left_out(table, stages),
    )


def start_sub_models(inputs: Inputs, variants: Iterable[int], and_young: bool = False) -> None:
    """Have workers begin those three-stage and reproduction fits that the data allow."""
    table, engine, seed = inputs.table, inputs.engine, inputs.settings.seed
    for variant in variants:
        with contextlib.suppress(InputError):
            _state_space_task(table, variant, engine, seed, briefly=True).start()
    for trials_in in REPRODUCTION_MODELS.values() if and_young else ():
        with contextlib.suppress(InputError):
            Task(_both_ways, trials_in(table), engine, seed).start()


def survival_fits(table: Monitoring) -> dict[str, ClassicalFit | NotFitted]:
    return _attempted(SURVIVAL_MODELS, lambda fit: fit(table))


def reproduction_fits(
    table: Monitoring, engine: Engine, seed: int
) -> dict[str, BetaBinomialFit | NotFitted]:
    return _attempted(REPRODUCTION_MODELS, lambda of: cached(_both_ways, of(table), engine, seed))


def _both_ways(data: Trials, engine: Engine, seed: int) -> BetaBinomialFit:
    likeliest = beta_binomial.maximum_likelihood(data)
    return BetaBinomialFit(likeliest, beta_binomial.posterior(data, engine, seed))


def state_space_fit(
    table: Monitoring, variant: int, engine: Engine, seed: int, briefly: bool = False
) -> StateSpaceFit:
    """Return one three-stage model's cached fit. Raises InputError or ConvergenceError."""
    return _state_space_task(table, variant, engine, seed, briefly).result()


def _state_space_task(
    table: Monitoring, variant: int, engine: Engine, seed: int, briefly: bool
) -> Task[StateSpaceFit]:
    is_short = briefly and variant != LOGNORMAL  # an adopted rule can rest on model 4
    return Task(fit_state_space, usable_series(table), variant, engine, seed, is_short)


def state_space_fits(
    table: Monitoring, engine: Engine, seed: int, briefly: bool = False
) -> dict[str, StateSpaceFit | NotFitted]:
    fit = partial(state_space_fit, table, engine=engine, seed=seed, briefly=briefly)
    return _attempted(STATE_SPACE_MODELS, fit)


def harvest_scenarios(
    fits: Mapping[str, StateSpaceFit | NotFitted], goal: float
) -> dict[int, HarvestScenario]:
    """Solve those of the review's scenarios whose model was fitted."""
    return {
        number: scenario(*fit.typical_rates(thaw_days, AT_GOAL), goal)
        for number, (name, thaw_days) in SCENARIOS.items()
        if isinstance(fit := fits[name], StateSpaceFit)
    }


def counts_left_out(table: Monitoring, fits: Mapping[str, StateSpaceFit | NotFitted]) -> str:
    """Say which counts the three-stage fits, which all share their data, could not use."""
    used = [fit.years[np.isfinite(fit.checks["total"].observed)] for fit in fitted(fits).values()]
    left_out = np.setdiff1d(table.years[np.isfinite(table.census)], used).tolist()
    if not (used and left_out):
        return ""
    return (
        f"The models leave out what was counted in {year_spans(left_out)}. They need a proportion "
        "of young with each count, and an unbroken run of years with thaw days and both bags."
    )


def fitted(fits: Mapping[str, T | NotFitted]) -> dict[str, T]:
    return {name: fit for name, fit in fits.items() if not isinstance(fit, NotFitted)}


def not_fitted(fits: Mapping[str, object]) -> dict[str, NotFitted]:
    return {name: fit for name, fit in fits.items() if isinstance(fit, NotFitted)}


def _attempted(models: Mapping[str, M], fit: Callable[[M], T]) -> dict[str, T | NotFitted]:
    fits: dict[str, T | NotFitted] = {}
    for name, model in models.items():
        try:
            fits[name] = fit(model)
        except PinkfootError as error:
            reason, has_failed = str(error).rstrip("."), not isinstance(error, InputError)
            fits[name] = NotFitted(f"{capital(reason)}.", has_failed)
    return fits
