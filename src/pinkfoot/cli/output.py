"""Results to standard output, warnings to standard error."""

import json
from typing import Any, Literal

import click

from pinkfoot.core.cautions import Result
from pinkfoot.core.display import Shown, view_of
from pinkfoot.core.formatting import printable
from pinkfoot.core.serialisation import plain


def show(
    result: Shown,
    as_json: bool,
    stored: Any = None,
    warnings: Literal["first", "last", "logged"] = "first",
) -> None:
    """Print a result's view, or its JSON: the result itself unless another is `stored`.

    Warnings go last where a long table would hide them. Some commands have logged them already.
    """
    view = view_of(result)
    lines = [f"Warning: {printable(each)}" for each in view.warnings]
    if view.aside:
        lines.append(view.aside + " --json lists them all." * isinstance(result, Result))
    if lines and warnings == "first":
        click.echo("\n".join(lines), err=True)
    if as_json:
        click.echo(json.dumps(plain(stored or result), indent=2, allow_nan=False))
    else:
        click.echo("\n".join(view.lines()))
    if lines and warnings == "last":
        click.echo("\n".join(lines), err=True)
