"""Write a year's report, and read its results again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pinkfoot.assessment.arguments import check_draws
from pinkfoot.assessment.records import DataPath, DrawsPath, Records
from pinkfoot.assessment.wording import near_tie_line, quota_line
from pinkfoot.core.cautions import Caution, Doubt, caution
from pinkfoot.core.display import Block, DataFrame, Paragraph, Shown, TextTable, View, frame
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import chances, data_line, hundreds, whole
from pinkfoot.core.project import DEFAULT_OUT, Project
from pinkfoot.issuing.history import stored_results
from pinkfoot.issuing.writing import write_planned
from pinkfoot.monitoring.caution_text import on_the_advice
from pinkfoot.rendering.documents import FORMATS, checked_prose, chosen_among
from pinkfoot.rendering.renderers import find_quarto
from pinkfoot.reporting.summary.draft import draft_plan, left_out
from pinkfoot.reporting.summary.files import report_plan
from pinkfoot.reporting.summary.history import GEESE
from pinkfoot.reporting.summary.prepare import ANNEX, DOCUMENTS, FLAGS, SUMMARY, WHAT_IF, prepare
from pinkfoot.strategy.settings import QUOTA_COUNTS

_LIMITS, _SIDES = ("median", "lower", "upper"), ("below", "within", "above")
_HEADER = ("If the quota is", "Population a year on", "2.5%", "97.5%", "Below", "In range", "Above")


@dataclass(frozen=True, repr=False)
class Report(Shown):
    """The files that were written, the folder of `figures`, and what results.json holds."""

    paths: tuple[Path, ...]
    results: dict[str, Any]
    data_file: str | None = None
    bundled: bool = False
    figures: Path | None = None

    @property
    def table(self) -> DataFrame:
        """The `decisions`: next year's population and its chances, by quota."""
        records = (
            {"quota": each["quota"], **each["predicted"], **{side: each[side] for side in _SIDES}}
            for each in self.results["decisions"]
        )
        return frame(records, "quota")

    def _view(self) -> View:
        paths = filter(None, (*self.paths, self.figures))
        written: list[Block] = ["".join(f"\nWrote {path}" for path in paths)]
        if "left_out" in self.results:
            written.append(Paragraph(f"This draft leaves out {left_out(self.results['model'])}."))
        return _results_view(self.results, data_line(self.data_file, self.bundled), written)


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
    draft: bool = False,
) -> Report:
    """Write the summary, the annex, the what-if page, their tables and results.json in `out`.

    That is by default the output folder of the project whose table is used, else ./output.
    `documents` chooses among "summary", "annex" and "what-if"; by default all that exist in one of
    the `formats`. `retrospective` adds refits of the IPM with the last five years peeled off.
    `draws` is a CSV file of another IPM fit's posterior, on which the advice is to rest.
    `draft` writes only the summary, without its slow parts, and leaves all other files alone.
    """
    check_draws(draws, None, False)
    formats = chosen_among(FORMATS, formats, "formats")
    chosen = [SUMMARY, ANNEX, *[WHAT_IF] * ("html" in formats)]
    if documents is not None:
        chosen = [DOCUMENTS[name] for name in chosen_among([*DOCUMENTS], documents, "documents")]
    if draft:
        if documents is not None and chosen != [SUMMARY]:
            raise InputError("A draft is the summary alone. Ask for no other document with it.")
        chosen = [SUMMARY]
    project = Project.current()
    records = Records(project, data, draws=draws, engine=engine)
    quarto = find_quarto(project.renderer)
    written = [name for name in chosen if name != WHAT_IF]
    proses = checked_prose(project, [SUMMARY, ANNEX], written, FLAGS, not quarto)
    folder = default_out(records) if out is None else Path(out)
    prepared = prepare(records, folder, proses, year, retrospective, seed, WHAT_IF in chosen, draft)
    planned = draft_plan(prepared, proses) if draft else report_plan(prepared, proses, chosen)
    files, figures = write_planned(GEESE, planned, project, folder, formats, quarto)
    return Report(files, prepared.for_cells["results"], records.data_file, records.bundled, figures)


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
    found, is_in_a_cell = stored_results(GEESE, Project.current(), year)
    return found if is_in_a_cell else StoredResults(found)


class StoredResults(Shown, dict[str, Any]):
    """A dictionary that prints as its advice, since all of it would fill many screens."""

    def _view(self) -> View:
        file = self.get("provenance", {}).get("data_file", "not on record")
        data = data_line(file, self.get("bundled", False))
        keys = f"A dictionary with the keys {', '.join(map(str, self))}."
        try:
            return _results_view(self, data, [Paragraph(keys)])
        except (LookupError, TypeError, ValueError):
            # Its owner may have taken out or replaced any part.
            return View(keys)


def _about_the_quota(quota: Mapping[str, Any]) -> list[str]:
    """Say what the quota counts, and whether there is a near tie or an adopted rule."""
    said = [f"It counts {QUOTA_COUNTS[quota['is']]}."] if "is" in quota else []
    said.append(near_tie_line(quota["near_tie"], quota.get("tied", False)))
    if rule := quota.get("rule"):
        published = whole(rule["published_quota"])
        said.append(f"Rule: {rule['name']}. The published one gives {published}.")
    return [each for each in said if each]


def _results_view(results: Mapping[str, Any], data: str, notes: Sequence[Block]) -> View:
    """Show results.json in a few lines. Older files lack some of the keys."""
    quota = results["quota"]
    current, rest = on_the_advice(_cautions(results), (results.get("refit") or {}).get("quota"))
    rows = []
    for each in results["decisions"]:
        predicted = (hundreds(each["predicted"][limit]) for limit in _LIMITS)
        rows.append([whole(each["quota"]), *predicted, *chances(*(each[side] for side in _SIDES))])
    draws = results["provenance"].get("draws_file")
    advised = quota_line(results["year"], quota["total"], quota["norway"], quota["denmark"])
    body: list[Block] = [*_about_the_quota(quota), f"Draws: {draws}" if draws else "", data]
    body += [TextTable(_HEADER, rows, "r" * len(_HEADER)), *notes]
    return View(advised, current, body, rest)


def _cautions(results: Mapping[str, Any]) -> list[Caution]:
    if "cautions" not in results:
        return [caution("reading", text) for text in results["warnings"]]
    return [
        Caution(**each | {"doubts": tuple(Doubt(**doubt) for doubt in each["doubts"])})
        for each in results["cautions"]
    ]
