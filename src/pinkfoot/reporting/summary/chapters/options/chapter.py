"""The chapter's variables, flags, tables and figures."""

from collections.abc import Callable, Sequence

from pinkfoot.core.formatting import percent, whole, year_spans
from pinkfoot.mse.measures import CLEAR_ERRORS
from pinkfoot.mse.overview import MAIN, range_of
from pinkfoot.mse.results import TRUTHS, Comparison, Question, Unanswered
from pinkfoot.rendering.content import Content, holding
from pinkfoot.reporting.summary.chapters.options import (
    assumptions,
    figures,
    findings,
    outlook,
    tables,
    truths,
    verdicts,
)

_DECIDING, _SCORED = (*MAIN, "now"), (*MAIN, "score")
# For each question: its findings, and the columns of a table that prose may ask for.
_SECTIONS: dict[Question, tuple[Callable[[Comparison], list[str]], Sequence[str]]] = {
    "steady": (findings.steady, _SCORED),
    "cycle": (findings.cycle, _SCORED),
    "optimisation": (findings.optimisation, _SCORED),
    "objective": (findings.objective, _DECIDING),
    "three-stage": (findings.three_stage, _SCORED),
    "knowledge": (findings.knowledge, ("within", "runaway", "collapse", "misjudged", "biased")),
    "own": (findings.own, _SCORED),
}


def content(result: Comparison | Unanswered, distributions: bool = False) -> Content:
    """`distributions` says that the published parameters are drawn afresh each year."""
    if isinstance(result, Unanswered):
        return Content({"options_failure": result.reason})
    chapter, trouble = Content(_variables(result)), verdicts.trouble(result)
    chapter.variables["options_trouble"] = trouble or ""
    main = verdicts.short_list(result)
    rest = [each for each in result.options if each not in main and each.question != "knowledge"]
    chapter.tables["options"] = tables.levels(result, main, _DECIDING)
    chapter.tables["options-others"] = tables.levels(result, rest, _DECIDING)
    chapter.figures |= {
        "options": figures.trade_off(result),
        "options-example": figures.example(result),
        "options-truths": truths.figure(result),
        "options-paths": outlook.figure(result),
    }
    chapter.lists |= {
        "options-verdicts": [*filter(None, [verdicts.adopted(result)]), *verdicts.verdicts(result)],
        "options-headlines": verdicts.headlines(result),
        "options-outlook": outlook.findings(result),
        "options-notes": [*assumptions.assumptions(result), *assumptions.notes(result.options)],
    }
    for question in _SECTIONS:
        chapter.add(_section(result, question))
    if bound := [option for option in result.options if option.quota_after]:
        chapter.tables["options-after"] = tables.after_last_year(bound)
    if result.weights:
        chapter.tables["options-models"] = tables.by_model(result)
    chapter.flags |= holding(
        options=True,
        options_after=bool(bound),
        options_unissued=any(each.quota_now is None for each in bound),
        options_by_model=bool(result.weights),
        options_given=bool(chapter.lists["options-own"]),
        options_trouble=bool(trouble),
        options_away=abs(result.population - result.objective.goal) > result.objective.width,
        options_published=(result.model, result.source) == ("ipm", "published")
        and not distributions,
        options_posterior=result.model == "ipm" and (result.source != "published" or distributions),
        options_narrowed=result.model == "nine" or result.source == "published",
        options_beyond=any(each.quota_now is None for each in result.answering("cycle")),
        options_warmer=any("extra_thaw_days" in each.definition for each in result.options),
        options_other_truth=any(each.meets_another_truth for each in result.options),
        options_recent=bool(result.recent_mays),
    )
    return chapter


def _section(result: Comparison, question: Question) -> Content:
    """A finding that the verdicts give is not repeated."""
    (found, columns), name = _SECTIONS[question], f"options-{question}"
    options, given = result.answering(question), verdicts.verdicts(result)
    news = [text for text in found(result) if text not in given]
    section = Content(lists={name: [*news, *assumptions.unanswered(result, question)]})
    if options:
        section.tables[name] = tables.levels(result, options, columns)
        section.flags.add(name.replace("-", "_"))
    return section


def _variables(result: Comparison) -> dict[str, str]:
    objective, assumed = result.objective, result.simulation
    truth = {
        "published": "the IPM with its published estimates",
        "data": "one draw from the IPM’s posterior",
        "draws": "one of the supplied draws",
    }
    return {
        "options_bag_limit": result.bag_limit.in_words(),
        "options_year": str(result.year),
        "options_truth": (
            truth[result.source]
            if result.model == "ipm"
            else "one of the nine models, and the runs are averaged by the models’ weights"
        ),
        "options_model": TRUTHS[result.model],
        "options_range": range_of(objective.goal, objective.width),
        "options_collapse": whole(objective.goal / 2),
        "options_runaway": whole(2 * objective.goal),
        "options_population": whole(result.population, 100),
        "options_runs": f"{result.options[0].runs:,}",
        "options_years": str(assumed.years),
        "options_settling": str(result.settling_years),
        "options_count_error": assumptions.share(assumed.count_error),
        "options_bag_error": assumptions.share(assumed.bag_error),
        "options_bag_share": percent(assumed.bag_share),
        "options_recent_mays": year_spans(result.recent_mays),
        "options_clear": str(CLEAR_ERRORS),
        "options_far": str(truths.FAR),
        "options_model_error": assumptions.largest_error(result.options, "by_model"),
        "options_truth_error": assumptions.largest_error(result.options, "by_truth"),
        "options_errors": assumptions.largest_errors(result.options),
    }
