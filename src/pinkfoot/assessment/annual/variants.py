"""The quota under each variant of the IPM."""

import logging
from dataclasses import dataclass, replace

from pinkfoot.assessment.annual.track_record import Skill
from pinkfoot.assessment.decision_rule import quota_today
from pinkfoot.assessment.fitted_model import model_of
from pinkfoot.assessment.fitting.ipm import short_fit_task
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.ties import rounded_quota
from pinkfoot.core.cache import Task
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.estimation.ipm.hindcast import Hindcast
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.ipm.variants import VariantName, reported_with
from pinkfoot.sampling.posterior import Diagnostics

_log = logging.getLogger(__name__)
_OF_FIRST_DEFAULTS: tuple[VariantName, ...] = (
    *("standard", "november-bias", "official"),
    *("wide-young", "published-survival", "crowding"),
)


@dataclass(frozen=True)
class VariantAdvice:
    """The advice under one variant. All but the name are None if it could not be fitted.

    `quota_error` is the quota's Monte Carlo standard error, in birds. Only the chosen variant has
    a `skill`, which is that of the track record.
    """

    name: VariantName
    quota: int | None = None
    population: int | None = None
    survival: float | None = None
    hindcast: Hindcast | None = None
    skill: Skill | None = None
    quota_error: int | None = None
    diagnostics: Diagnostics | None = None


def variants(inputs: Inputs, main: IpmFit, skill: Skill | None) -> tuple[VariantAdvice, ...]:
    """Assess the year under the report's variants. All but the `main` fit's get short fits."""
    found = (task.result() for task in _tasks(inputs, main))
    chosen = main.form.name
    return tuple(replace(each, skill=skill) if each.name == chosen else each for each in found)


def start_variants(inputs: Inputs, main: IpmFit) -> None:
    """Have workers begin `variants`."""
    for task in _tasks(inputs, main):
        task.start()


def _tasks(inputs: Inputs, main: IpmFit) -> list[Task[VariantAdvice]]:
    inputs = inputs.with_engine()
    names = reported_with(main.form.name) if inputs.defaults > 1 else _OF_FIRST_DEFAULTS
    return [Task(_assessed, inputs.with_settings(variant=name), main) for name in names]


def variant_fit(inputs: Inputs, main: IpmFit) -> IpmFit:
    """Return the fit behind the quota of the variant that the settings name."""
    return main if inputs.settings.form == main.form else short_fit_task(inputs, main).result()


def _assessed(inputs: Inputs, main: IpmFit) -> VariantAdvice:
    name = inputs.settings.variant
    try:
        fitted = model_of(inputs, fit := variant_fit(inputs, main))
        rounded = rounded_quota(inputs, fitted)
    except (ConvergenceError, InputError) as error:
        _log.info("The variant %s is left out. %s", name, error)
        return VariantAdvice(name)
    return VariantAdvice(
        name,
        # The main fit's quota is the advice, or the refit's, and must read as it does there.
        quota_today(inputs, fitted) if fit is main else rounded.quota,
        round(fitted.population),
        fit.parameters["survival"].median,
        fit.hindcast,
        quota_error=rounded.error,
        diagnostics=fit.diagnostics,
    )
