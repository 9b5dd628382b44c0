"""Management options side by side: the published questions, and the user's own."""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from pinkfoot.assessment.advice import chances_under
from pinkfoot.assessment.arguments import check_draws, checked_model
from pinkfoot.assessment.comparison_text.view import comparison_view
from pinkfoot.assessment.decision_rule import RuleInForce, in_force, quota_today
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.fitting.weights import weights_for
from pinkfoot.assessment.future_mays import outlook_mays
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import DataPath, DrawsPath, load_inputs
from pinkfoot.assessment.trial_inputs import stage_model, trial_inputs_for
from pinkfoot.assessment.weighing import weighed
from pinkfoot.core.cache import Task, cached
from pinkfoot.core.cautions import Caution
from pinkfoot.core.display import DataFrame, View, frame
from pinkfoot.core.errors import PinkfootError
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.monitoring.columns import QUOTA
from pinkfoot.monitoring.plausibility import odd_quotas
from pinkfoot.mse.catalogue import PUBLISHED_RULE, QUESTIONS, THREE_STAGE
from pinkfoot.mse.conditioning import bag_limit, recent_mays
from pinkfoot.mse.evaluation import Answer, built_in_options, one_option
from pinkfoot.mse.outlook import outlook
from pinkfoot.mse.replicates import SETTLING_YEARS
from pinkfoot.mse.results import USUAL, Option, StrategyEvaluation, Unanswered, ValueOfInformation
from pinkfoot.mse.robustness_trials import robustness_trials
from pinkfoot.mse.settings import by_id
from pinkfoot.mse.study import Study, TrialInputs
from pinkfoot.mse.value_of_information import model_known
from pinkfoot.strategy.model import FittedModel


class Comparison(StrategyEvaluation):
    """Management options side by side: what `compare` returns."""

    @property
    def table(self) -> DataFrame:
        """A row for each option by id, with the mean of each measure, and their errors."""
        return frame(map(_record, self.options), "id")

    def _view(self) -> View:
        return comparison_view(self)


def _record(option: Option) -> dict[str, Any]:
    keys = ("id", "name", "question", "truth", "quota_now", "reference")
    record = {key: getattr(option, key) for key in keys}
    for suffix, measures in (("", option.measures), ("_difference", option.difference)):
        for part, ending in (("mean", suffix), ("error", f"{suffix}_error")):
            for name in vars(option.measures):
                record[name + ending] = measures and getattr(getattr(measures, name), part)
    return record | {"runs": option.runs, "note": option.note}


def compare(
    year: int | None = None,
    data: DataPath = None,
    *,
    model: str | None = None,
    refit: bool = False,
    engine: str | None = None,
    seed: int | None = None,
    draws: DrawsPath = None,
) -> Comparison:
    """Evaluate the built-in management options, and those in `year`'s settings, by simulation.

    `model` is "nine" or "ipm". `draws` and `refit` are as for `quota`.
    """
    check_draws(draws, checked_model(model), refit)
    inputs = load_inputs(year, data, checked_model(model), seed, draws=draws, engine=engine)
    inputs = inputs.with_engine()
    fitted = fitted_model(inputs, refit=refit)
    found = comparison_for(inputs, fitted, refit)
    return replace(found, cautions=weighed(inputs, fitted, found.cautions).cautions)


def comparison_for(
    inputs: Inputs, fitted: FittedModel, refit: bool = False, with_options: bool = True
) -> Comparison:
    """Return the comparison, which without its options still has the outlook."""
    settings, adopted = inputs.settings, in_force(inputs, fitted)
    quota = quota_today(inputs, fitted)
    issued = inputs.table.value(QUOTA, inputs.year - 1)
    trials = replace(trial_inputs_for(inputs, fitted), last_quota=issued)
    answers, information, cautions = (
        _evaluated(inputs, trials, adopted, quota, refit) if with_options else ([], None, ())
    )
    filter, mays = Study(trials).filter, outlook_mays(inputs)
    rule_trials, choice = (adopted.trials, adopted.choice) if adopted else (trials, PUBLISHED_RULE)
    past, year_of_cycle = (adopted.past, adopted.year_of_cycle) if adopted else ((), 0)
    return Comparison(
        inputs.year,
        fitted.model,
        fitted.source,
        round(fitted.population),
        fitted.dynamics.by_name if isinstance(fitted.dynamics, WeightedModels) else {},
        settings.objective,
        trials.settings.simulation,
        SETTLING_YEARS,
        settings.seed,
        tuple(_with_risk(inputs, fitted, each) for each in answers if isinstance(each, Option)),
        information,
        tuple(answer for answer in answers if isinstance(answer, Unanswered)),
        fitted.quota_is,
        bag_limit(inputs.table, settings.simulation),
        filter.surveys if filter else None,
        recent_mays(inputs.table),
        robustness_trials(trials),
        adopted.id if adopted else PUBLISHED_RULE,
        cached(outlook, rule_trials, mays, choice, quota, past, year_of_cycle),
        **inputs.about((*fitted.cautions, *cautions, *odd_quotas(inputs.table, "issued-quota"))),
    )


def _with_risk(inputs: Inputs, fitted: FittedModel, option: Option) -> Option:
    if option.quota_now is None:
        return option
    chances = chances_under(fitted, option.quota_now, inputs.settings.objective)
    return replace(option, below_if_shot=chances.below)


def _evaluated(
    inputs: Inputs, trials: TrialInputs, adopted: RuleInForce | None, quota: int, refit: bool
) -> tuple[list[Answer], ValueOfInformation | None, tuple[Caution, ...]]:
    """Evaluate every option. The parts are cached apart, so a new option costs only itself."""

    @cache
    def knowing() -> tuple[Task[tuple[list[Option], ValueOfInformation]], tuple[Caution, ...]]:
        nine, mays = weights_for(inputs, refit), (trials.mays, trials.recent_mays)
        return Task(model_known, trials.settings, [*nine.weights.values()], *mays), nine.cautions

    answers: list[Answer] = []
    with suppress(PinkfootError):
        knowing()[0].start()
    try:
        with_stages = replace(trials, stages=stage_model(inputs))
    except PinkfootError as error:
        with_stages, answers = trials, [Unanswered("three-stage", THREE_STAGE.name, str(error))]
    answers += cached(built_in_options, with_stages)
    try:
        task, cautions = knowing()
        known, information = task.result()
        answers += known
    except PinkfootError as error:
        information, cautions = None, ()
        answers.append(Unanswered("knowledge", "Knowing the true model", str(error)))
    for key, option in by_id(inputs.settings.options).items():
        own = cached(one_option, trials, option)
        answers.append(replace(own, id=key) if isinstance(own, Option) else own)
    if adopted:
        answers = [_as_adopted(each, adopted, with_stages, quota) for each in answers]
    answers.sort(key=lambda answer: list(QUESTIONS).index(answer.question))
    return answers, information, cautions


def comparison_or_reason(
    inputs: Inputs, fitted: FittedModel, with_options: bool = True
) -> Comparison | Unanswered:
    """Return the comparison, or why it failed. The advice does not rest on it."""
    try:
        return comparison_for(inputs, fitted, with_options=with_options)
    except PinkfootError as error:
        return Unanswered("current", QUESTIONS["current"], str(error))


def _as_adopted(answer: Answer, adopted: RuleInForce, trials: TrialInputs, quota: int) -> Answer:
    """Give the adopted option its robustness trials, and its quota in the middle of a cycle."""
    if not (isinstance(answer, Option) and answer.id == adopted.id):
        return answer
    alone = answer if USUAL in answer.by_truth else cached(one_option, trials, adopted.choice)
    by_truth = alone.by_truth if isinstance(alone, Option) else {}
    return replace(answer, by_truth=by_truth, quota_now=quota)
