"""Robustness trials: operating models that could be true, and that no procedure expects."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from pinkfoot.core.formatting import percent, whole
from pinkfoot.mse.measures import summarise
from pinkfoot.mse.replicates import generator_for
from pinkfoot.mse.results import USUAL, Option, RobustnessTrial
from pinkfoot.mse.settings import NO_LIMIT, Conditions
from pinkfoot.mse.study import Study, TrialInputs
from pinkfoot.mse.three_stage_model import merged
from pinkfoot.mse.trial import BASE_CASE, ManagementProcedure, Trial
from pinkfoot.strategy.control_rules import translated
from pinkfoot.strategy.partial_control import HarvestResponse

HIGH_COUNTS = "counts-high"
Evaluated = Sequence[tuple[ManagementProcedure, Option]]


def trial_conditions(inputs: TrialInputs) -> dict[str, tuple[str, Conditions]]:
    """Return each trial's name and conditions by its id, with the base case first.

    All sizes are assumptions, but for the crowding of Johnson et al. (2014).
    """
    assumed, has_mays = inputs.settings.simulation, bool(inputs.recent_mays)
    limit = assumed.bag_limit or NO_LIMIT
    fewer = max(100, round(limit * 0.75 / 100) * 100)
    trials = {
        "no-limit": ("No bag limit", Conditions(bag_limit=NO_LIMIT)),
        "lower-limit": (f"Limit of {whole(fewer)}", Conditions(bag_limit=fewer)),
        HIGH_COUNTS: ("Counts 20% high", Conditions(count_bias=1.2)),
        "counts-low": ("Counts 20% low", Conditions(count_bias=0.8)),
        "counts-drift": ("Counts drift up", Conditions(count_drift=0.01)),
        "recent-mays": ("Recent Mays", Conditions(recent_mays=True)),
        "warming": ("Warming further", Conditions(recent_mays=has_mays, warming=2)),
        "crowding": ("Crowding", Conditions(crowding=0.14)),
        "die-off": ("Rare die-offs", Conditions(die_off=0.3)),
    }
    if limit == NO_LIMIT:
        del trials["lower-limit"]
    if not has_mays:
        del trials["recent-mays"]
    others = {key: each for key, each in trials.items() if assumed.changed(each[1]) != assumed}
    return {USUAL: ("As assumed", BASE_CASE), **others}


def robustness_trials(inputs: TrialInputs) -> tuple[RobustnessTrial, ...]:
    usual, *others = (
        RobustnessTrial(key, name, conditions.model_dump(exclude_none=True))
        for key, (name, conditions) in trial_conditions(inputs).items()
    )
    return (usual, *(_of_response(*each) for each in inputs.other_responses.items()), *others)


def _of_response(key: str, response: HarvestResponse) -> RobustnessTrial:
    if response.shape == "smooth":
        name = f"Bag {percent(response.share)} of the quota"
        return RobustnessTrial(key, name, {"bag_share": response.share, "bag_limit": NO_LIMIT})
    name = f"Bag {'up to' if response.shape == 'capped' else 'always'} {whole(response.limit)}"
    return RobustnessTrial(key, name, {"bag_shape": response.shape, "bag_limit": response.limit})


def with_robustness(study: Study, evaluated: Evaluated) -> Evaluated:
    """Return the options with their performance under each trial's conditions."""
    trial, procedures = study.small_trial, [each for each, _ in evaluated]
    has_base_case = not any(option.meets_another_truth for _, option in evaluated)
    by_truth = [{USUAL: option.measures} for _, option in evaluated]
    for key, (_, conditions) in trial_conditions(study.inputs).items():
        if key != USUAL or not has_base_case:
            for own, runs in zip(by_truth, trial.side_by_side(procedures, conditions), strict=True):
                own[key] = summarise(runs, trial.model.strata)
    return [(p, replace(o, by_truth=own)) for (p, o), own in zip(evaluated, by_truth, strict=True)]


def with_other_responses(study: Study, evaluated: Evaluated) -> list[Option]:
    """Return the options with their performance under each other shape of the hunters' response."""
    procedures, options = [each for each, _ in evaluated], [each for _, each in evaluated]
    trial, strata = study.small_trial, study.small_trial.model.strata
    for key, response in study.inputs.other_responses.items():
        errors = replace(trial.errors(), response=response)
        usual, *runs = trial.side_by_side([study.current, *procedures], errors=errors)
        for row, (option, own) in enumerate(zip(options, runs, strict=True)):
            is_comparable = option.reference and not option.meets_another_truth
            gap = {key: summarise(own, strata, usual)} if is_comparable else {}
            options[row] = replace(
                option,
                by_truth=option.by_truth | {key: summarise(own, strata)},
                difference_by_response=option.difference_by_response | gap,
            )
    return options


def under_three_stages(study: Study, own: ManagementProcedure) -> Iterator[Option]:
    """Evaluate the current strategy and the three-stage model's `own` under that model."""
    settings, stages, generator = study.settings, study.inputs.stages, generator_for(study.settings)
    assert stages is not None
    chosen = generator.integers(stages.draws.survival_sd.size, size=settings.simulation.runs)
    mays = (study.inputs.mays, study.inputs.recent_mays)
    trial = Trial(settings, "three-stage", stages.draws.taken(chosen), generator, *mays)
    current = partial(translated, study.plan.rule, partial(merged, len(study.fitted.birds)))
    for key, name, rule in (
        ("current-three-stage-true", "Three stages true: current", current),
        ("three-stage-true", "Three stages true: its own", own.rule),
    ):
        yield trial.evaluate(ManagementProcedure(name, rule), "three-stage", key)
