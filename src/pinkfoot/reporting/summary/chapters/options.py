"""The chapter on management options."""

from collections.abc import Callable, Sequence

from pinkfoot.evaluation.measures import CLEAR_ERRORS
from pinkfoot.evaluation.options.results import TRUTHS, Comparison, Question, Unanswered
from pinkfoot.formatting import birds, percent
from pinkfoot.rendering.content import Content, holding
from pinkfoot.reporting.summary.chapters import options_figures as figures
from pinkfoot.reporting.summary.chapters import options_findings as findings
from pinkfoot.reporting.summary.chapters import options_tables as tables
from pinkfoot.reporting.summary.chapters import options_verdicts as verdicts

_DECIDING = (*tables.WITH_RISK, "now")
_SCORED = (*tables.WITH_RISK, "score")
# For each question: its findings, and its table's columns.
_SECTIONS: dict[Question, tuple[Callable[[Comparison], list[str]], Sequence[str]]] = {
    "steady": (findings.steady, _SCORED),
    "cycle": (findings.cycle, _SCORED),
    "optimisation": (findings.optimisation, _SCORED),
    "objective": (findings.objective, ("population", *tables.MAIN, "now")),
    "three-stage": (findings.three_stage, (*tables.MAIN, "score")),
    "knowledge": (findings.knowledge, (*tables.MAIN, "score")),
    "own": (findings.own, ("population", *_SCORED)),
}


def content(result: Comparison | Unanswered, distributions: bool = False) -> Content:
    """`distributions` says that the published parameters are drawn afresh each year."""
    if isinstance(result, Unanswered):
        return Content({"options_failure": result.reason})
    chapter, trouble = Content(_variables(result)), verdicts.trouble(result)
    chapter.variables["options_trouble"] = trouble or ""
    chapter.tables["options"] = tables.levels(result, verdicts.short_list(result), _DECIDING)
    chapter.figures["options"] = figures.trade_off(result)
    chapter.figures["options-example"] = figures.example(result)
    chapter.lists["options-verdicts"] = verdicts.verdicts(result)
    chapter.lists["options-notes"] = findings.notes(result.options[:1])
    for question in _SECTIONS:
        chapter.add(_section(result, question))
    if bound := [option for option in result.options if option.quota_after]:
        chapter.tables["options-after"] = tables.after_last_year(bound)
    if result.weights:
        chapter.tables["options-models"] = tables.by_model(result)
    chapter.flags |= holding(
        options=True,
        options_after=bool(bound),
        options_by_model=bool(result.weights),
        options_given=bool(chapter.lists["options-own"]),
        options_trouble=bool(trouble),
        options_away=abs(result.population - result.objective.goal) > result.objective.width,
        options_published=(result.model, result.source) == ("ipm", "published")
        and not distributions,
        options_posterior=result.model == "ipm" and (result.source != "published" or distributions),
        options_beyond=any(each.quota_now is None for each in result.answering("cycle")),
        options_warmer=any("extra_thaw_days" in each.definition for each in result.options),
    )
    return chapter


def _section(result: Comparison, question: Question) -> Content:
    (found, columns), name = _SECTIONS[question], f"options-{question}"
    options = result.answering(question)
    remarks = [*findings.notes(options), *findings.unanswered(result, question)]
    section = Content(lists={name: [*found(result), *remarks]})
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
        "options_year": str(result.year),
        "options_truth": (
            truth[result.source]
            if result.model == "ipm"
            else "one of the nine models, and the runs are averaged by the models’ weights"
        ),
        "options_model": TRUTHS[result.model],
        "options_range": findings.range_of(objective.goal, objective.width),
        "options_collapse": birds(objective.goal / 2),
        "options_population": birds(result.population, 100),
        "options_runs": f"{result.options[0].runs:,}",
        "options_years": str(assumed.years),
        "options_settling": str(result.settling_years),
        "options_count_error": percent(assumed.count_error, 1).replace(".0", ""),
        "options_bag_error": percent(assumed.bag_error, 1).replace(".0", ""),
        "options_bag_share": percent(assumed.bag_share),
        "options_clear": str(CLEAR_ERRORS),
        "options_model_error": findings.largest_model_error(result.options),
        "options_errors": findings.largest_errors(result.options),
    }
