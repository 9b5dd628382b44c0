"""The compare command."""

import textwrap
from typing import TYPE_CHECKING, Any

import click

from pinkfoot.cli import options
from pinkfoot.cli.output import (
    data_line,
    print_current_cautions,
    print_json,
    print_table,
    print_warnings,
)

if TYPE_CHECKING:
    from pinkfoot.evaluation.options.results import Comparison

_HEADER = ("", "Harvest", "Within", "Below", "Closed", "Swing", "Collapse", "Score", "Now")


@click.command()
@options.year
@options.data
@options.model
@options.refit
@options.draws
@options.engine
@options.seed
@options.as_json
def compare(as_json: bool, **arguments: Any) -> None:
    """Compare management options by simulation, your own among them."""
    from pinkfoot.assessment import compare as comparing
    from pinkfoot.reporting.summary.chapters.options_findings import unanswered

    result = comparing.compare(**arguments)
    print_current_cautions(result)
    print_warnings(unanswered(result))
    if as_json:
        print_json(result)
    else:
        _print(result)


def _print(result: "Comparison") -> None:
    from pinkfoot.evaluation.options.results import QUESTIONS
    from pinkfoot.reporting.summary.chapters import options_findings as findings
    from pinkfoot.reporting.summary.chapters import options_tables as tables
    from pinkfoot.reporting.summary.chapters import options_verdicts as verdicts

    click.echo(f"Management options for {result.year}\n")
    rows, question, blank = [], "current", [""] * (len(_HEADER) - 1)
    for option in result.options:
        row = tables.row(option, (*tables.WITH_RISK, "score", "now"))
        if option.question != question:
            question = option.question
            rows += [["", *blank], [QUESTIONS[question], *blank]]
        rows.append([row[0] if question == "current" else f"  {row[0]}", *row[1:]])
    print_table(_HEADER, rows, "l" + "r" * len(blank))
    texts = (verdicts.trouble(result), *verdicts.verdicts(result), _legend(result))
    for text in filter(None, (*texts, *findings.notes(result.options))):
        click.echo("\n" + textwrap.fill(text, 96))
    click.echo(f"\n{data_line(result)}")


def _legend(result: "Comparison") -> str:
    from pinkfoot.evaluation.options.results import TRUTHS
    from pinkfoot.formatting import QUOTA_COUNTS, birds
    from pinkfoot.reporting.summary.chapters.options_findings import largest_errors, range_of

    goal, assumed = result.objective.goal, result.simulation
    return (
        f"Means over {assumed.years} years of management near the goal, with "
        f"{TRUTHS[result.model]} as the truth unless the row names another. Within and Below: "
        f"years against {range_of(goal, result.objective.width)}. Swing: the quota's mean yearly "
        f"change. Collapse: the chance of ever falling under {birds(goal / 2)}. Now: the quota for "
        f"{result.year}. Quotas and harvests count {QUOTA_COUNTS[result.quota_is]}. "
        f"Score: the objective's value, against the current or weighted strategy "
        f"under the same truth. Assumed errors: count {100 * assumed.count_error:g}%, bag "
        f"{100 * assumed.bag_error:g}%. Monte Carlo errors are at most "
        f"{largest_errors(result.options)}; --json gives each of them, paired differences, and "
        "this year's quota under a cap or a penalty."
    )
