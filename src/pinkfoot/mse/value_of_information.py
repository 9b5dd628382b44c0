"""What each survey, a better count, a bag on target and knowledge of the true model are worth."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pinkfoot.decisions.value_of_information import WEIGHTED
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.dynamics.nine_models import MODELS, WeightedModels
from pinkfoot.mse.closed_loop import ManagementErrors
from pinkfoot.mse.operating_models import IpmOperatingModel, NineOperatingModel, without_count_error
from pinkfoot.mse.replicates import SETTLING_YEARS
from pinkfoot.mse.results import LEAST_SCORE, Definition, Option, ValueOfInformation
from pinkfoot.mse.robustness_trials import HIGH_COUNTS, conditions_of
from pinkfoot.mse.settings import TrialSettings
from pinkfoot.mse.sizes import USUAL_STEPS, affordable, coarse_problem, thinning_note
from pinkfoot.mse.study import Study
from pinkfoot.mse.trial import ManagementProcedure, Trial, generator_for, replicates_for
from pinkfoot.strategy.control_rules import Lookup, by_group
from pinkfoot.strategy.partial_control import HarvestResponse
from pinkfoot.strategy.planner import Planner
from pinkfoot.strategy.value_of_information import compare_models

# A lighter model adds less than this share of a year's reward to the EVPI.
LEAST_WEIGHT = 1e-4
GROWTH_CLASSES = 5


STREAMS = {
    "november_count": "November count",
    "may_count": "May count",
    "mark_resight": "mark–resight",
}


def _with(
    study: Study, key: str, name: str, errors: ManagementErrors, definition: Definition
) -> Option:
    policy = ManagementProcedure("knowledge", key, name, study.plan.rule, definition=definition)
    return study.trial.judge(policy, errors)


def precision(study: Study) -> Iterator[Option]:
    """Judge the current strategy with other errors in the counts and the bag."""
    usual, filter = study.trial.errors(), study.filter
    error = filter.surveys.may_count.error if filter else usual.count
    cases = {
        "count-worse": ("Count error doubled", 2.0),
        "count-better": ("Count error halved", 0.5),
        "count-exact": ("Exact count", 0.0),
    }
    for key, (name, factor) in cases.items() if error else ():
        scaled = filter and replace(filter, surveys=filter.surveys.scaled(factor))
        errors = replace(usual, count=factor * usual.count, filter=scaled)
        yield _with(study, key, name, errors, {"count_error": factor * error})
    exact, definition = (
        replace(usual, response=HarvestResponse()),
        {"bag_error": 0.0, "bag_share": 1.0},
    )
    yield _with(study, "bag-exact", "Bag exactly the quota", exact, {**definition})


def streams(study: Study) -> Iterator[Option]:
    """Judge the current strategy on fewer surveys; also if the counts run high, unknown to all."""
    if not (filter := study.filter):
        return
    usual, biased = study.trial.errors(), conditions_of(study.case, HIGH_COUNTS)
    raw = replace(usual, count=filter.surveys.may_count.error, filter=None)
    cases: list[tuple[str, str, ManagementErrors, Definition]] = [
        ("count-raw", "May count alone, no model", raw, {})
    ]
    for stream, words in STREAMS.items():
        for key, name, every in (
            ("dropped", f"No {words}", 0),
            ("alternate", f"{words[0].upper()}{words[1:]} every 2 years", 2),
        ):
            thinned = {stream: replace(getattr(filter.surveys, stream), every=every)}
            fewer = replace(filter, surveys=replace(filter.surveys, **thinned))
            key = f"{stream.replace('_', '-')}-{key}"
            cases.append((key, name, replace(usual, filter=fewer), {f"{stream}_every": every}))
    for key, name, errors, definition in cases:
        option = _with(study, key, name, errors, definition)
        high = (
            {HIGH_COUNTS: study.small_trial.under(study.current, biased, errors)} if biased else {}
        )
        yield replace(option, by_truth=high)


def growth_known(study: Study) -> Iterator[Option]:
    """Give each fifth of the IPM's posterior, by growth rate, the strategy of its own draws."""
    truth = study.trial.plain.truth
    if not (study.fitted.posterior and isinstance(truth, IpmOperatingModel)) or truth.pool:
        return
    edges = np.linspace(0, len(truth.draws), GROWTH_CLASSES + 1).astype(int)
    classes = [slice(*edge) for edge in pairwise(edges)]
    tables = [IpmTable.of(truth.draws.taken(runs)) for runs in classes]
    rules = [Planner(replace(study.planner.problem, dynamics=t)).plan().rule for t in tables]
    known = by_group(rules, classes)
    yield study.trial.judge(
        ManagementProcedure("knowledge", "growth-known", "Growth rate known", known)
    )


def model_known(
    settings: TrialSettings, weights: tuple[float, ...], recent_mays: tuple[float, ...]
) -> tuple[list[Option], ValueOfInformation]:
    """Set the weighted strategy of the nine models against the strategy of the true one."""
    kept = {m: weight for m, weight in zip(MODELS, weights, strict=True) if weight >= LEAST_WEIGHT}
    models, shares = tuple(kept), tuple(weight / sum(kept.values()) for weight in kept.values())
    belief = WeightedModels(shares, models)
    weighted = affordable(coarse_problem(settings, belief, USUAL_STEPS))
    named = {model.name: share for model, share in zip(models, shares, strict=True)}
    strategies, table = compare_models(
        lambda each: replace(weighted, dynamics=WeightedModels(each, models)),
        named,
        SETTLING_YEARS + settings.simulation.years,
    )
    rules = {name: Lookup.of(each.problem, each.policy) for name, each in strategies.items()}

    assumed, note = settings.simulation, thinning_note(weighted, settings)
    truth = NineOperatingModel(without_count_error(belief, assumed.count_error), assumed.runs)
    replicates = replicates_for(settings, truth, generator_for(settings))
    trial = Trial(settings, "nine", replicates, recent_mays)
    informed = by_group([rules[name] for name in named], [group.runs for group in truth.groups])
    options = [
        trial.judge(ManagementProcedure("knowledge", key, f"Nine models: {name}", rule, note=note))
        for key, name, rule in (
            ("models-weighted", "weighted", rules[WEIGHTED]),
            ("model-known", "true one known", informed),
        )
    ]
    value, evpi = float(table.expected(shares).max()), table.evpi(shares)
    return options, ValueOfInformation(
        named, value, evpi, evpi / value if value > LEAST_SCORE else None
    )
