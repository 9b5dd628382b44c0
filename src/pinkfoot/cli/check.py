"""The check command."""

from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pinkfoot.cli import options
from pinkfoot.cli.output import print_json, print_table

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
    from pinkfoot.parity.counting import HEADINGS

    strict, counts = result.headline["all"], result.counts["all"]
    click.echo(
        f"Of the distinct substantive results, {strict.from_data} reproduce from data and "
        f"{strict.from_published} from published values.\n{strict.differs} differ, and "
        f"{strict.unavailable} need data that are not published.\n"
    )
    rows = [[name, *map(str, astuple(each))] for name, each in result.headline.items()]
    wholes = [
        f"{claim} passes cell by cell but fails as a whole, which is one difference.\n"
        for claim, test in result.whole_tables.items()
        if test.differs
    ]
    print_table(["Source", *HEADINGS], rows, "l" + "r" * len(HEADINGS))
    click.echo(
        "\nSlips: errata, each counted once. Weak: checks that pass but are no evidence.\n"
        f"{''.join(wholes)}"
        f"With arithmetic, derived values and repeats there are {len(result.figures)} numbers: "
        f"{', '.join(f'{n} {verdict}' for verdict, n in counts.items())}."
    )
    agreeing = [row.agrees for row in result.r_comparison.rows]
    click.echo(f"R agrees with {sum(agreeing)} of our {len(agreeing)} fitted values.")
    if not result.regressions:
        click.echo("Every number has its recorded verdict.")
    for path in result.files:
        click.echo(f"Wrote {path}")
    if not result.files:
        click.echo("`pinkfoot check --out DIR` writes each number beside ours, with the reasons.")
