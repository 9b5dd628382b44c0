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
    from pinkfoot.mse.results import Comparison, Question

_COLUMNS = 96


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
    from pinkfoot.reporting.summary.chapters.options.assumptions import unanswered

    result = comparing.compare(**arguments)
    print_current_cautions(result)
    print_warnings(unanswered(result))
    if as_json:
        print_json(result)
    else:
        _print(result)


def _print(result: "Comparison") -> None:
    from pinkfoot.mse.overview import MAIN, MAIN_HEADINGS
    from pinkfoot.mse.results import QUESTIONS
    from pinkfoot.reporting.summary.chapters.options import assumptions, outlook, tables, verdicts

    click.echo(f"Management options for {result.year}\n")
    rows, headings = list[list[str]](), dict["Question", int]()
    for option in result.options:
        row = tables.row(result, option, (*MAIN, "score", "now"))
        headings.setdefault(option.question, len(rows))
        rows.append(row)
    above = {
        row: f"\n{QUESTIONS[question].rstrip('?')}:" for question, row in headings.items() if row
    }
    header = ("", *MAIN_HEADINGS, "Score", "Now")
    print_table(header, rows, "l" + "r" * (len(header) - 1), 1, above)
    texts = (
        _legend(result),
        verdicts.adopted(result),
        verdicts.trouble(result),
        *verdicts.verdicts(result),
        *outlook.findings(result),
        " ".join(assumptions.assumptions(result)),
        *assumptions.notes(result.options),
    )
    for text in filter(None, texts):
        click.echo("\n" + textwrap.fill(text, _COLUMNS))
    click.echo(f"\n{data_line(result)}")


def _legend(result: "Comparison") -> str:
    from pinkfoot.core.formatting import QUOTA_COUNTS
    from pinkfoot.mse.overview import legend
    from pinkfoot.reporting.summary.chapters.options.assumptions import largest_errors

    return (
        f"{legend(result)} Score: the objective's value, against the "
        f"current or weighted strategy under the same truth. Now: the quota for {result.year}; a "
        f"cap or a penalty needs last year's quota_issued. Quotas and bags count "
        f"{QUOTA_COUNTS[result.quota_is]}. Monte Carlo errors are at most "
        f"{largest_errors(result.options)}. --json adds each option under the other truths."
    )
