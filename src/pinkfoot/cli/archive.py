"""The archive and verify commands."""

from pathlib import Path
from typing import Any

import click

from pinkfoot.cli import options
from pinkfoot.cli.output import print_json, print_table
from pinkfoot.core.formatting import data_line, whole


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
    from pinkfoot.archiving import write

    written = write.archive(**arguments)
    if as_json:
        print_json(written)
        return
    click.echo(f"Quota for {written.year}: {whole(written.quota)}")
    click.echo(data_line(written.data_file, written.bundled))
    if written.matches_report:
        click.echo("This is the report that the output folder has.")
    click.echo(f"Wrote {written.path}. It holds the whole monitoring file and all the settings.")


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
    from pinkfoot.archiving import verifying, wording

    found = verifying.verify(**arguments)
    if as_json:
        print_json(found)
    else:
        print_table(wording.HEADER, wording.rows(found), wording.ALIGN)
        for heading, lines in wording.differences(found).items():
            click.echo("\n  ".join([f"\n{heading}:", *lines]))
        click.echo("\n".join(["", *wording.scope(found), *(f"Wrote {p}" for p in found.files)]))
        click.secho(wording.conclusion(found), bold=True)
    if not found.verified:
        raise SystemExit(1)
