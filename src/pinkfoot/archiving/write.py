"""Write one year's archive."""

import logging
import tempfile
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from pinkfoot.archiving.gathering import DataFolder
from pinkfoot.assessment.draws import write_draws
from pinkfoot.assessment.fitted_model import ipm_fit_for
from pinkfoot.assessment.records import DrawsPath, Records
from pinkfoot.core.display import Shown, View, view_of
from pinkfoot.core.formatting import data_line, whole
from pinkfoot.core.project import Project, bundled
from pinkfoot.issuing import layout
from pinkfoot.issuing.history import issued_reports, latest_results, reports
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
from pinkfoot.issuing.report_sources import report_sources
from pinkfoot.rendering.front_matter import year_file
from pinkfoot.rendering.sources import read_documents
from pinkfoot.reporting.summary.history import GEESE
from pinkfoot.reporting.summary.prepare import ANNEX, FLAGS, SUMMARY
from pinkfoot.reporting.summary.write import default_out, report
from pinkfoot.sampling import programs

_TITLE = "Pink-footed goose harvest assessment"
_CONTENTS = """\
  documents/       The summary, its annex, the what-if page, tables and figures
  results.json     The results, for programs
  data/            The monitoring table, the settings and any supplied draws
  draws/           The posterior of pinkfoot's own fit, if it made one
  stan/            The Stan programs
"""
_log = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class Archived(Shown):
    """The zip that was written, the names in it, and whether it is the report in output/."""

    path: Path
    year: int
    quota: int
    files: tuple[str, ...]
    matches_report: bool
    data_file: str | None
    bundled: bool
    # The report's current cautions, without which its quota is not to be shown.
    _warnings: tuple[str, ...] = field(default=(), compare=False, metadata={"internal": True})

    def _view(self) -> View:
        body = [
            data_line(self.data_file, self.bundled),
            "This is the report that the output folder has." * self.matches_report,
            f"Wrote {self.path}. It holds the whole monitoring file and all the settings.",
        ]
        return View(f"Quota for {self.year}: {whole(self.quota)}", self._warnings, body)


def archive(
    year: int | None = None,
    data: str | PathLike[str] | None = None,
    *,
    out: str | PathLike[str],
    engine: str | None = None,
    seed: int | None = None,
    draws: DrawsPath = None,
) -> Archived:
    """Write the year's report afresh, and pack it in the new zip `out` with all that it rests on.

    The other arguments are those of `report`.
    """
    target, project = new_zip(out), Project.current()
    records = Records(project, data, draws=draws, engine=engine)
    table = table_file(records.path)
    inputs = records.latest(seed=seed) if year is None else records.inputs(year, seed=seed)
    years = [inputs, *records.years_before(inputs, seed)]
    folder, output = DataFolder(records, table, years), default_out(records)
    sent, used = latest_results(GEESE, output, inputs.year), inputs.engine
    manifest = layout.new_manifest(
        year=inputs.year,
        data=folder.table,
        draws=folder.draws,
        engine=used.name,
        seed=seed,
        retrospective=bool(sent and (sent.get("ipm") or {}).get("mohns_rho") is not None),
        defaults=inputs.defaults,
    )
    earlier = _earlier_results(output, inputs.year - 1)
    with tempfile.TemporaryDirectory(prefix="pinkfoot-") as scratch:
        known = earlier | issued_files(issued_reports(GEESE, output, inputs.year))
        unpack(known, Path(scratch), known)
        peels = manifest.retrospective
        written = report(
            year, data, out=scratch, retrospective=peels, engine=used.name, seed=seed, draws=draws
        )
        files = report_files(Path(scratch), written.paths, written.figures)
        differences = list(unlike_the_report(GEESE, output, Path(scratch), written.results))
        if written.results["ipm"]:
            write_draws(ipm_fit_for(inputs), Path(scratch, "draws.csv"))
            files["draws/ipm.csv"] = Path(scratch, "draws.csv").read_bytes()
    quota = written.results["quota"]["total"]
    earlier |= issued_files(replaced_reports(GEESE, output, written.results))
    files |= folder.files | {layout.EARLIER + name: each for name, each in earlier.items()}
    files |= {each.file: each.source.encode() for each in map(used.program, programs.names())}
    homes = {each.source.parents[1] for each in read_documents(project, [SUMMARY, ANNEX]).values()}
    home = min(homes, key=lambda each: each == bundled())
    files = report_sources(project, home, inputs.year) | files
    authors = year_file(project.folder, inputs.year, FLAGS).authors
    advice = f"The advice is a quota of {quota:,} geese."
    is_signed = bool(authors) and not records.is_published
    files[layout.README] = layout.instructions(manifest, _TITLE, advice, _CONTENTS, is_signed)
    pack(target, files, manifest)
    for text in differences:
        _log.warning("%s", text)
    names = tuple(sorted([*files, layout.MANIFEST]))
    origin, warnings = (written.data_file, written.bundled), tuple(view_of(written).warnings)
    return Archived(target, inputs.year, quota, names, not differences, *origin, warnings)


def _earlier_results(output: Path, year: int) -> dict[str, bytes]:
    """Return last year's reports, which say what quota was issued if the table does not."""
    paths = reports(GEESE, output, year)
    named = {p.name.replace("results.", f"results-{year}."): p.read_bytes() for p in paths}
    return named | issued_files(issued_reports(GEESE, output, year))
