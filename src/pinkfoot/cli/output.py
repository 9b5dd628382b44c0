"""Results to standard output, warnings to standard error."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click

from pinkfoot.core import formatting
from pinkfoot.core.cautions import Result
from pinkfoot.core.display import View
from pinkfoot.core.serialisation import plain


def print_json(result: Any) -> None:
    click.echo(json.dumps(plain(result), indent=2, allow_nan=False))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def print_current_cautions(result: Result) -> None:
    """Print the cautions that bear on the advice, and count the others."""
    from pinkfoot.monitoring.caution_text import on_the_advice

    shown, rest = on_the_advice(result.cautions)
    print_warnings(shown)
    if rest:
        click.echo(f"{rest} --json lists them all.", err=True)


def print_open_cautions(result: Result) -> None:
    """Print all but the acknowledged ones, with the kind and years to acknowledge them by."""
    from pinkfoot.monitoring.caution_text import open_cautions

    print_warnings(open_cautions(result.cautions))


def data_line(result: Result) -> str:
    return formatting.data_line(result.data_file, result.bundled)


def print_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    align: str,
    gap: int = 2,
    above: Mapping[int, str] | None = None,
) -> None:
    """Print aligned columns; `align` has an l or an r for each. `above` holds rows' headings."""
    for row, line in enumerate(formatting.aligned([header, *rows], align, gap), -1):
        if above and row in above:
            click.secho(above[row], bold=True)
        click.echo(line)


def print_view(view: View) -> None:
    """Print all but the warnings, which belong on standard error."""
    click.echo(f"{view.headline}\n")
    print_table(view.header, view.rows, view.align)
    click.echo("\n".join(["", *view.notes]))
