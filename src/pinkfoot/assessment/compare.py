"""Management options side by side: the published questions, and the user's own."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import fields, replace

from pinkfoot.assessment.arguments import check_draws, checked_model
from pinkfoot.assessment.basis import basis_for
from pinkfoot.assessment.fitting.sub_models import state_space_fit
from pinkfoot.assessment.fitting.weights import weights_for
from pinkfoot.assessment.inputs import DataPath, DrawsPath, Inputs, load_inputs
from pinkfoot.assessment.settings.schema import Settings
from pinkfoot.cache import cached
from pinkfoot.cautions import Caution
from pinkfoot.dynamics.nine import WeightedModels
from pinkfoot.errors import InputError, PinkfootError
from pinkfoot.estimation.engines.choice import Engine
from pinkfoot.estimation.three_stage.fit import LOGNORMAL
from pinkfoot.evaluation.choices import OptionSettings
from pinkfoot.evaluation.closed_loop import SETTLING_YEARS
from pinkfoot.evaluation.options import knowledge, questions
from pinkfoot.evaluation.options.results import (
    QUESTIONS,
    Comparison,
    Information,
    Option,
    Question,
    Unanswered,
)
from pinkfoot.evaluation.options.study import Study
from pinkfoot.evaluation.options.three_stage import NAME, StageBasis, three_stage
from pinkfoot.evaluation.stages import StageDraws
from pinkfoot.evaluation.truths import USUAL_YOUNG
from pinkfoot.formatting import year_spans
from pinkfoot.strategy.basis import Basis

_log = logging.getLogger(__name__)
Answer = Option | Unanswered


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
    inputs = load_inputs(year, data, checked_model(model), seed, draws=draws)
    resolved = inputs.engine(engine)
    basis = basis_for(inputs, refit=refit, engine=resolved.name)
    return comparison_for(inputs, basis, resolved, refit)


def comparison_for(inputs: Inputs, basis: Basis, engine: Engine, refit: bool = False) -> Comparison:
    """Return the comparison. Its parts are cached apart, so a new option costs only itself."""
    settings = inputs.settings
    shared = settings.model_copy(update={"options": (), "title": "", "published": None})
    bare = replace(basis, cautions=())
    answers: list[Answer] = []
    try:
        stages = stage_basis(inputs, engine)
    except PinkfootError as error:
        stages, answers = None, [Unanswered("three-stage", NAME, str(error))]
    answers += cached(_built_in, shared, bare, stages)
    models_known, information, cautions = _model_knowledge(inputs, shared, refit)
    answers += models_known
    for number, option in enumerate(settings.options, 1):
        own = cached(_own, shared, bare, option)
        answers.append(replace(own, id=f"own-{number}") if isinstance(own, Option) else own)
    answers.sort(key=lambda answer: list(QUESTIONS).index(answer.question))
    return Comparison(
        inputs.year,
        basis.model,
        basis.source,
        round(basis.population),
        _nine_weights(basis),
        settings.objective,
        settings.simulation,
        SETTLING_YEARS,
        settings.seed,
        tuple(answer for answer in answers if isinstance(answer, Option)),
        information,
        tuple(answer for answer in answers if isinstance(answer, Unanswered)),
        basis.quota_is,
        **inputs.about((*basis.cautions, *cautions)),
    )


def comparison_or_reason(inputs: Inputs, basis: Basis, engine: Engine) -> Comparison | Unanswered:
    """The advice does not rest on the comparison, so its failure must not stop a report."""
    try:
        return comparison_for(inputs, basis, engine)
    except PinkfootError as error:
        return Unanswered("current", QUESTIONS["current"], str(error))


def _nine_weights(basis: Basis) -> dict[str, float]:
    belief = basis.dynamics
    if not isinstance(belief, WeightedModels):
        return {}
    return {model.name: weight for model, weight in zip(belief.models, belief.weights, strict=True)}


def _attempt(question: Question, options: Callable[[], Iterable[Option]]) -> list[Answer]:
    """Return the options as far as they could be judged, and then the reason for stopping."""
    answers: list[Answer] = []
    try:
        for option in options():
            answers.append(option)
    except PinkfootError as error:
        answers.append(Unanswered(question, QUESTIONS[question], str(error)))
    return answers


def _built_in(settings: Settings, basis: Basis, stages: StageBasis | None) -> list[Answer]:
    _log.info("Comparing management options over %s runs.", f"{settings.simulation.runs:,}")
    study = Study(settings, basis)
    return [
        study.current,
        *_attempt("steady", lambda: questions.steady(study)),
        *_attempt("cycle", lambda: questions.cycle(study)),
        *_attempt("optimisation", lambda: questions.optimisation(study)),
        *_attempt("objective", lambda: questions.objective(study)),
        *_attempt("three-stage", lambda: three_stage(study, stages) if stages else ()),
        *_attempt("knowledge", lambda: knowledge.precision(study)),
        *_attempt("knowledge", lambda: knowledge.growth_known(study)),
    ]


def _own(settings: Settings, basis: Basis, option: OptionSettings) -> Answer:
    _log.info("Judging the option %r.", option.name)
    try:
        return Study(settings, basis).solved("own", "own", option)
    except PinkfootError as error:
        return Unanswered("own", option.name, str(error))


def _model_knowledge(
    inputs: Inputs, settings: Settings, refit: bool
) -> tuple[list[Answer], Information | None, tuple[Caution, ...]]:
    """Return the worth of knowing the true one of the nine models, and their weights' cautions."""
    try:
        found = weights_for(inputs, refit)
        weights = tuple(found.weights.values())
        options, information = cached(knowledge.model_known, settings, weights)
    except PinkfootError as error:
        return [Unanswered("knowledge", "Knowing the true model", str(error))], None, ()
    return [*options], information, found.cautions


def stage_basis(inputs: Inputs, engine: Engine) -> StageBasis:
    """Fit model 4, with count error and yearly variation. The reviewers' own are far too sure."""
    try:
        fit = state_space_fit(inputs.table, LOGNORMAL, engine, inputs.settings.seed)
    except InputError as error:
        raise InputError(f"The three-stage model cannot be fitted: {error}.") from None
    seen = (inputs.table.value("proportion_young", inputs.year - back) for back in (2, 1))
    return StageBasis(
        StageDraws(*(fit.draws[field.name] for field in fields(StageDraws))),
        year_spans(fit.years.tolist()),
        tuple(USUAL_YOUNG if proportion is None else proportion for proportion in seen),
    )
