"""The check command."""

from pathlib import Path

import click

import pinkfoot
from pinkfoot.cli import options
from pinkfoot.cli.output import show

_FORMATS = ("html", "pdf", "docx")


@click.command()
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Also write the reproducibility report in this folder.",
)
@click.option(
    "--format",
    "formats",
    type=click.Choice(_FORMATS),
    multiple=True,
    help="Of the report. May be given more than once. Default: all three.",
)
@options.engine
@options.as_json
def check(out: Path | None, formats: tuple[str, ...], engine: str | None, as_json: bool) -> None:
    """Recompute every published number.

    Exits with 1 if any has left its recorded verdict. Always uses the bundled data.
    """
    if formats and out is None:
        raise click.UsageError("--format needs --out, the folder for the report.")
    result = pinkfoot.check(out, formats=formats or _FORMATS, engine=engine)
    show(result, as_json, warnings="logged")
    if not (as_json or result.files):
        click.echo("`pinkfoot check --out DIR` writes each number beside ours, with the reasons.")
    for line in result.regressions:
        click.echo(f"Changed: {line}", err=as_json)
    if result.regressions:
        raise click.ClickException(
            f"The check has failed. Numbers that changed: {len(result.regressions)}."
        )
