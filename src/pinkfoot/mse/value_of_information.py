"""The value of information: of each survey, of smaller errors, and of knowing the true model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pinkfoot.core.formatting import capital
from pinkfoot.decisions.value_of_information import WEIGHTED
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.dynamics.nine_models import MODELS, NEGLIGIBLE_WEIGHT, WeightedModels
from pinkfoot.dynamics.outcomes import Discrete
from pinkfoot.mse.closed_loop import ManagementErrors
from pinkfoot.mse.measures import summarise
from pinkfoot.mse.operating_models import IpmOperatingModel, NineOperatingModel, without_count_error
from pinkfoot.mse.replicates import SETTLING_YEARS, generator_for
from pinkfoot.mse.results import LEAST_SCORE, Option, ValueOfInformation
from pinkfoot.mse.robustness_trials import HIGH_COUNTS, trial_conditions
from pinkfoot.mse.settings import TrialSettings
from pinkfoot.mse.study import USUAL_STEPS, Study, affordable, thinning_note
from pinkfoot.mse.trial import ManagementProcedure, Trial
from pinkfoot.strategy.control_rules import by_group
from pinkfoot.strategy.harvest import Planner, compare_models
from pinkfoot.strategy.partial_control import HarvestResponse
from pinkfoot.strategy.problem import HarvestProblem
from pinkfoot.strategy.quota_rule import problem_for

# A lighter model adds less than this share of a year's reward to the EVPI.
LEAST_WEIGHT = 1e-4
GROWTH_CLASSES = 5
_SURVEYS = {
    "november_count": "November count",
    "may_count": "May count",
    "mark_resight": "mark–resight",
}


def _current_with(
    study: Study, key: str, name: str, errors: ManagementErrors, **definition: float
) -> Option:
    procedure = ManagementProcedure(name, study.plan.rule, definition={**definition})
    return study.trial.evaluate(procedure, "knowledge", key, errors)


def other_errors(study: Study) -> Iterator[Option]:
    """Evaluate the current strategy with other observation and implementation errors."""
    usual, filter = study.trial.errors(), study.filter
    error = filter.surveys.may_count.error if filter else usual.count
    factors = {
        "count-worse": ("Count error doubled", 2.0),
        "count-better": ("Count error halved", 0.5),
        "count-exact": ("Exact count", 0.0),
    }
    for key, (name, factor) in factors.items() if error else ():
        scaled = filter and replace(filter, surveys=filter.surveys.scaled(factor))
        errors = replace(usual, count=factor * usual.count, filter=scaled)
        yield _current_with(study, key, name, errors, count_error=factor * error)
    name, exact = "Bag exactly the quota", replace(usual, response=HarvestResponse())
    yield _current_with(study, "bag-exact", name, exact, bag_error=0.0, bag_share=1.0)


def fewer_surveys(study: Study) -> Iterator[Option]:
    """Evaluate the current strategy on fewer surveys; also if the counts run high unnoticed."""
    if not (filter := study.filter):
        return
    usual, small = study.trial.errors(), study.small_trial
    biased = trial_conditions(study.inputs).get(HIGH_COUNTS)

    def evaluated(key: str, name: str, errors: ManagementErrors, **definition: float) -> Option:
        option = _current_with(study, key, name, errors, **definition)
        if not biased:
            return option
        (runs,) = small.side_by_side([study.current], biased[1], errors)
        return replace(option, by_truth={HIGH_COUNTS: summarise(runs, small.model.strata)})

    raw = replace(usual, count=filter.surveys.may_count.error, filter=None)
    yield evaluated("count-raw", "May count alone, no model", raw)
    for survey, words in _SURVEYS.items():
        for how, name, every in (
            ("dropped", f"No {words}", 0),
            ("alternate", f"{capital(words)} every 2 years", 2),
        ):
            thinned = {survey: replace(getattr(filter.surveys, survey), every=every)}
            fewer = replace(filter, surveys=replace(filter.surveys, **thinned))
            key = f"{survey.replace('_', '-')}-{how}"
            yield evaluated(key, name, replace(usual, filter=fewer), **{f"{survey}_every": every})


def growth_known(study: Study) -> Iterator[Option]:
    """Give each fifth of the IPM's posterior, by growth rate, the strategy of its own draws."""
    model = study.trial.model
    if not (study.fitted.posterior and isinstance(model, IpmOperatingModel)) or model.pool:
        return
    edges = np.linspace(0, len(model.draws), GROWTH_CLASSES + 1).astype(int)
    classes = [slice(*edge) for edge in pairwise(edges)]
    tables = [IpmTable.of(model.draws.taken(runs)) for runs in classes]
    rules = [Planner(replace(study.planner.problem, dynamics=t)).plan().rule for t in tables]
    informed = ManagementProcedure("Growth rate known", by_group(rules, classes))
    yield study.trial.evaluate(informed, "knowledge", "growth-known")


def model_known(
    settings: TrialSettings, weights: Sequence[float], mays: Discrete, recent_mays: Sequence[float]
) -> tuple[list[Option], ValueOfInformation]:
    """Set the weighted strategy of the nine models against the strategy of the true one."""
    kept = {m: weight for m, weight in zip(MODELS, weights, strict=True) if weight >= LEAST_WEIGHT}
    models, shares = tuple(kept), tuple(weight / sum(kept.values()) for weight in kept.values())
    mixture = WeightedModels(shares, models)
    weighted, named = affordable(problem_for(settings, mixture, steps=USUAL_STEPS)), mixture.by_name
    keeps_all = not any(NEGLIGIBLE_WEIGHT < weight < LEAST_WEIGHT for weight in weights)

    def problem_under(mix: tuple[float, ...]) -> HarvestProblem:
        """State it so that other weights, or the advice, can share its cached strategy."""
        if 1.0 in mix:
            return replace(weighted, dynamics=WeightedModels((1.0,), (models[mix.index(1.0)],)))
        return replace(weighted, dynamics=WeightedModels((*weights,)) if keeps_all else mixture)

    years = SETTLING_YEARS + settings.simulation.years
    strategies, table = compare_models(problem_under, named, years, lambda p: Planner(p).optimal())
    rules = {name: each.rule for name, each in strategies.items()}

    assumed, note = settings.simulation, thinning_note(weighted, settings)
    model = NineOperatingModel(without_count_error(mixture, assumed.count_error), assumed.runs)
    trial = Trial(settings, "nine", model, generator_for(settings), mays, recent_mays)
    informed = by_group([rules[name] for name in named], [each.runs for each in model.strata])
    for key, name, rule in (
        ("models-weighted", "Nine models: weighted", rules[WEIGHTED]),
        ("model-known", "Nine models: true one known", informed),
    ):
        trial.evaluate(ManagementProcedure(name, rule, note=note), "knowledge", key)
    value, evpi = float(table.expected(shares).max()), table.evpi(shares)
    share = evpi / value if value > LEAST_SCORE else None
    return trial.options, ValueOfInformation(named, value, evpi, share)
