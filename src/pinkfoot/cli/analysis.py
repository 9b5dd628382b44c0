"""The commands that answer in the terminal: quota, predict, weights, compare and fit."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import pinkfoot
from pinkfoot.cli import options
from pinkfoot.cli.output import show
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.core.formatting import listing

_KINDS = ("survival", "reproduction", "state-space", "ipm")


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
    show(pinkfoot.compare(**arguments), as_json)


@click.command()
@click.argument("kind", type=click.Choice(_KINDS))
@click.option("--year", type=int, help="Use only what was known that May. Default: the latest.")
@options.data
@options.engine
@options.seed
@click.option(
    "--save-draws",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the IPM's draws to this CSV file.",
)
@options.as_json
def fit(kind: str, as_json: bool, **arguments: Any) -> None:
    """Fit one kind of model, and show its estimates and diagnostics.

    If one of several models fails its diagnostics, the others are shown and the exit status is 1.
    """
    result = pinkfoot.fit(kind, **arguments)
    show(result, as_json)
    if arguments["save_draws"]:
        click.echo(f"Wrote {arguments['save_draws']}", err=True)
    if failed := [name for name, each in getattr(result, "not_fitted", {}).items() if each.failed]:
        raise ConvergenceError(f"There is no result for {listing(failed)}, which did not converge.")
