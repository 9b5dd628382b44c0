"""The quota, predict and weights commands."""

import re
from collections.abc import Callable
from typing import Any

import click

import pinkfoot
from pinkfoot.cli import options
from pinkfoot.cli.output import show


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
    show(pinkfoot.quota(**arguments), as_json)


@click.command()
@_birds_option("--harvest", "Birds shot in both countries, counted as the quota is.", required=True)
@_state_options
def predict(as_json: bool, **arguments: Any) -> None:
    """Predict next year's population under a given harvest."""
    show(pinkfoot.predict(**arguments), as_json)


@click.command()
@options.year
@options.data
@options.refit
@options.as_json
def weights(as_json: bool, **arguments: Any) -> None:
    """Show the weights of the nine models."""
    show(pinkfoot.weights(**arguments), as_json)
