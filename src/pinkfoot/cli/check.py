"""The check command."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from pinkfoot.cli import options
from pinkfoot.cli.output import print_json, print_table
from pinkfoot.formatting import percent

if TYPE_CHECKING:
    from pinkfoot.parity.audit import Audit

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
    from pinkfoot.reporting.reproducibility import write as reproducibility

    result = reproducibility.check(out, formats=formats or _FORMATS, engine=engine)
    if as_json:
        print_json(result)
    else:
        _summarise(result)
    for line in result.regressions:
        click.echo(f"Changed: {line}", err=as_json)
    if result.regressions:
        raise click.ClickException(
            f"The check has failed. Numbers that changed: {len(result.regressions)}."
        )


def _summarise(result: "Audit") -> None:
    from pinkfoot.parity.audit import share_explained

    rows = [
        [name, *map(str, counts.values()), percent(share_explained(counts))]
        for name, counts in result.counts.items()
    ]
    print_table(["source", *result.counts["all"], "accounted for"], rows, "lrrrrr")
    click.echo(
        "\nAccounted for: reproduced or erratum, of those that can be computed.\n"
        f"Not counted: {len(result.inputs)} inputs that are copied from the sources."
    )
    agreeing = [row.agrees for row in result.r_comparison.rows]
    click.echo(f"R agrees with {sum(agreeing)} of our {len(agreeing)} fitted values.")
    if not result.regressions:
        click.echo("Every number has its recorded verdict.")
    for path in result.files:
        click.echo(f"Wrote {path}")
    if not result.files:
        click.echo("`pinkfoot check --out DIR` writes each number beside ours, with the reasons.")
