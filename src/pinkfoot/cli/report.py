"""The commands that make the report: report, init, and pinkfoot's part of `quarto render`."""

import os
from pathlib import Path
from typing import Any

import click

import pinkfoot
from pinkfoot.cli import options
from pinkfoot.cli.output import show
from pinkfoot.core.project import Project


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
@click.option("--draft", is_flag=True, help="Write only the summary, quickly, marked as a draft.")
@options.draws
@options.engine
@options.seed
@options.as_json
def report(as_json: bool, **arguments: Any) -> None:
    """Write the summary, the annex, the what-if page, their tables and results.json."""
    written = pinkfoot.report(**arguments)
    stored = {**written.results, "data_file": written.data_file, "files": written.paths}
    show(written, as_json, stored, warnings="logged")


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def init(folder: Path) -> None:
    """Make a folder with data, settings, Stan programs and report sources to edit.

    Your own files in DIR are never overwritten.
    """
    from pinkfoot.reporting import init

    result = init.init(folder)
    for name in result.kept:
        click.echo(f"Kept your own {name}.")
    if result.long_for:
        click.echo(
            f"The progress summary keeps its long layout, for your edits in "
            f"{', '.join(result.long_for)}. For the short one, rename report/progress-summary.qmd, "
            "run `pinkfoot init .` again, and copy your edits into the files that it includes."
        )
    click.echo(
        f"{len(result.written)} files are ready in {folder.resolve()}.\n"
        "Edit the data and settings in data/ and the prose in report/, "
        "then run `quarto render` or `pinkfoot report` in that folder."
    )


@click.command("quarto-step", hidden=True)
@click.argument("step", type=click.Choice(["before", "after"]))
def quarto_step(step: str) -> None:
    """Do pinkfoot's part of `quarto render`. report/support/hook.py calls this."""
    from pinkfoot.rendering.invocation import quarto_files, running_quarto
    from pinkfoot.reporting import quarto_steps

    # Quarto leaves this set after a document, but we are no cell of it.
    os.environ.pop("QUARTO_DOCUMENT_PATH", None)
    asked = running_quarto()
    if step == "before":
        quarto_steps.before(Project.current(), quarto_files("INPUT"), asked)
        return
    for path in quarto_steps.after(Project.current(), quarto_files("OUTPUT"), asked):
        click.echo(f"Published {path}", err=True)
    if asked.is_preview:
        click.echo("This is a preview, so output/ is left as it is.", err=True)
