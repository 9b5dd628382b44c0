"""Results to standard output, warnings to standard error."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click

from pinkfoot.cautions import Result
from pinkfoot.formatting import data_in_words, year_spans
from pinkfoot.serial import plain


def print_json(result: Any) -> None:
    click.echo(json.dumps(plain(result), indent=2, allow_nan=False))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def print_current_cautions(result: Result) -> None:
    """Print the cautions that bear on the advice, and count the others."""
    from pinkfoot.assessment.cautions import on_the_advice

    shown, rest = on_the_advice(result.cautions)
    print_warnings(shown)
    if rest:
        click.echo(f"{rest} --json lists them all.", err=True)


def print_open_cautions(result: Result) -> None:
    """Print all but the acknowledged ones, with the kind and years to acknowledge them by."""
    from pinkfoot.assessment.cautions import in_full

    for each in result.cautions:
        if each.current or not each.acknowledged:
            label = f"{each.kind} {year_spans(each.years)}".strip()
            first, *lines = in_full(each).splitlines()
            print_warnings(["\n".join([first if lines else f"{first} [{label}]", *lines])])


def data_line(result: Result) -> str:
    return f"Data: {data_in_words(result.data_file, result.bundled)}"


def print_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    align: str,
    gap: int = 2,
    above: Mapping[int, str] | None = None,
) -> None:
    """Print aligned columns; `align` has an l or an r for each. `above` holds rows' headings."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for row, line in enumerate(lines, -1):
        if above and row in above:
            click.secho(above[row], bold=True)
        cells = (
            cell.ljust(width) if side == "l" else cell.rjust(width)
            for cell, width, side in zip(line, widths, align, strict=True)
        )
        click.echo((" " * gap).join(cells).rstrip())
