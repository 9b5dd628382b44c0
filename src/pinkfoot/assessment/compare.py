"""Management options side by side: the published questions, and the user's own."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from pinkfoot.assessment.arguments import check_draws, checked_model
from pinkfoot.assessment.comparison_text.view import comparison_view
from pinkfoot.assessment.decision_rule import RuleInForce, in_force, quota_by_rule
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.fitting.weights import weights_for
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import DataPath, DrawsPath, load_inputs
from pinkfoot.assessment.trial_inputs import (
    OptionChoice,
    procedure_of,
    stage_model,
    trial_inputs_for,
)
from pinkfoot.core.cache import cached
from pinkfoot.core.cautions import Caution
from pinkfoot.core.display import View, frame
from pinkfoot.core.errors import PinkfootError
from pinkfoot.core.progress import step
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.monitoring.plausibility import odd_quotas
from pinkfoot.monitoring.table import QUOTA
from pinkfoot.mse import three_stage, value_of_information
from pinkfoot.mse.catalogue import QUESTION_OF, built_in
from pinkfoot.mse.conditioning import bag_limit, recent_mays
from pinkfoot.mse.outlook import outlook
from pinkfoot.mse.replicates import SETTLING_YEARS
from pinkfoot.mse.results import (
    QUESTIONS,
    Option,
    Outlook,
    Question,
    StrategyEvaluation,
    Unanswered,
    ValueOfInformation,
)
from pinkfoot.mse.robustness_trials import TRIED, scenarios, stressed
from pinkfoot.mse.settings import PUBLISHED_RULE, OptionSettings
from pinkfoot.mse.study import Study, TrialInputs
from pinkfoot.strategy.model import FittedModel
from pinkfoot.strategy.quota_rule import advised_quota

if TYPE_CHECKING:
    from pandas import DataFrame

Answer = Option | Unanswered


class Comparison(StrategyEvaluation):
    """Management options side by side: what `compare` returns."""

    @property
    def table(self) -> "DataFrame":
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
    """Judge the built-in management options, and those in `year`'s settings, by simulation.

    `model` is "nine" or "ipm". `draws` and `refit` are as for `quota`.
    """
    check_draws(draws, checked_model(model), refit)
    inputs = load_inputs(
        year, data, checked_model(model), seed, draws=draws, engine=engine
    ).with_engine()
    fitted = fitted_model(inputs, refit=refit)
    return comparison_for(inputs, fitted, refit)


def comparison_for(inputs: Inputs, fitted: FittedModel, refit: bool = False) -> Comparison:
    """Return the comparison. Its parts are cached apart, so a new option costs only itself."""
    settings, adopted = inputs.settings, in_force(inputs, fitted)
    quota = round(float(quota_by_rule(inputs, fitted, fitted.state(), fitted.thaw_days)))
    case = replace(
        trial_inputs_for(inputs, fitted), last_quota=inputs.table.value(QUOTA, inputs.year - 1)
    )
    answers: list[Answer] = []
    try:
        with_stages = replace(case, stages=stage_model(inputs))
    except PinkfootError as error:
        with_stages, answers = case, [Unanswered("three-stage", three_stage.NAME, str(error))]
    answers += cached(_built_in, with_stages)
    models_known, information, cautions = _model_knowledge(inputs, case, refit)
    answers += models_known
    for number, option in enumerate(settings.options, 1):
        own = cached(_alone, case, option)
        answers.append(replace(own, id=f"own-{number}") if isinstance(own, Option) else own)
    if adopted:
        answers = [_as_adopted(each, adopted, with_stages, quota) for each in answers]
    answers.sort(key=lambda answer: list(QUESTIONS).index(answer.question))
    filter = Study(case).filter
    return Comparison(
        inputs.year,
        fitted.model,
        fitted.source,
        round(fitted.population),
        _nine_weights(fitted),
        settings.objective,
        case.settings.simulation,
        SETTLING_YEARS,
        settings.seed,
        tuple(answer for answer in answers if isinstance(answer, Option)),
        information,
        tuple(answer for answer in answers if isinstance(answer, Unanswered)),
        fitted.quota_is,
        bag_limit(inputs.table, settings.simulation),
        filter.surveys if filter else None,
        recent_mays(inputs.table),
        scenarios(case),
        adopted.id if adopted else PUBLISHED_RULE,
        cached(_outlook, adopted.case, adopted.choice, quota, adopted.past, adopted.year_of_cycle)
        if adopted
        else cached(_outlook, case, PUBLISHED_RULE, quota, (), 0),
        **inputs.about((*fitted.cautions, *cautions, *odd_quotas(inputs.table, "issued-quota"))),
    )


def comparison_or_reason(inputs: Inputs, fitted: FittedModel) -> Comparison | Unanswered:
    """The advice does not rest on the comparison, so its failure must not stop a report."""
    try:
        return comparison_for(inputs, fitted)
    except PinkfootError as error:
        return Unanswered("current", QUESTIONS["current"], str(error))


def _nine_weights(fitted: FittedModel) -> dict[str, float]:
    belief = fitted.dynamics
    if not isinstance(belief, WeightedModels):
        return {}
    return {model.name: weight for model, weight in zip(belief.models, belief.weights, strict=True)}


def _attempt(question: Question, name: str, judged: Callable[[], Iterable[Option]]) -> list[Answer]:
    """Return the options as far as they could be judged, and then the reason for stopping."""
    answers: list[Answer] = []
    try:
        for option in judged():
            answers.append(option)
    except PinkfootError as error:
        answers.append(Unanswered(question, name, str(error)))
    return answers


def _built_in(case: TrialInputs) -> list[Answer]:
    with step(f"Comparing management options over {case.settings.simulation.runs:,} runs"):
        study, fitted = Study(case), case.fitted
        advice = advised_quota(case.settings, fitted.dynamics, fitted.state(), fitted.thaw_days)
        current = replace(study.reference, quota_now=round(float(advice)))
        answers: list[Answer] = [stressed(study, study.current, current)]
        for key, question in QUESTION_OF.items():
            answers += _attempt(question, key, partial(_judged, study, key))
        for part in (
            value_of_information.precision,
            value_of_information.streams,
            value_of_information.growth_known,
        ):
            answers += _attempt("knowledge", QUESTIONS["knowledge"], partial(part, study))
        return answers


def _judged(study: Study, key: str) -> Iterable[Option]:
    if procedure := built_in(study, key):
        option = study.judge(procedure)
        yield stressed(study, procedure, option) if key in TRIED else option
        if key == "three-stage":
            yield from three_stage.under_its_truth(study, procedure)


def _alone(case: TrialInputs, choice: OptionChoice) -> Answer:
    name = choice.name if isinstance(choice, OptionSettings) else choice
    with step(f"Judging the option {name!r}"):
        try:
            study = Study(case)
            procedure = procedure_of(study, choice)
            return stressed(study, procedure, study.judge(procedure))
        except PinkfootError as error:
            return Unanswered("own", name, str(error))


def _as_adopted(answer: Answer, adopted: RuleInForce, case: TrialInputs, quota: int) -> Answer:
    """The adopted option is tried under every truth, and may be in the middle of a cycle."""
    if not (isinstance(answer, Option) and answer.id == adopted.id):
        return answer
    tried = answer if answer.by_truth else cached(_alone, case, adopted.choice)
    return replace(tried if isinstance(tried, Option) else answer, quota_now=quota)


def _outlook(
    case: TrialInputs, choice: OptionChoice, quota: int, past: tuple[float, ...], year: int
) -> Outlook:
    study = Study(case)
    return outlook(study, procedure_of(study, choice).rule, quota, past, year)


def _model_knowledge(
    inputs: Inputs, case: TrialInputs, refit: bool
) -> tuple[list[Answer], ValueOfInformation | None, tuple[Caution, ...]]:
    """Return the worth of knowing the true one of the nine models, and their weights' cautions."""
    try:
        found = weights_for(inputs, refit)
        weights = tuple(found.weights.values())
        options, worth = cached(
            value_of_information.model_known, case.settings, weights, case.recent_mays
        )
    except PinkfootError as error:
        return [Unanswered("knowledge", "Knowing the true model", str(error))], None, ()
    return [*options], worth, found.cautions
