"""Write one year's archive of a population."""

import logging
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from pinkfoot.core.display import Shown, View
from pinkfoot.core.project import DESCRIPTION, Project, bundled
from pinkfoot.issuing import layout
from pinkfoot.issuing.history import issued_reports
from pinkfoot.issuing.imprint import replaced_reports
from pinkfoot.issuing.packing import (
    issued_files,
    new_zip,
    pack,
    report_files,
    table_file,
    unlike_the_report,
)
from pinkfoot.issuing.recomputing import unpack
from pinkfoot.issuing.report_sources import report_sources, year_source
from pinkfoot.populations import folder
from pinkfoot.populations.checks import year_inputs
from pinkfoot.populations.functions import PYTHON
from pinkfoot.populations.inputs import DrawsPath, YearInputs
from pinkfoot.populations.report import report
from pinkfoot.populations.stan_model import STAN
from pinkfoot.populations.summary import FLAGS
from pinkfoot.populations.wording import SUBJECT, Wording
from pinkfoot.rendering.front_matter import year_file

_CONTENTS = """\
  documents/       The summary, the what-if page and the figure
  results.json     The results, for programs
  population.toml  The population, its columns, actions and goal
  model.*          The model, in Stan and Python. To run them, verify needs
                   --edited-stan and --run-python: read them first
  data/            The monitoring table and any supplied draws
"""
_log = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class PopulationArchive(Shown):
    """The zip that was written, the names in it, and whether it is the report in output/."""

    path: Path
    year: int
    advice: dict[str, Any] | None
    files: tuple[str, ...]
    matches_report: bool
    _shown: View = field(compare=False, metadata={"internal": True})

    def _view(self) -> View:
        return self._shown


def archive(
    year: int | None = None,
    data: str | PathLike[str] | None = None,
    *,
    out: str | PathLike[str],
    engine: str | None = None,
    seed: int | None = None,
    draws: DrawsPath = None,
) -> PopulationArchive:
    """Write the year's report afresh, and pack it with all that it rests on in the zip `out`."""
    target, project = new_zip(out), Project.current()
    inputs = year_inputs(project, year, data, engine, seed, draws)
    table = table_file(inputs.monitored.path)
    years = range(inputs.table.years[0], inputs.year)
    earlier = issued_files(p for y in years for p in issued_reports(SUBJECT, project.output, y))
    with tempfile.TemporaryDirectory(prefix="pinkfoot-") as scratch:
        records = earlier | issued_files(issued_reports(SUBJECT, project.output, inputs.year))
        unpack(records, Path(scratch), records)
        written = report(inputs.year, data, out=scratch, engine=engine, seed=seed, draws=draws)
        files = report_files(Path(scratch), written.paths, written.figures)
        differences = [*unlike_the_report(SUBJECT, project.output, Path(scratch), written.results)]
    earlier |= issued_files(replaced_reports(SUBJECT, project.output, written.results))
    files |= {layout.EARLIER + name: each for name, each in earlier.items()}
    files |= {name: path.read_bytes() for name, path in _sources(inputs, table)}
    home = folder.summary_prose(project).source.parents[1]
    if home == bundled():
        files |= folder.report_files() | year_source(project, inputs.year)
    else:
        files = report_sources(project, home, inputs.year) | files
    manifest = layout.new_manifest(
        year=inputs.year,
        data=layout.DATA + table.name,
        draws=_archived(inputs) if inputs.draws else None,
        engine=inputs.engine.name,
        seed=seed,
        retrospective=False,
    )
    words = Wording(written.results)
    is_signed = bool(year_file(project.folder, inputs.year, FLAGS).authors) and not written.bundled
    said = words.advised() or "It gives no advice."
    files[layout.README] = layout.instructions(
        manifest, words.description.name, said, _CONTENTS, is_signed
    )
    pack(target, files, manifest)
    for text in differences:
        _log.warning("%s", text)
    same = "This is the report that the output folder has." * (not differences)
    shown = View(
        said, words.cautions, [same, f"Wrote {target}. It holds the whole monitoring file."]
    )
    names = tuple(sorted([*files, layout.MANIFEST]))
    return PopulationArchive(
        target, inputs.year, written.results["advice"], names, not differences, shown
    )


def _sources(inputs: YearInputs, table: Path) -> Iterator[tuple[str, Path]]:
    """Yield each file that the computation reads, with its name in the archive."""
    project = inputs.monitored.project
    yield DESCRIPTION, project.description or project.folder / DESCRIPTION
    yield PYTHON, inputs.functions.path
    yield layout.DATA + table.name, table
    if inputs.program:
        yield STAN, project.folder / STAN
    for each in (inputs, *map(inputs.earlier, range(inputs.table.years[0], inputs.year))):
        if each and each.draws:
            yield _archived(each), each.draws


def _archived(inputs: YearInputs) -> str:
    """Name a year's draws in the archive: as population.toml does, unless others were given."""
    assert inputs.draws
    if inputs.draws == inputs.monitored.draws_of(inputs.year):
        return layout.DATA + inputs.draws.relative_to(inputs.monitored.project.data).as_posix()
    return f"{layout.DATA}given/{inputs.draws.name}"
