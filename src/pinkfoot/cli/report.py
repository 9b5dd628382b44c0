"""The report command."""

from pathlib import Path
from typing import Any

import click

from pinkfoot.cli import options
from pinkfoot.cli.output import print_json
from pinkfoot.formatting import QUOTA_COUNTS, birds, data_in_words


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

    written = summary.report(**arguments)
    if as_json:
        print_json({**written.results, "data_file": written.data_file, "files": written.paths})
        return
    quota = written.results["quota"]
    shares = f"Norway {birds(quota['norway'])}, Denmark {birds(quota['denmark'])}"
    click.echo(
        f"Quota for {written.results['year']}: {birds(quota['total'])} "
        f"({shares if quota['total'] else 'closed season'})"
    )
    click.echo(f"It counts {QUOTA_COUNTS[quota['is']]}.")
    if rule := quota["rule"]:
        click.echo(
            f"Rule: {rule['name']}. The published one gives {birds(rule['published_quota'])}."
        )
    if draws := written.results["provenance"]["draws_file"]:
        click.echo(f"Draws: {draws}")
    click.echo(f"Data: {data_in_words(written.data_file, written.bundled)}")
    for path in written.paths:
        click.echo(f"Wrote {path}")
