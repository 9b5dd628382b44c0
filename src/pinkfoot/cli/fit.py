"""The fit command."""

from pathlib import Path
from typing import Any

import click

import pinkfoot
from pinkfoot.cli import options
from pinkfoot.cli.output import show
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.core.formatting import listing

_KINDS = ("survival", "reproduction", "state-space", "ipm")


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
