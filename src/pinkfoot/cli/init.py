"""The commands for a folder where `quarto render` works."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pinkfoot.errors import InputError

if TYPE_CHECKING:
    from pinkfoot.rendering.build import Built

_DOCUMENTS = ("progress-summary", "reproducibility")


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def init(folder: Path) -> None:
    """Make a folder with data, settings, Stan programs and report sources to edit.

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
    from pinkfoot.rendering.documents import mention_renewal
    from pinkfoot.reporting import project

    sources = [Path.cwd() / "report" / f"{name}.qmd" for name in _DOCUMENTS]
    if step == "before":
        mention_renewal(Path.cwd())
        asked_for = {path.name for path in _quarto_files("INPUT")}
        for source in (source for source in sources if source.name in asked_for):
            project.clear_content(source)
            project.before_quarto(source, *_prepare(source.stem))
        return
    for source in sources:
        for path in project.after_quarto(source, _quarto_files("OUTPUT")):
            click.echo(f"Published {path.relative_to(Path.cwd())}", err=True)


def _quarto_files(kind: str) -> list[Path]:
    listed = os.environ.get(f"QUARTO_PROJECT_{kind}_FILES", "")
    # On request, Quarto puts the list in a file instead.
    if file := os.environ.get(f"QUARTO_USE_FILE_FOR_PROJECT_{kind}_FILES"):
        listed = Path(file).read_text(encoding="utf-8")
    return [Path(name) for name in listed.splitlines()]


def _prepare(document: str) -> "tuple[str, Built, dict[str, bytes]]":
    if document == "reproducibility":
        from pinkfoot.reporting.reproducibility.write import prepare_reproducibility

        return prepare_reproducibility()
    from pinkfoot.reporting.summary.write import prepare_summary

    return prepare_summary(year=_year(), retrospective=_retrospective())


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
