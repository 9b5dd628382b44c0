"""Gather what the evaluation of a year's management options depends on."""

from dataclasses import fields, replace

from pinkfoot.assessment.fitting.sub_models import state_space_fit
from pinkfoot.assessment.future_mays import simulated_mays
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import year_spans
from pinkfoot.dynamics.ipm import EARLY_SHARE
from pinkfoot.estimation.three_stage.fit import LOGNORMAL
from pinkfoot.mse.conditioning import bag_limit, other_responses, recent_mays
from pinkfoot.mse.operating_models import USUAL_YOUNG
from pinkfoot.mse.settings import NO_LIMIT, TrialSettings
from pinkfoot.mse.study import TrialInputs
from pinkfoot.mse.three_stage_model import StageDraws, StageModel
from pinkfoot.strategy.model import FittedModel


def trial_inputs_for(inputs: Inputs, fitted: FittedModel) -> TrialInputs:
    """Return the trials' inputs. They key the cache, so they hold only what can change a result."""
    settings, priors = inputs.settings, inputs.settings.form.priors
    limit = bag_limit(inputs.table, settings.simulation)
    kept = {name: getattr(settings, name) for name in TrialSettings.model_fields}
    worked_out = {"bag_limit": limit.birds or NO_LIMIT}
    kept["simulation"] = settings.simulation.model_copy(update=worked_out)
    early_share = fitted.early_share if inputs.defaults > 1 else EARLY_SHARE
    return TrialInputs(
        TrialSettings.model_construct(**kept),
        replace(fitted, cautions=(), early_share=early_share),
        tuple(recent_mays(inputs.table).values()),
        (priors.proportion_young_error, priors.bag_error),
        limit.lower,
        simulated_mays(inputs).thaw_days,
        other_responses(inputs.table, limit, settings.simulation),
    )


def stage_model(inputs: Inputs) -> StageModel:
    """Fit model 4, with count error and yearly variation. The reviewers' own are far too sure."""
    try:
        fit = state_space_fit(inputs.table, LOGNORMAL, inputs.engine, inputs.settings.seed)
    except InputError as error:
        raise InputError(f"The three-stage model cannot be fitted: {error}.") from None
    seen = (inputs.table.value("proportion_young", inputs.year - back) for back in (2, 1))
    return StageModel(
        StageDraws(*(fit.draws[field.name] for field in fields(StageDraws))),
        year_spans(fit.years.tolist()),
        tuple(USUAL_YOUNG if proportion is None else proportion for proportion in seen),
    )
