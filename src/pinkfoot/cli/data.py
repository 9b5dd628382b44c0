"""The commands that show what pinkfoot makes of a file."""

from pathlib import Path

import click

import pinkfoot
from pinkfoot.cli import options
from pinkfoot.cli.output import print_view, show
from pinkfoot.core.serialisation import plain


@click.command("data")
@click.argument("file", required=False, type=click.Path(path_type=Path))
@options.data
@click.option("--sources", is_flag=True, help="Also list where the values come from.")
@options.as_json
def show_data(file: Path | None, data: Path | None, sources: bool, as_json: bool) -> None:
    """Check a monitoring table and show it as it was understood.

    FILE is a text file, a workbook (.xlsx, .xls, .ods) or a data folder.
    """
    from pinkfoot.assessment.observations import read_data, sources_view

    if file and data:
        raise click.UsageError("Give FILE or --data, not both.")
    table = read_data(file or data)
    stored = {name: value for name, value in plain(table).items() if name != "file"}
    show(table, as_json, stored, warnings="last")
    if sources and not as_json:
        click.echo()
        print_view(sources_view(table))


@click.command("thaw-days")
@click.argument("file", type=click.Path(path_type=Path))
@options.as_json
def thaw_days(file: Path, as_json: bool) -> None:
    """Count the days above 0 °C in each May, averaged over the stations.

    FILE has a row for each day, with the date (or year, month and day) and either station and
    mean_temp, or a column for each station. MET Norway's Frost export is read as it is.
    """
    show(pinkfoot.count_thaw_days(file), as_json, warnings="last")
