"""The quota, predict and weights commands."""

import re
import textwrap
from collections.abc import Callable
from typing import Any

import click

from pinkfoot.cli import options
from pinkfoot.cli.output import (
    print_current_cautions,
    print_json,
    print_open_cautions,
    print_table,
    print_view,
)
from pinkfoot.core.formatting import whole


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


@click.command()
@_state_options
def quota(as_json: bool, **arguments: Any) -> None:
    """Advise the year's quota, at the observed or a given state."""
    from pinkfoot.assessment import advice, wording

    result = advice.quota(**arguments)
    print_current_cautions(result)
    if as_json:
        print_json(result)
        return
    closed = "" if result.quota else " (closed season)"
    click.echo(f"Quota for {result.year}: {whole(result.quota)}{closed}")
    print_table(["  Norway", whole(result.norway)], [["  Denmark", whole(result.denmark)]], "lr")
    for text in wording.about_the_quota(result):
        click.echo(textwrap.fill(text, 96))
    click.echo("\n".join(["", wording.goal_line(result), *wording.outlook(result)]))


@click.command()
@_birds_option("--harvest", "Birds shot in both countries, counted as the quota is.", required=True)
@_state_options
def predict(as_json: bool, **arguments: Any) -> None:
    """Predict next year's population under a given harvest."""
    from pinkfoot.assessment import advice, wording

    result = advice.predict(**arguments)
    print_current_cautions(result)
    if as_json:
        print_json(result)
        return
    click.echo("\n".join([wording.harvest_line(result), *wording.outlook(result)]))


@click.command()
@options.year
@options.data
@options.refit
@options.as_json
def weights(as_json: bool, **arguments: Any) -> None:
    """Show the weights of the nine models."""
    from pinkfoot.assessment.fitting import weights as model_weights

    result = model_weights.weights(**arguments)
    print_open_cautions(result)
    if as_json:
        print_json(result)
        return
    print_view(model_weights.weights_view(result))
