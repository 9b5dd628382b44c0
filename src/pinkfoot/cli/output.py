"""Results to standard output, warnings to standard error."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import click

from pinkfoot.serial import plain


def print_json(result: Any) -> None:
    click.echo(json.dumps(plain(result), indent=2, allow_nan=False))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> None:
    """Print aligned columns; `align` has an l or an r for each."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (
            cell.ljust(width) if side == "l" else cell.rjust(width)
            for cell, width, side in zip(line, widths, align, strict=True)
        )
        click.echo("  ".join(cells).rstrip())
