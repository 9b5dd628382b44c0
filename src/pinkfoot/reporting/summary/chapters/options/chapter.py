"""The chapter's variables, flags, tables and figures."""

from collections.abc import Callable, Sequence

from pinkfoot.assessment.comparison_text import assumptions, findings, outlook, verdicts
from pinkfoot.assessment.comparison_text.measures import MAIN, level, range_of, row
from pinkfoot.core.formatting import decimal, percent, whole, year_spans
from pinkfoot.mse.catalogue import Question
from pinkfoot.mse.measures import CLEAR_ERRORS
from pinkfoot.mse.results import OPERATING_MODELS, Option, StrategyEvaluation, Unanswered
from pinkfoot.rendering.content import Content, Strong, Table, true_flags
from pinkfoot.reporting.summary.chapters.options import figures

_DECIDING, _SCORED = (*MAIN, "now"), (*MAIN, "score")
# For each question: its findings, and the columns of a table that prose may ask for.
_SECTIONS: dict[Question, tuple[Callable[[StrategyEvaluation], list[str]], Sequence[str]]] = {
    "steady": (findings.steady, _SCORED),
    "cycle": (findings.cycle, _SCORED),
    "optimisation": (findings.optimisation, _SCORED),
    "objective": (findings.objective, _DECIDING),
    "three-stage": (findings.three_stage, _SCORED),
    "knowledge": (findings.knowledge, ("within", "runaway", "collapse", "misjudged", "biased")),
    "own": (findings.own, _SCORED),
}
# The other columns are headed by their measure's name.
_HEADINGS = {
    "harvest": "Mean bag",
    "within": "In range",
    "misjudged": "Estimate’s error",
    "biased": "If counts are 20% high",
}
_BY_MODEL = ("current", "penalty-moderate", "cycle-3", "onto-goal", "constant-rate")
_MOST_LAST_QUOTAS = 7


def content(result: StrategyEvaluation | Unanswered, distributions: bool = False) -> Content:
    """Return the chapter. With `distributions`, the published parameters are redrawn yearly."""
    if isinstance(result, Unanswered):
        return Content({"options_failure": result.reason})
    chapter = _outlook(result)
    return chapter.add(_comparison(result, distributions)) if result.options else chapter


def _outlook(result: StrategyEvaluation) -> Content:
    """Return the next ten years, which a draft has too."""
    variables = {
        "options_bag_limit": result.bag_limit.in_words(),
        "options_responses": assumptions.other_responses(result),
        "options_population": whole(result.population, 100),
        "options_years": str(result.simulation.years),
    }
    is_narrowed = result.model == "nine" or result.source == "published"
    return Content(
        variables,
        figures={"options-paths": figures.paths(result)},
        lists={"options-outlook": outlook.findings(result)},
        flags=true_flags(options=True, options_narrowed=is_narrowed),
    )


def _comparison(result: StrategyEvaluation, distributions: bool) -> Content:
    chapter, trouble = Content(_variables(result)), verdicts.trouble(result)
    chapter.variables["options_trouble"] = trouble
    main = verdicts.short_list(result)
    rest = [each for each in result.options if each not in main and each.question != "knowledge"]
    chapter.tables["options"] = _levels(result, main, _DECIDING)
    chapter.tables["options-others"] = _levels(result, rest, _DECIDING)
    chapter.figures |= {
        "options": figures.trade_off(result),
        "options-example": figures.example(result),
        "options-truths": figures.robustness(result),
    }
    given = verdicts.verdicts(result)
    chapter.lists |= {
        "options-verdicts": [*filter(None, [verdicts.adopted(result)]), *given],
        "options-further": verdicts.further(result),
        "options-headlines": verdicts.headlines(result),
        "options-notes": [*assumptions.assumptions(result), *assumptions.notes(result.options)],
    }
    for question in _SECTIONS:
        chapter.add(_section(result, question, given))
    if bound := [option for option in result.options if option.quota_after]:
        chapter.tables["options-after"] = _after_last_year(bound)
    if result.weights:
        chapter.tables["options-models"] = _by_model(result)
    chapter.flags |= true_flags(
        options_shapes=bool(result.outlook.by_response),
        options_after=bool(bound),
        options_unissued=any(each.quota_now is None for each in bound),
        options_by_model=bool(result.weights),
        options_given=bool(chapter.lists["options-own"]),
        options_trouble=bool(trouble),
        options_away=abs(result.population - result.objective.goal) > result.objective.width,
        options_published=(result.model, result.source) == ("ipm", "published")
        and not distributions,
        options_posterior=result.model == "ipm" and (result.source != "published" or distributions),
        options_beyond=any(each.quota_now is None for each in result.answering("cycle")),
        options_warmer=any("extra_thaw_days" in each.definition for each in result.options),
        options_other_truth=any(each.meets_another_truth for each in result.options),
        options_recent=bool(result.recent_mays),
    )
    return chapter


def _section(result: StrategyEvaluation, question: Question, given: Sequence[str]) -> Content:
    """Return one question's table, and those of its findings that are not `given` already."""
    (found, columns), name = _SECTIONS[question], f"options-{question}"
    options = result.answering(question)
    news = [text for text in found(result) if text not in given]
    news += [each.in_words() for each in result.unanswered if each.question == question]
    section = Content(lists={name: news})
    if options:
        section.tables[name] = _levels(result, options, columns)
        section.flags.add(name.replace("-", "_"))
    return section


def _variables(result: StrategyEvaluation) -> dict[str, str]:
    objective, assumed = result.objective, result.simulation
    truth = {
        "published": "the IPM with its published estimates",
        "data": "one draw from the IPM’s posterior",
        "draws": "one of the supplied draws",
    }
    nine = "one of the nine models, and the runs are averaged by the models’ weights"
    return {
        "options_year": str(result.year),
        "options_truth": truth[result.source] if result.model == "ipm" else nine,
        "options_model": OPERATING_MODELS[result.model],
        "options_range": range_of(objective.goal, objective.width),
        "options_collapse": whole(objective.goal / 2),
        "options_runaway": whole(2 * objective.goal),
        "options_runs": f"{result.options[0].runs:,}",
        "options_settling": str(result.settling_years),
        "options_count_error": assumptions.share(assumed.count_error),
        "options_bag_error": assumptions.share(assumed.bag_error),
        "options_bag_share": percent(assumed.bag_share),
        "options_recent_mays": year_spans(result.recent_mays),
        "options_clear": str(CLEAR_ERRORS),
        "options_far": str(verdicts.FAR),
        "options_model_error": _largest_error(result.options, "by_model"),
        "options_truth_error": _largest_error(result.options, "by_truth"),
        "options_errors": assumptions.largest_errors(result.options),
    }


def _largest_error(options: Sequence[Option], field: str) -> str:
    """Return the largest Monte Carlo error of the years in range `by_model` or `by_truth`."""
    errors = (each.within.error for option in options for each in getattr(option, field).values())
    return decimal(100 * max(errors, default=0), 1)


def _levels(result: StrategyEvaluation, options: Sequence[Option], names: Sequence[str]) -> Table:
    """Return the options' values, each group under its reference in bold."""
    rows: list[list[str]] = []
    for reference in (each for each in result.options if each.reference is None):
        compared = [each for each in options if each.reference == reference.id]
        if compared or reference in options:
            rows.append([Strong(cell) for cell in row(result, reference, names)])
            rows += [row(result, each, names) for each in compared]
    headings = {**_HEADINGS, "now": f"Quota in {result.year}"}
    return Table(["Option", *(headings.get(name, name.capitalize()) for name in names)], rows)


def _after_last_year(options: Sequence[Option]) -> Table:
    """Return this year's quota under each cap or penalty, for a few evenly spaced last quotas."""
    last = sorted({quota for option in options for quota in option.quota_after})
    steps = max(len(last) - 1, 1)
    strides = [n for n in range(1, steps + 1) if steps // n < _MOST_LAST_QUOTAS]
    even = [n for n in strides if steps % n == 0 and steps // n > 2]
    shown = last[:: (even or strides)[0]]
    rows = [[each.name, *(whole(each.quota_after.get(q)) for q in shown)] for each in options]
    return Table(["Last year’s quota:", *map(whole, shown)], rows)


def _by_model(result: StrategyEvaluation) -> Table:
    """Return the years in range under each of the nine models."""
    options = [option for option in map(result.find, _BY_MODEL) if option]
    rows = [
        [model, decimal(weight, 2), *(level(each.by_model[model], "within") for each in options)]
        for model, weight in result.weights.items()
    ]
    return Table(["True model", "Weight", *(option.name for option in options)], rows)
