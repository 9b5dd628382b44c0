"""The commands for a folder where `quarto render` works."""

import os
from pathlib import Path

import click

from pinkfoot.errors import InputError


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def init(folder: Path) -> None:
    """Make a folder with data, settings and report sources to edit.

    Your own files in DIR are never overwritten.
    """
    from pinkfoot.reporting import project

    result = project.init(folder)
    for name in result.kept:
        click.echo(f"Kept your own {name}.")
    click.echo(
        f"{len(result.written)} files are ready in {folder.resolve()}.\n"
        "Edit the data and settings in data/ and the prose in report/, "
        "then run `quarto render` or `pinkfoot report` in that folder."
    )


@click.command("quarto-step", hidden=True)
@click.argument("step", type=click.Choice(["before", "after"]))
def quarto_step(step: str) -> None:
    """Do pinkfoot's part of `quarto render`. report/support/hook.py calls this."""
    from pinkfoot.reporting import project

    here = Path.cwd()
    if step == "before":
        from pinkfoot.reporting.summary import prepare_summary

        project.clear_content(here)
        project.before_quarto(here, *prepare_summary(year=_year(), retrospective=_retrospective()))
        return
    outputs = os.environ.get("QUARTO_PROJECT_OUTPUT_FILES", "").splitlines()
    for path in project.after_quarto(here, [here / name for name in outputs]):
        click.echo(f"Published {path.relative_to(here)}", err=True)


def _year() -> int | None:
    text = os.environ.get("PINKFOOT_YEAR", "").strip()
    if text and not text.isdecimal():
        raise InputError(f"PINKFOOT_YEAR is {text!r}; it must be a year, such as 2016.")
    return int(text) if text else None


def _retrospective() -> bool:
    text = os.environ.get("PINKFOOT_RETROSPECTIVE", "").strip().lower()
    if text not in ("", "0", "false", "no", "1", "true", "yes"):
        raise InputError(f"PINKFOOT_RETROSPECTIVE is {text!r}; it must be 1 or 0.")
    return text in ("1", "true", "yes")
