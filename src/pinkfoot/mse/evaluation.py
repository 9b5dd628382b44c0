"""Evaluate a year's options. Each public function is one costly step, for the cache to keep."""

from collections.abc import Iterator
from dataclasses import replace

from pinkfoot.core.errors import PinkfootError
from pinkfoot.core.progress import step
from pinkfoot.mse.catalogue import BY_QUESTION, QUESTIONS, BuiltIn, MainOption, Question
from pinkfoot.mse.procedures import built, procedure_of
from pinkfoot.mse.results import Option, Unanswered
from pinkfoot.mse.robustness_trials import under_three_stages, with_other_responses, with_robustness
from pinkfoot.mse.settings import OptionChoice
from pinkfoot.mse.study import Study, TrialInputs
from pinkfoot.mse.trial import ManagementProcedure
from pinkfoot.mse.value_of_information import fewer_surveys, growth_known, other_errors
from pinkfoot.strategy.quota_rule import advised_quota

Answer = Option | Unanswered


def built_in_options(inputs: TrialInputs) -> list[Answer]:
    """Evaluate the current strategy, the catalogue, and what better knowledge would add."""
    with step(f"Comparing management options over {inputs.settings.simulation.runs:,} runs"):
        study, fitted = Study(inputs), inputs.fitted
        advice = advised_quota(inputs.settings, fitted.dynamics, fitted.state(), fitted.thaw_days)
        current = replace(study.trial.options[0], quota_now=round(float(advice)))
        answers: list[Answer] = [current]
        main, rest = [(study.current, current)], list[tuple[ManagementProcedure, Option]]()

        def evaluated(question: Question, entry: BuiltIn) -> Iterator[Option]:
            if procedure := built(study, entry):
                option = study.evaluate(procedure, question, entry.id)
                (main if isinstance(entry, MainOption) else rest).append((procedure, option))
                yield option
                if question == "three-stage":
                    yield from under_three_stages(study, procedure)

        for question, entries in BY_QUESTION.items():
            for entry in entries:
                answers += _attempt(question, entry.id, evaluated(question, entry))
        for part in (other_errors, fewer_surveys, growth_known):
            answers += _attempt("knowledge", QUESTIONS["knowledge"], part(study))
        # The main options go through the robustness trials, and all under the hunters' shapes.
        tried = with_other_responses(study, [*with_robustness(study, main), *rest])
        by_id = {each.id: each for each in tried}
        return [by_id.get(each.id, each) if isinstance(each, Option) else each for each in answers]


def _attempt(question: Question, name: str, options: Iterator[Option]) -> Iterator[Answer]:
    """Yield the options as far as they can be evaluated, and then the reason for stopping."""
    try:
        yield from options
    except PinkfootError as error:
        yield Unanswered(question, name, str(error))


def one_option(inputs: TrialInputs, choice: OptionChoice) -> Answer:
    """Evaluate an option by itself, with the robustness trials. The caller gives it its id."""
    name = choice if isinstance(choice, str) else choice.name
    with step(f"Judging the option {name!r}"):
        try:
            study = Study(inputs)
            procedure = procedure_of(study, choice)
            evaluated = [(procedure, study.evaluate(procedure, "own", "own"))]
            return with_other_responses(study, with_robustness(study, evaluated))[0]
        except PinkfootError as error:
            return Unanswered("own", name, str(error))


def adopted_procedure(inputs: TrialInputs, choice: OptionChoice) -> ManagementProcedure:
    with step("Solving the adopted rule"):
        return procedure_of(Study(inputs, any_state=True), choice)
