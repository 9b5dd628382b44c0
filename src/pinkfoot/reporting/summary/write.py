"""Write a year's report, and read its results again."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pinkfoot.assessment.arguments import check_draws
from pinkfoot.assessment.records import DataPath, DrawsPath, Records
from pinkfoot.core.display import Shown, View
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import data_line
from pinkfoot.core.project import DEFAULT_OUT, Project
from pinkfoot.rendering.documents import FORMATS, checked_prose, chosen_among, write
from pinkfoot.rendering.quarto import find_quarto
from pinkfoot.reporting.summary.documents import ANNEX, DOCUMENTS, SUMMARY, WHAT_IF, report_plan
from pinkfoot.reporting.summary.flags import FLAGS
from pinkfoot.reporting.summary.history import keeping, latest_results
from pinkfoot.reporting.summary.overview import decision_frame, results_view
from pinkfoot.reporting.summary.prepare import prepare

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class Report(Shown):
    """The files that were written, and what results.json holds."""

    paths: tuple[Path, ...]
    results: dict[str, Any]
    data_file: str | None = None
    bundled: bool = False

    @property
    def table(self) -> "DataFrame":
        """The `decisions`: next year's population and its chances, by quota."""
        return decision_frame(self.results)

    def _view(self) -> View:
        written = ["".join(f"\nWrote {path}" for path in self.paths)]
        return results_view(self.results, data_line(self.data_file, self.bundled), written)


def report(
    year: int | None = None,
    data: DataPath = None,
    *,
    out: str | PathLike[str] | None = None,
    formats: Sequence[str] = FORMATS,
    documents: Sequence[str] | None = None,
    retrospective: bool = False,
    engine: str | None = None,
    seed: int | None = None,
    draws: DrawsPath = None,
) -> Report:
    """Write the summary, the annex, the what-if page, their tables and results.json in `out`.

    That is by default the output folder of the project whose table is used, else ./output.
    `documents` chooses among "summary", "annex" and "what-if"; by default all that exist in one of
    the `formats`. `retrospective` adds refits of the IPM with the last five years peeled off.
    `draws` is a CSV file of another IPM fit's posterior, on which the advice is to rest.
    """
    check_draws(draws, None, False)
    formats = chosen_among(FORMATS, formats, "formats")
    chosen = [SUMMARY, ANNEX, *[WHAT_IF] * ("html" in formats)]
    if documents is not None:
        chosen = [DOCUMENTS[name] for name in chosen_among([*DOCUMENTS], documents, "documents")]
    project = Project.current()
    records = Records(project, data, draws=draws, engine=engine)
    quarto = find_quarto(project.renderer)
    written = [name for name in chosen if name != WHAT_IF]
    proses = checked_prose(project, [SUMMARY, ANNEX], written, FLAGS, not quarto)
    folder = default_out(records) if out is None else Path(out)
    prepared = prepare(records, folder, year, retrospective, seed, WHAT_IF in chosen)
    paths = write(report_plan(prepared, proses, chosen), folder, formats, quarto, keeping)
    return Report(tuple(paths), json.loads(prepared.results), records.data_file, records.bundled)


def default_out(records: Records) -> Path:
    """Return the project's output folder if the table is its own, else ./output."""
    project = records.project
    is_own = records.path and records.path.parent.resolve() == project.data.resolve()
    return project.output if is_own and not records.bundled else project.working / DEFAULT_OUT


def results(year: int | None = None) -> dict[str, Any]:
    """Return a report's results, laid out as in results.json. Nothing is computed.

    In a cell of a report they are that report's own. Elsewhere, and for another `year`, they are
    those last written to the project's output folder.
    """
    project = Project.current()
    if (document := project.document) and year in (None, document["year"]):
        return dict(document["results"])
    folder = Path(document["out"]) if document else project.output
    if (found := latest_results(folder, year)) is None:
        wanted = f" for {year}" if year else ""
        raise InputError(f"{folder.absolute()} has no results{wanted}. Write the report first.")
    return found
