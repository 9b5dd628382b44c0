"""Write a population's yearly report, by `pinkfoot report` or under `quarto render`."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from pinkfoot.core.display import Block, DataFrame, Shown, View, frame
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import data_line
from pinkfoot.core.project import Project
from pinkfoot.core.serialisation import digest
from pinkfoot.core.version import __version__
from pinkfoot.issuing.history import DRAFT, RESULTS, Results, results_file, stored_results
from pinkfoot.issuing.imprint import SUMMARY, WHAT_IF, Imprint, refuse_old_filter
from pinkfoot.issuing.quarto_steps import ReportSeries, is_on, refuse_unknown, year_in
from pinkfoot.issuing.writing import write_planned
from pinkfoot.populations import what_if
from pinkfoot.populations.assess import PopulationAssessment
from pinkfoot.populations.checks import year_inputs
from pinkfoot.populations.folder import summary_prose
from pinkfoot.populations.inputs import DrawsPath, YearInputs
from pinkfoot.populations.results import results_of
from pinkfoot.populations.summary import FLAGS, summary_content
from pinkfoot.populations.wording import SUBJECT, Wording
from pinkfoot.rendering.build import without_figures
from pinkfoot.rendering.documents import FORMATS, chosen_among, refuse_slips
from pinkfoot.rendering.front_matter import year_file
from pinkfoot.rendering.invocation import Invocation
from pinkfoot.rendering.pictures import cached_pictures, edition_of, keys_of, picture_files
from pinkfoot.rendering.plan import RenderPlan, plan
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.renderers import WRITERS, find_quarto
from pinkfoot.rendering.variables import VARIABLES, variables_file

_DOCUMENTS = {"summary": SUMMARY, "what-if": WHAT_IF}
_UNOFFICIAL = "Made by pinkfoot. It is not an official report."
_log = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class PopulationReport(Shown):
    """The files that were written, the folder of `figures`, and what results.json holds."""

    paths: tuple[Path, ...]
    results: Results
    data_file: str | None
    bundled: bool
    figures: Path | None

    @property
    def table(self) -> DataFrame:
        """The `risks`, by action."""
        return frame(self.results["risks"], "action")

    def _view(self) -> View:
        paths = filter(None, (*self.paths, self.figures))
        written: list[Block] = ["".join(f"\nWrote {path}" for path in paths)]
        return Wording(self.results).view(data_line(self.data_file, self.bundled), written)


def report(
    year: int | None = None,
    data: Any = None,
    *,
    out: str | PathLike[str] | None = None,
    formats: Sequence[str] = FORMATS,
    documents: Sequence[str] | None = None,
    engine: str | None = None,
    seed: int | None = None,
    draws: DrawsPath = None,
    draft: bool = False,
) -> PopulationReport:
    """Write the summary, the what-if page and results.json. A `draft` lacks the track record."""
    project, formats = Project.current(), chosen_among(FORMATS, formats, "formats")
    chosen = [SUMMARY, *[WHAT_IF] * ("html" in formats and not draft)]
    if documents is not None:
        chosen = [_DOCUMENTS[name] for name in chosen_among([*_DOCUMENTS], documents, "documents")]
    if draft and chosen != [SUMMARY]:
        raise InputError("A draft is the summary alone. Ask for no other document with it.")
    quarto, prose = find_quarto(project.renderer), summary_prose(project)
    refuse_slips([prose], FLAGS, embedded=not quarto)
    inputs = year_inputs(project, year, data, engine, seed, draws)
    folder = project.output if out is None else Path(out)
    planned = _plan(inputs, prose, folder, chosen, draft)
    files, figures = write_planned(SUBJECT, planned, project, folder, formats, quarto)
    origin = inputs.monitored.data_file, inputs.monitored.is_example
    return PopulationReport(files, planned.for_cells["results"], *origin, figures)


def results(year: int | None = None) -> Results:
    return stored_results(SUBJECT, Project.current(), year)[0]


def _plan(
    inputs: YearInputs, prose: Prose, out: Path, chosen: Sequence[str], draft: bool
) -> RenderPlan:
    year, monitored = inputs.year, inputs.monitored
    front = year_file(monitored.project.folder, year, FLAGS)
    refuse_old_filter(front, prose)
    found = PopulationAssessment(inputs)
    stored = results_of(found, None if draft else out)
    if draft:
        stored["left_out"] = ["track_record"]
    words, content = Wording(stored), summary_content(stored)
    built = without_figures(content, FLAGS)
    built = replace(
        built, figures=cached_pictures(keys_of(content.figures), lambda: content.figures)
    )
    imprint = Imprint(
        SUBJECT, front.filled(built.variables), stored, out, not monitored.is_example, draft
    )
    built = imprint.stamped(built, f"Made with pinkfoot {__version__}.", _UNOFFICIAL)
    stem, page, folder = f"{SUMMARY}-{year}", f"{WHAT_IF}-{year}.html", f"figures-{year}"
    document = imprint.document(prose, built, stem + DRAFT * draft)
    document = replace(document, pages={} if draft else {"What if?": page})
    planned = plan({SUMMARY: document}, [SUMMARY] * (SUMMARY in chosen))
    for text in words.cautions:
        _log.warning("%s", text)
    imprint.warn()
    for_cells = {
        "year": year,
        "out": str(out.absolute()),
        "engine": inputs.engine.name,
        "results": stored,
    }
    # By this a whole report finds an earlier draft outdated.
    edition = digest([stored["inputs"], stored["provenance"]])
    editions = {f"{stem}{DRAFT}.{name}": edition for name in WRITERS}
    if draft:
        return replace(planned, editions=editions, for_cells=for_cells)
    head = {"title": document.front.title, "credit": built.variables["credit"]}
    head |= {"subtitle": imprint.subtitle(WHAT_IF, built), "footer": imprint.footer(WHAT_IF)}
    figures = picture_files(folder, built.figures)
    files = {page: what_if.page(found, words, head, f"{stem}.html")} if WHAT_IF in chosen else {}
    files |= figures | {VARIABLES: variables_file(document.with_own_front_matter().built.variables)}
    files |= {RESULTS: results_file(stored)} | imprint.record()
    editions[page] = digest([stored, head])
    editions[folder] = edition_of(figures)
    return replace(planned, files=files, editions=editions, for_cells=for_cells)


def _quarto_plans(
    project: Project, names: list[str], asked: Invocation
) -> tuple[list[RenderPlan], list[str]]:
    if not names:
        return [], []
    refuse_slips([prose := summary_prose(project)], FLAGS, embedded=False)
    refuse_unknown(asked.parameters, [prose])
    if is_on("retrospective", asked.parameters):
        raise InputError("This population has a track record, and no other retrospective analysis.")
    inputs = year_inputs(project, year_in(asked.parameters))
    draft = is_on("draft", asked.parameters)
    _log.info("%s", data_line(inputs.monitored.data_file, inputs.monitored.is_example))
    chosen = [SUMMARY, *[WHAT_IF] * asked.publishes_html]
    return [_plan(inputs, prose, project.output, chosen, draft)], []


SERIES = ReportSeries(SUBJECT, (SUMMARY,), _quarto_plans)
