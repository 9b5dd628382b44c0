"""A comparison as the command prints it. Python leaves out the conclusions."""

from pinkfoot.assessment.comparison_text import assumptions, outlook, verdicts
from pinkfoot.assessment.comparison_text.measures import MAIN, range_of, row
from pinkfoot.core.display import Block, Paragraph, TextTable, View
from pinkfoot.core.formatting import data_line, whole
from pinkfoot.monitoring.caution_text import on_the_advice
from pinkfoot.mse.catalogue import QUESTIONS
from pinkfoot.mse.results import OPERATING_MODELS, StrategyEvaluation
from pinkfoot.strategy.settings import QUOTA_COUNTS


def comparison_view(result: StrategyEvaluation) -> View:
    cautions, aside = on_the_advice(result.cautions)
    warnings = [*cautions, *(each.in_words() for each in result.unanswered)]
    details = [
        *verdicts.verdicts(result),
        assumptions.other_responses(result),
        *outlook.findings(result),
        " ".join(assumptions.assumptions(result)),
        *assumptions.notes(result.options),
    ]
    body: list[Block] = [
        _table(result),
        *map(Paragraph, (_legend(result), verdicts.adopted(result), verdicts.trouble(result))),
        *(Paragraph(text, is_detail=True) for text in details),
        data_line(result.data_file, result.bundled),
    ]
    return View(f"Management options for {result.year}", warnings, body, aside)


def _table(result: StrategyEvaluation) -> TextTable:
    names, questions = (*MAIN, "score", "now"), [option.question for option in result.options]
    header = ["", *("Bag" if name == "harvest" else name.capitalize() for name in names)]
    rows = [row(result, option, names) for option in result.options]
    headings = {questions.index(q): f"{QUESTIONS[q]}:" for q in questions if q != "current"}
    return TextTable(header, rows, "l" + "r" * len(names), gap=1, headings=headings)


def _legend(result: StrategyEvaluation) -> str:
    goal, width = result.objective.goal, result.objective.width
    return (
        f"Means over {result.simulation.years} years of management from the goal, with "
        f"{OPERATING_MODELS[result.model]} as the truth unless the row names another. Within, "
        f"Below and Above: years against {range_of(goal, width)}. "
        "Swing: the quota's mean yearly change. "
        f"Runaway and Collapse: the chance of ever passing {whole(2 * goal)}, and of ever falling "
        f"under {whole(goal / 2)}. Score: the objective's value, against the current or weighted "
        f"strategy under the same truth. Now: the quota for {result.year}; a cap or a penalty "
        "needs last year's quota_issued. It may be a near tie, which only `quota` reports. "
        f"Quotas and bags count {QUOTA_COUNTS[result.quota_is]}. Monte Carlo errors are at most "
        f"{assumptions.largest_errors(result.options)}. Each option's `by_truth`, in Python and "
        "--json, has it under the other truths."
    )
