"""The quota under each variant of the IPM, and how well each would have predicted."""

import logging
from dataclasses import dataclass, replace

from pinkfoot.assessment.decision_rule import quota_by_rule
from pinkfoot.assessment.fitted_model import from_fit
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.secondary_fits import rounded_quota, short_fit_for
from pinkfoot.core.cache import Task
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.estimation.ipm.hindcast import Hindcast
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.ipm.skill import YEARS_LEFT_OUT, Skill, forward_skill
from pinkfoot.estimation.ipm.variants import VARIANTS, VariantName
from pinkfoot.sampling.posterior import Diagnostics
from pinkfoot.strategy.model import FittedModel

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class VariantAdvice:
    """The advice under one variant. All but the name are None if it could not be fitted.

    `quota_error` is the quota's Monte Carlo standard error, in birds.
    """

    name: VariantName
    quota: int | None = None
    population: int | None = None
    survival: float | None = None
    hindcast: Hindcast | None = None
    skill: Skill | None = None
    quota_error: int | None = None
    diagnostics: Diagnostics | None = None


def variants(inputs: Inputs, main: IpmFit) -> tuple[VariantAdvice, ...]:
    """Assess the year under every variant. All but that of the `main` fit get short fits."""
    return tuple(task.result() for task in _tasks(inputs, main))


def start_variants(inputs: Inputs, main: IpmFit) -> None:
    """Have workers begin `variants`."""
    for task in _tasks(inputs, main):
        task.start()


def _tasks(inputs: Inputs, main: IpmFit) -> list[Task[VariantAdvice]]:
    inputs = inputs.with_engine()
    return [Task(_assessed, inputs.with_settings(variant=name), main) for name in VARIANTS]


def variant_model(inputs: Inputs, main: IpmFit) -> FittedModel:
    """Return the model behind the quota of the variant that the settings name."""
    assert inputs.thaw_days is not None
    return from_fit(_fit(inputs, main), inputs.settings.hunt, inputs.thaw_days)


def _fit(inputs: Inputs, main: IpmFit) -> IpmFit:
    return main if inputs.settings.form == main.form else short_fit_for(inputs, main)


def _earlier(inputs: Inputs) -> Inputs:
    year = inputs.year - YEARS_LEFT_OUT
    return replace(inputs, year=year, table=inputs.table.seen_by_may(year))


def _assessed(inputs: Inputs, main: IpmFit) -> VariantAdvice:
    name = inputs.settings.variant
    try:
        fit, fitted = _fit(inputs, main), variant_model(inputs, main)
        rounded = rounded_quota(inputs, fitted)
    except (ConvergenceError, InputError) as error:
        _log.info("The variant %s is left out. %s", name, error)
        return VariantAdvice(name)
    quota = rounded.quota
    if fit is main:
        # This one is the advice, or the refit's, and must read as it does there.
        quota = round(float(quota_by_rule(inputs, fitted, fitted.state(), fitted.thaw_days)))
    try:
        earlier = short_fit_for(_earlier(inputs), None)
        skill = forward_skill(earlier, fit.table, inputs.settings.seed)
    except (ConvergenceError, InputError):
        skill = None
    return VariantAdvice(
        name,
        quota,
        round(fitted.population),
        fit.parameters["survival"].median,
        fit.hindcast,
        skill,
        rounded.error,
        fit.diagnostics,
    )
