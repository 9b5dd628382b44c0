"""The report command."""

from pathlib import Path
from typing import Any

import click

import pinkfoot
from pinkfoot.cli import options
from pinkfoot.cli.output import show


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
    written = pinkfoot.report(**arguments)
    stored = {**written.results, "data_file": written.data_file, "files": written.paths}
    show(written, as_json, stored, warnings="logged")
