"""Results to standard output, warnings to standard error."""

import json
from typing import Any

import click

from pinkfoot.core.display import Shown, View, view_of
from pinkfoot.core.formatting import printable
from pinkfoot.core.serialisation import plain


def show(result: Shown, as_json: bool, stored: Any = None, warn: bool = True) -> None:
    """Print a result's view or its JSON, and then its warnings, where they will be seen.

    `stored` is the JSON if that is not the result itself. Not all commands `warn`, since some log
    their warnings as they work.
    """
    view = view_of(result)
    if as_json:
        click.echo(json.dumps(plain(stored or result), indent=2, allow_nan=False))
    else:
        print_view(view)
    if warn:
        for warning in view.warnings:
            click.echo(f"Warning: {printable(warning)}", err=True)
        if view.aside:
            click.echo(f"{view.aside} --json lists them all.", err=True)


def print_view(view: View) -> None:
    click.echo("\n".join(view.lines()))
