"""The report command."""

from pathlib import Path
from typing import Any

import click

from pinkfoot.cli import options
from pinkfoot.cli.output import print_json
from pinkfoot.core.formatting import data_line, quota_line


@click.command()
@options.year
@options.data
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder. Default: the project's output.",
)
@click.option(
    "--format",
    "formats",
    type=click.Choice(["html", "pdf", "docx"]),
    multiple=True,
    default=["html", "pdf", "docx"],
    help="May be given more than once. Default: all three.",
)
@click.option(
    "--document",
    "documents",
    type=click.Choice(["summary", "annex", "what-if"]),
    multiple=True,
    callback=lambda context, option, given: given or None,
    help="May be given more than once. Default: all three.",
)
@click.option("--retrospective", is_flag=True, help="Also refit the IPM without its last years.")
@options.draws
@options.engine
@options.seed
@options.as_json
def report(as_json: bool, **arguments: Any) -> None:
    """Write the summary, the annex, the what-if page, their tables and results.json."""
    from pinkfoot.reporting.summary import write as summary
    from pinkfoot.reporting.summary.overview import about_the_quota

    written = summary.report(**arguments)
    if as_json:
        print_json({**written.results, "data_file": written.data_file, "files": written.paths})
        return
    quota = written.results["quota"]
    year = written.results["year"]
    click.echo(quota_line(year, quota["total"], quota["norway"], quota["denmark"]))
    click.echo("\n".join(about_the_quota(quota)))
    if draws := written.results["provenance"]["draws_file"]:
        click.echo(f"Draws: {draws}")
    click.echo(data_line(written.data_file, written.bundled))
    for path in written.paths:
        click.echo(f"Wrote {path}")
