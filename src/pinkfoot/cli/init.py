"""The commands for a folder where `quarto render` works."""

import os
from pathlib import Path

import click

from pinkfoot.core.project import Project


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
