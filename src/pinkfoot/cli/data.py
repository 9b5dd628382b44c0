"""The commands that show what pinkfoot makes of a file."""

import shutil
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pinkfoot.cli import options
from pinkfoot.cli.output import (
    data_line,
    print_json,
    print_open_cautions,
    print_table,
    print_warnings,
)
from pinkfoot.core import formatting
from pinkfoot.core.serialisation import plain

if TYPE_CHECKING:
    from pinkfoot.assessment.observations import Observations


@click.command("data")
@click.argument("file", required=False, type=click.Path(path_type=Path))
@options.data
@click.option("--sources", is_flag=True, help="Also list where the values come from.")
@options.as_json
def show_data(file: Path | None, data: Path | None, sources: bool, as_json: bool) -> None:
    """Check a monitoring table and show it as it was understood.

    FILE is a text file, a workbook (.xlsx, .xls, .ods) or a data folder.
    """
    from pinkfoot.assessment.observations import read_data

    if file and data:
        raise click.UsageError("Give FILE or --data, not both.")
    table = read_data(file or data)
    if as_json:
        print_json({name: value for name, value in plain(table).items() if name != "file"})
    else:
        click.echo(data_line(table))
        _print_observations(table.rows)
        if sources:
            _print_sources(table)
    print_open_cautions(table)


@click.command("thaw-days")
@click.argument("file", type=click.Path(path_type=Path))
@options.as_json
def thaw_days(file: Path, as_json: bool) -> None:
    """Count the days above 0 °C in each May, averaged over the stations.

    FILE has a row for each day, with the date (or year, month and day) and either station and
    mean_temp, or a column for each station. MET Norway's Frost export is read as it is.
    """
    from pinkfoot.monitoring.temperatures.thaw_days import count_thaw_days, thaw_view

    result = count_thaw_days(file)
    if as_json:
        print_json(result)
    else:
        view = thaw_view(result)
        print_table(view.header, view.rows, view.align)
    print_warnings(result.warnings)


def _print_observations(rows: list[dict[str, Any]]) -> None:
    """Print the columns that have values, in as many blocks as the terminal's width needs."""
    from pinkfoot.monitoring.showing import HEADINGS, cell

    width = shutil.get_terminal_size().columns
    blocks: list[list[str]] = []
    used = width
    for name, heading in HEADINGS.items():
        if any(row[name] is not None for row in rows):
            needed = 2 + max(len(heading), *(len(cell(name, row[name])) for row in rows))
            if used + needed >= width:
                blocks.append([])
                used = len("Year")
            blocks[-1].append(name)
            used += needed
    for names in blocks:
        lines = [
            [str(row["year"]), *(cell(name, row[name]) for name in names)]
            for row in rows
            if names is blocks[0] or any(row[name] is not None for name in names)
        ]
        click.echo()
        print_table(["Year", *(HEADINGS[name] for name in names)], lines, "l" + "r" * len(names))


def _print_sources(table: "Observations") -> None:
    from pinkfoot.monitoring.table import LABELS

    cited: dict[str, dict[str, list[int]]] = {}
    for name, by_year in table.sources.items():
        for year, source in by_year.items():
            cited.setdefault(source, {}).setdefault(name, []).append(year)
    click.echo("\nSources" if cited else "\nThe file gives no sources.")
    for source, years in cited.items():
        uses = "; ".join(f"{LABELS[name]} {formatting.year_spans(years[name])}" for name in years)
        width = shutil.get_terminal_size().columns - 1
        click.echo(textwrap.fill(f"{source}: {uses}.", width, subsequent_indent="    "))
