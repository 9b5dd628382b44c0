"""The commands for reviewers: check, archive and verify."""

from pathlib import Path
from typing import Any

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


@click.command()
@options.year
@options.data
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    required=True,
    help="The new zip, such as geese-2019.zip.",
)
@options.draws
@options.engine
@options.seed
@options.as_json
def archive(as_json: bool, **arguments: Any) -> None:
    """Pack a year's report in a zip, with all that it rests on."""
    show(pinkfoot.archive(**arguments), as_json, warnings="logged")


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Also write a short report in this folder.",
)
@click.option(
    "--engine",
    type=click.Choice(["cmdstan", "stanli"]),
    help="Stan engine. Default: the archive's, if it is usable here.",
)
@click.option("--seed", type=options.SEEDS, help="Random seed. Default: the archive's.")
@click.option("--edited-stan", is_flag=True, help="Run the archive's edited Stan programs.")
@options.as_json
def verify(as_json: bool, **arguments: Any) -> None:
    """Recompute an archive, and compare the results.

    Exits with 1 if a result differs, or if anything in the archive was changed.
    """
    found = pinkfoot.verify(**arguments)
    show(found, as_json)
    if not found.verified:
        raise SystemExit(1)
