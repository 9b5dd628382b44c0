"""The commands: each one's flags, the function that does its work, and what it prints."""

import os
from pathlib import Path
from typing import Any

import click

import pinkfoot
from pinkfoot.api.routing import call, only_for_geese
from pinkfoot.cli.options import (
    ENGINES,
    FILE,
    FOLDER,
    FORMATS,
    PATH,
    SEEDS,
    any_of,
    harvest,
    shared,
)
from pinkfoot.cli.terminal import show
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.core.formatting import are, listing, plural
from pinkfoot.core.project import Project
from pinkfoot.core.serialisation import plain

_KINDS = click.Choice(["survival", "reproduction", "state-space", "ipm"])
_OF_ADVICE = "year data model young adults population days weights refit draws engine seed json"


@click.command()
@shared("year data")
@click.option("--out", type=FOLDER, help="Folder. Default: the project's output.")
@any_of("format", FORMATS, default=FORMATS)
@any_of("document", ("summary", "annex", "what-if"))
@click.option("--retrospective", is_flag=True, help="Also refit the IPM without its last years.")
@click.option("--draft", is_flag=True, help="Write only the summary, quickly, marked as a draft.")
@shared("draws engine seed json")
def report(as_json: bool, documents: tuple[str, ...], **arguments: Any) -> None:
    """Write the summary, the annex, the what-if page, their tables and results.json."""
    written = call("report", documents=documents or None, **arguments)
    stored = {**written.results, "data_file": written.data_file, "files": written.paths}
    show(written, as_json, stored, warnings="logged")


@click.command()
@click.argument("folder", metavar="DIR", type=FOLDER)
@click.option("--example", type=click.Choice(["lynx"]), help="Start from another population.")
def init(folder: Path, example: str | None) -> None:
    """Make a folder with data, settings, Stan programs and report sources to edit.

    Your own files in DIR are never overwritten.
    """
    result = pinkfoot.init(folder, example)
    for name in result.kept:
        click.echo(f"Kept your own {name}.")
    if result.long_for:
        click.echo(
            f"The progress summary keeps its long layout, for your edits in "
            f"{', '.join(result.long_for)}. For the short one, rename report/progress-summary.qmd, "
            "run `pinkfoot init .` again, and copy your edits into the files that it includes."
        )
    count, has_readme = len(result.written), "README.md" in result.written
    click.echo(
        f"{plural(count, 'file')} {are(count)} ready in {folder.resolve()}.\n"
        + "Its README.md says which are yours to edit. " * has_readme
        + "Then run `quarto render` or `pinkfoot report` in that folder."
    )


@click.command("quarto-step", hidden=True)
@click.argument("step", type=click.Choice(["before", "after"]))
def quarto_step(step: str) -> None:
    """Do pinkfoot's part of `quarto render`. report/support/hook.py calls this."""
    from pinkfoot.issuing import quarto_steps
    from pinkfoot.rendering.invocation import quarto_files, running_quarto

    if (project := Project.current()).description:
        from pinkfoot.populations.report import SERIES
    else:
        from pinkfoot.reporting.quarto_plans import SERIES

    # Quarto leaves this set after a document, but we are no cell of it.
    os.environ.pop("QUARTO_DOCUMENT_PATH", None)
    asked = running_quarto()
    if step == "before":
        quarto_steps.before(SERIES, project, quarto_files("INPUT"), asked)
        return
    for path in quarto_steps.after(SERIES, project, quarto_files("OUTPUT"), asked):
        click.echo(f"Published {path}", err=True)
    if asked.is_preview:
        click.echo("This is a preview, so output/ is left as it is.", err=True)


@click.command()
@shared(_OF_ADVICE)
def quota(as_json: bool, **arguments: Any) -> None:
    """Advise the year's quota, at the observed or a given state."""
    show(call("quota", **arguments), as_json)


@click.command()
@harvest
@shared(_OF_ADVICE)
def predict(as_json: bool, **arguments: Any) -> None:
    """Predict next year's population under a given harvest."""
    show(call("predict", **arguments), as_json)


@click.command()
@shared("year data refit json")
def weights(as_json: bool, **arguments: Any) -> None:
    """Show the weights of the nine models."""
    show(call("weights", **arguments), as_json)


@click.command()
@shared("year data model refit draws engine seed json")
def compare(as_json: bool, **arguments: Any) -> None:
    """Compare management options by simulation, your own among them."""
    show(call("compare", **arguments), as_json)


@click.command()
@click.argument("kind", type=_KINDS, required=False)
@click.option("--year", type=int, help="Use only what was known that May. Default: the latest.")
@shared("data engine seed")
@click.option("--save-draws", type=FILE, help="Write the IPM's draws, or a population's, as CSV.")
@shared("json")
def fit(kind: str | None, as_json: bool, **arguments: Any) -> None:
    """Fit one kind of model, and show its estimates and diagnostics.

    If one of several models fails its diagnostics, the others are shown and the exit status is 1.
    Another population has one model, and needs no kind.
    """
    if not (kind or Project.current().description):
        raise click.UsageError(f"Name the kind of model: {', '.join(_KINDS.choices)}.")
    result = call("fit", kind, **arguments)
    show(result, as_json)
    if arguments["save_draws"]:
        click.echo(f"Wrote {arguments['save_draws']}", err=True)
    if failed := [name for name, each in getattr(result, "not_fitted", {}).items() if each.failed]:
        raise ConvergenceError(f"There is no result for {listing(failed)}, which did not converge.")


@click.command("data")
@click.argument("file", required=False, type=PATH)
@shared("data")
@click.option("--sources", is_flag=True, help="Also list where the values come from.")
@shared("json")
def show_data(file: Path | None, data: Path | None, sources: bool, as_json: bool) -> None:
    """Check a monitoring table and show it as it was understood.

    FILE is a text file, a workbook (.xlsx, .xls, .ods) or a data folder.
    """
    if file and data:
        raise click.UsageError("Give FILE or --data, not both.")
    if sources and Project.current().description:
        raise only_for_geese("--sources")
    table = call("read_data", file or data)
    stored = {name: value for name, value in plain(table).items() if name != "file"}
    show(table, as_json, stored, warnings="last")
    if sources and not as_json:
        from pinkfoot.assessment.observations import sources_view

        click.echo("\n".join(["", *sources_view(table).lines()]))


@click.command("thaw-days")
@click.argument("file", type=PATH)
@shared("json")
def thaw_days(file: Path, as_json: bool) -> None:
    """Count the days above 0 °C in each May, averaged over the stations.

    FILE has a row for each day, with the date (or year, month and day) and either station and
    mean_temp, or a column for each station. MET Norway's Frost export is read as it is.
    """
    show(call("count_thaw_days", file), as_json, warnings="last")


@click.command()
@click.option("--out", type=FOLDER, help="Also write the reproducibility report in this folder.")
@any_of("format", FORMATS, "Of the report. ")
@shared("engine json")
def check(out: Path | None, formats: tuple[str, ...], engine: str | None, as_json: bool) -> None:
    """Recompute every published number.

    Exits with 1 if any has left its recorded verdict. Always uses the bundled data.
    """
    if formats and out is None:
        raise click.UsageError("--format needs --out, the folder for the report.")
    result = call("check", out, formats=formats or FORMATS, engine=engine)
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
@shared("year data")
@click.option("--out", type=FILE, required=True, help="The new zip, such as geese-2019.zip.")
@shared("draws engine seed json")
def archive(as_json: bool, **arguments: Any) -> None:
    """Pack a year's report in a zip, with all that it rests on."""
    show(call("archive", **arguments), as_json, warnings="logged")


@click.command()
@click.argument("file", type=PATH)
@click.option("--out", type=FOLDER, help="Also write a short report in this folder.")
@click.option(
    "--engine", type=ENGINES, help="Stan engine. Default: the archive's, if it is usable here."
)
@click.option("--seed", type=SEEDS, help="Random seed. Default: the archive's.")
@click.option("--edited-stan", is_flag=True, help="Run the sender's own Stan programs.")
@click.option("--run-python", is_flag=True, help="Run the sender's model.py. Read it first.")
@shared("json")
def verify(as_json: bool, **arguments: Any) -> None:
    """Recompute an archive, and compare the results.

    Exits with 1 if a result differs, or if anything in the archive was changed.
    """
    found = pinkfoot.verify(**arguments)
    show(found, as_json)
    if not found.verified:
        raise SystemExit(1)


ALL = (
    *(report, quota, predict, weights, compare, fit, check, archive, verify),
    *(show_data, thaw_days, init, quarto_step),
)
