"""The quota under each variant of the IPM, and how well each would have predicted."""

import logging
from dataclasses import dataclass, replace

from pinkfoot.assessment.advice import advise
from pinkfoot.assessment.fitted_model import fitted_model, ipm_fit_for
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.cache import soon
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.estimation.ipm.hindcast import Hindcast
from pinkfoot.estimation.ipm.skill import YEARS_LEFT_OUT, Skill, forward_skill
from pinkfoot.estimation.ipm.variants import VARIANTS, VariantName

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class VariantAdvice:
    """All but the name are None if the variant could not be fitted."""

    name: VariantName
    quota: int | None = None
    population: int | None = None
    survival: float | None = None
    hindcast: Hindcast | None = None
    skill: Skill | None = None


def variants(inputs: Inputs, engine: str) -> tuple[VariantAdvice, ...]:
    """Assess the year under every variant, each exactly as if the settings had chosen it."""
    return tuple(_assessed(each, engine) for each in _under_each(inputs))


def start_variants(inputs: Inputs, engine: str) -> None:
    """Have workers make the fits that `variants` will need."""
    for each in _under_each(inputs):
        soon(ipm_fit_for, each, engine)
        soon(ipm_fit_for, _earlier(each), engine)


def _under_each(inputs: Inputs) -> list[Inputs]:
    chosen = (inputs.settings.model_copy(update={"variant": name}) for name in VARIANTS)
    return [replace(inputs, settings=settings) for settings in chosen]


def _earlier(inputs: Inputs) -> Inputs:
    return replace(inputs, table=inputs.table.seen_by_may(inputs.year - YEARS_LEFT_OUT))


def _assessed(inputs: Inputs, engine: str) -> VariantAdvice:
    name = inputs.settings.variant
    try:
        fit = ipm_fit_for(inputs, engine)
        advice = advise(inputs, fitted_model(inputs, refit=True, engine=engine))
    except (ConvergenceError, InputError) as error:
        _log.info("The variant %s is left out. %s", name, error)
        return VariantAdvice(name)
    try:
        earlier = ipm_fit_for(_earlier(inputs), engine)
        skill = forward_skill(earlier, fit.table, inputs.settings.seed)
    except (ConvergenceError, InputError):
        skill = None
    survival = fit.parameters["survival"].median
    return VariantAdvice(name, advice.quota, advice.state.population, survival, fit.hindcast, skill)
