"""The quota, predict and weights commands."""

import re
import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from pinkfoot.cli import options
from pinkfoot.cli.output import (
    data_line,
    print_current_cautions,
    print_json,
    print_open_cautions,
    print_table,
)
from pinkfoot.formatting import QUOTA_COUNTS, birds, decimal

if TYPE_CHECKING:
    from pinkfoot.assessment.advice import Advice, Prediction

_BASES = {
    ("nine", "data"): "the nine models, with weights computed from the data",
    ("nine", "published"): "the nine models, with the published weights in the settings",
    ("nine", "given"): "the nine models, with the weights that you gave",
    ("ipm", "data"): "the integrated population model, fitted to the data",
    ("ipm", "draws"): "the integrated population model, with the draws that you supplied",
    ("ipm", "published"): "the integrated population model, with the published estimates in "
    "the settings (--refit fits it to the data)",
}


def _whole_birds(text: str) -> int:
    if not re.fullmatch(r"-?(\d+|[1-9]\d{0,2}([, _]\d{3})+)", text.strip()):
        raise ValueError(f"{text} is not a number of whole birds, such as 72500.")
    return int(re.sub("[, _]", "", text))


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError("give nine numbers with decimal points, parted by commas.") from None


def _birds_option(name: str, text: str, required: bool = False) -> Callable[..., Any]:
    return click.option(name, type=_whole_birds, metavar="BIRDS", help=text, required=required)


def _state_options(command: Callable[..., None]) -> Callable[..., None]:
    flags: list[Callable[..., Any]] = [
        options.year,
        options.data,
        options.model,
        _birds_option("--young", "Young last November (nine models)."),
        _birds_option("--adults", "Older birds last November (nine models)."),
        _birds_option("--population", "All birds: this May (IPM) or last November (nine)."),
        click.option("--days", type=float, help="Thaw days this May, 0 to 31."),
        click.option("--weights", type=_numbers, metavar="W0,...,W8", help="Weights of M0 to M8."),
        options.refit,
        options.draws,
        options.engine,
        options.seed,
        options.as_json,
    ]
    for flag in reversed(flags):
        command = flag(command)
    return command


def _print_outlook(result: "Advice | Prediction") -> None:
    from pinkfoot.assessment.advice import census_date

    state = result.state
    ages = "" if state.young is None else f" ({birds(state.young)} young)"
    variant = "" if result.variant in (None, "standard") else f" (variant {result.variant})"
    click.echo(
        f"Population in {census_date(result.model, result.year)}: {birds(state.population)}{ages}\n"
        f"Thaw days in May {result.year}: {state.thaw_days:g}\n"
        f"Predicted for {census_date(result.model, result.year + 1)}, with 95% interval: "
        f"{result.predicted}\n"
        f"From {_BASES[result.model, result.source]}{variant}.\n{data_line(result)}"
    )


@click.command()
@_state_options
def quota(as_json: bool, **arguments: Any) -> None:
    """Advise the year's quota, at the observed or a given state."""
    from pinkfoot.assessment import advice

    result = advice.quota(**arguments)
    print_current_cautions(result)
    if as_json:
        print_json(result)
        return
    closed = "" if result.quota else " (closed season)"
    click.echo(f"Quota for {result.year}: {birds(result.quota)}{closed}")
    print_table(["  Norway", birds(result.norway)], [["  Denmark", birds(result.denmark)]], "lr")
    click.echo(f"It counts {QUOTA_COUNTS[result.quota_is]}.")
    if result.near_tie is not None:
        click.echo(f"A quota of {birds(result.near_tie)} is very nearly as good.")
    if result.rule:
        click.echo(textwrap.fill(result.rule.in_words(result.year), 96))
    click.echo(f"\nGoal: {birds(result.goal)}, under the settings in {result.settings_file}")
    _print_outlook(result)


@click.command()
@_birds_option("--harvest", "Birds shot in both countries, counted as the quota is.", required=True)
@_state_options
def predict(as_json: bool, **arguments: Any) -> None:
    """Predict next year's population under a given harvest."""
    from pinkfoot.assessment import advice

    result = advice.predict(**arguments)
    print_current_cautions(result)
    if as_json:
        print_json(result)
        return
    counted = QUOTA_COUNTS[result.harvest_is]
    click.echo(f"Harvest in {result.year}: {birds(result.harvest)}, counting {counted}")
    _print_outlook(result)


@click.command()
@options.year
@options.data
@options.refit
@options.as_json
def weights(as_json: bool, **arguments: Any) -> None:
    """Show the weights of the nine models."""
    from pinkfoot.assessment.fitting import weights as model_weights
    from pinkfoot.dynamics.nine import MODELS

    result = model_weights.weights(**arguments)
    print_open_cautions(result)
    if as_json:
        print_json(result)
        return
    columns = {"Computed": result.computed}
    if result.source == "published":
        columns = {"Published": result.weights, **columns}
    rows = [
        [m.name, *m.covariates, *(decimal(column[m.name], 4) for column in columns.values())]
        for m in MODELS
    ]
    click.echo(f"Model weights for {result.year}\n")
    print_table(["Model", "Survival", "Reproduction", *columns], rows, "lll" + "r" * len(columns))
    click.echo(
        f"\nThe last census that updated the computed weights: {result.updated_through or 'none'}."
    )
    if result.source == "published":
        click.echo("The advice uses the published weights, which are an input in the settings.")
    click.echo(data_line(result))
