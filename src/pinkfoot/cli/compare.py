"""The compare command."""

from typing import Any

import click

import pinkfoot
from pinkfoot.cli import options
from pinkfoot.cli.output import show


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
