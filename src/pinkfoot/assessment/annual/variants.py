"""The quota under each variant of the IPM, and how well each would have predicted."""

import logging
from dataclasses import dataclass, replace

from pinkfoot.assessment.advice import advise
from pinkfoot.assessment.fitted_model import fitted_model, ipm_fit_for, start_ipm_fit
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.estimation.ipm.hindcast import Hindcast
from pinkfoot.estimation.ipm.skill import YEARS_LEFT_OUT, Skill, forward_skill
from pinkfoot.estimation.ipm.variants import VARIANTS, VariantName

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class VariantAdvice:
    """The advice under one variant. All but the name are None if it could not be fitted."""

    name: VariantName
    quota: int | None = None
    population: int | None = None
    survival: float | None = None
    hindcast: Hindcast | None = None
    skill: Skill | None = None


def variants(inputs: Inputs) -> tuple[VariantAdvice, ...]:
    """Assess the year under every variant, each exactly as if the settings had chosen it."""
    return tuple(_assessed(each) for each in _under_each(inputs))


def start_variants(inputs: Inputs) -> None:
    """Have workers begin the fits that `variants` will need."""
    for each in _under_each(inputs):
        start_ipm_fit(each)
        start_ipm_fit(_earlier(each))


def _under_each(inputs: Inputs) -> list[Inputs]:
    return [inputs.with_settings(variant=name) for name in VARIANTS]


def _earlier(inputs: Inputs) -> Inputs:
    return replace(inputs, table=inputs.table.seen_by_may(inputs.year - YEARS_LEFT_OUT))


def _assessed(inputs: Inputs) -> VariantAdvice:
    name = inputs.settings.variant
    try:
        fit = ipm_fit_for(inputs)
        advice = advise(inputs, fitted_model(inputs, refit=True))
    except (ConvergenceError, InputError) as error:
        _log.info("The variant %s is left out. %s", name, error)
        return VariantAdvice(name)
    try:
        earlier = ipm_fit_for(_earlier(inputs))
        skill = forward_skill(earlier, fit.table, inputs.settings.seed)
    except (ConvergenceError, InputError):
        skill = None
    survival = fit.parameters["survival"].median
    return VariantAdvice(name, advice.quota, advice.state.population, survival, fit.hindcast, skill)
