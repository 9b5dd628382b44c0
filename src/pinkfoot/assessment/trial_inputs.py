"""Gather what a year's management options depend on, and solve one of them."""

from dataclasses import fields, replace

from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import year_spans
from pinkfoot.mse.catalogue import built_in
from pinkfoot.mse.conditioning import bag_limit, recent_mays
from pinkfoot.mse.operating_models import USUAL_YOUNG
from pinkfoot.mse.settings import NO_LIMIT, PUBLISHED_RULE, OptionSettings, TrialSettings
from pinkfoot.mse.study import Study, TrialInputs
from pinkfoot.mse.three_stage_model import StageDraws, StageModel
from pinkfoot.mse.trial import ManagementProcedure
from pinkfoot.strategy.model import FittedModel

# A built-in option's id, or one of the user's.
OptionChoice = str | OptionSettings


def trial_inputs_for(inputs: Inputs, fitted: FittedModel) -> TrialInputs:
    """Leave out whatever cannot change a result, since the case is a key of the cache."""
    settings, priors = inputs.settings, inputs.settings.form.priors
    limit = bag_limit(inputs.table, settings.simulation)
    kept = {name: getattr(settings, name) for name in TrialSettings.model_fields}
    kept["simulation"] = settings.simulation.model_copy(
        update={"bag_limit": limit.birds or NO_LIMIT}
    )
    return TrialInputs(
        TrialSettings.model_construct(**kept),
        replace(fitted, cautions=()),
        tuple(recent_mays(inputs.table).values()),
        (priors.proportion_young_error, priors.bag_error),
        limit.lower,
    )


def procedure_of(study: Study, choice: OptionChoice) -> ManagementProcedure:
    if isinstance(choice, OptionSettings):
        return study.solved("own", "own", choice)
    procedure = study.current if choice == PUBLISHED_RULE else built_in(study, choice)
    if procedure is None:
        raise InputError(f"With this goal, width and step between quotas there is no {choice}.")
    return procedure


def stage_model(inputs: Inputs) -> StageModel:
    """Fit model 4, with count error and yearly variation. The reviewers' own are far too sure."""
    # Imported here, so that other rules never load Stan.
    from pinkfoot.assessment.fitting.sub_models import state_space_fit
    from pinkfoot.estimation.three_stage.fit import LOGNORMAL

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
