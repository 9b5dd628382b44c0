"""The commands that show what pinkfoot makes of a file."""

import shutil
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pinkfoot import formatting
from pinkfoot.cli import options
from pinkfoot.cli.output import (
    data_line,
    print_json,
    print_open_cautions,
    print_table,
    print_warnings,
)
from pinkfoot.serial import plain

if TYPE_CHECKING:
    from pinkfoot.assessment.observations import Observations

_HEADINGS = {
    "thaw_days": "Thaw days",
    "may_count": "May count",
    "november_count": "Nov. count",
    "census": "Census",
    "proportion_young": "Young",
    "harvest_norway": "Bag Norway",
    "harvest_denmark": "Bag Denmark",
    "harvest_total": "Bag total",
    "quota_issued": "Quota",
    "annual_survival": "Survival",
    "may_estimate": "May estimate",
    "may_estimate_lower": "Lower 95%",
    "may_estimate_upper": "Upper 95%",
    "denmark_share_before_november": "Danish share before Nov.",
    "crippling_rate": "Crippling",
}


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
    from pinkfoot.monitoring.temperatures.thaw_days import count_thaw_days

    result = count_thaw_days(file)
    if as_json:
        print_json(result)
    else:
        stations = result.stations if len(result.stations) > 1 else {}
        rows = [
            [str(year), f"{days:.3g}", *(formatting.birds(s.get(year)) for s in stations.values())]
            for year, days in result.thaw_days.items()
        ]
        print_table(["Year", "Thaw days", *stations], rows, "lr" + "r" * len(stations))
    print_warnings(result.warnings)


def _print_observations(rows: list[dict[str, Any]]) -> None:
    """Print the columns that have values, in as many blocks as the terminal's width needs."""
    width = shutil.get_terminal_size().columns
    blocks: list[list[str]] = []
    used = width
    for name, heading in _HEADINGS.items():
        if any(row[name] is not None for row in rows):
            needed = 2 + max(len(heading), *(len(_shown(name, row[name])) for row in rows))
            if used + needed >= width:
                blocks.append([])
                used = len("Year")
            blocks[-1].append(name)
            used += needed
    for names in blocks:
        lines = [
            [str(row["year"]), *(_shown(name, row[name]) for name in names)]
            for row in rows
            if names is blocks[0] or any(row[name] is not None for name in names)
        ]
        click.echo()
        print_table(["Year", *(_HEADINGS[name] for name in names)], lines, "l" + "r" * len(names))


def _shown(name: str, value: float | None) -> str:
    if value is None or isinstance(value, int):
        return formatting.birds(value)
    if name == "thaw_days":
        return f"{value:.3g}"
    return formatting.decimal(value, 4 if name == "annual_survival" else 3)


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
