"""Write one year's archive."""

import io
import logging
import stat
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from hashlib import sha256
from os import PathLike
from pathlib import Path

from pinkfoot.archiving import layout
from pinkfoot.archiving.gathering import DataFolder, report_sources
from pinkfoot.archiving.opening import opened
from pinkfoot.assessment.draws import write_draws
from pinkfoot.assessment.fitted_model import ipm_fit_for
from pinkfoot.assessment.records import DrawsPath, Records
from pinkfoot.core.cache import library_versions
from pinkfoot.core.display import Shown, View, view_of
from pinkfoot.core.errors import InputError
from pinkfoot.core.files import atomic_write
from pinkfoot.core.formatting import data_line, listing, whole
from pinkfoot.core.project import Project
from pinkfoot.core.version import __version__
from pinkfoot.rendering.front_matter import year_file
from pinkfoot.rendering.publish import edited, editions_in
from pinkfoot.reporting.summary.history import (
    ISSUED,
    RESULTS,
    Results,
    changes,
    issued_reports,
    latest_results,
    reports,
)
from pinkfoot.reporting.summary.imprint import replaced_reports
from pinkfoot.reporting.summary.prepare import FLAGS
from pinkfoot.reporting.summary.write import default_out, report
from pinkfoot.sampling import programs

_READABLE_BY_ALL = (stat.S_IFREG | 0o644) << 16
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
    target, project = _new_zip(out), Project.current()
    records = Records(project, data, draws=draws, engine=engine)
    if records.path is None:
        raise InputError("An archive needs the monitoring table as a file, not as a DataFrame.")
    inputs = records.latest(seed=seed) if year is None else records.inputs(year, seed=seed)
    years = [inputs, *records.years_before(inputs, seed)]
    folder, output = DataFolder(records, records.path, years), default_out(records)
    sent, used = latest_results(output, inputs.year), inputs.engine
    manifest = layout.Manifest(
        format=layout.FORMAT,
        pinkfoot=__version__,
        platform=layout.this_platform(),
        versions=library_versions(),
        year=inputs.year,
        data=folder.table,
        draws=folder.draws,
        engine=used.name,
        seed=seed,
        retrospective=bool(sent and (sent.get("ipm") or {}).get("mohns_rho") is not None),
        defaults=inputs.defaults,
        files={},
    )
    earlier = _earlier_results(output, inputs.year - 1)
    with tempfile.TemporaryDirectory(prefix="pinkfoot-") as scratch:
        Path(scratch, ISSUED).mkdir()
        for name, content in (earlier | _issued(issued_reports(output, inputs.year))).items():
            Path(scratch, name).write_bytes(content)
        peels = manifest.retrospective
        written = report(
            year, data, out=scratch, retrospective=peels, engine=used.name, seed=seed, draws=draws
        )
        paths = [path for path in written.paths if path.parent.name != ISSUED]
        paths += written.figures.iterdir() if written.figures else ()
        files = {f"documents/{p.relative_to(scratch).as_posix()}": p.read_bytes() for p in paths}
        files[RESULTS] = files.pop(f"documents/{RESULTS}")
        differences = list(unlike_the_report(output, Path(scratch), written.results))
        if written.results["ipm"]:
            write_draws(ipm_fit_for(inputs), Path(scratch, "draws.csv"))
            files["draws/ipm.csv"] = Path(scratch, "draws.csv").read_bytes()
    quota = written.results["quota"]["total"]
    earlier |= _issued(replaced_reports(output, written.results))
    files |= folder.files | {layout.EARLIER + name: each for name, each in earlier.items()}
    files |= {each.file: each.source.encode() for each in map(used.program, programs.names())}
    files = report_sources(project, inputs.year) | files
    authors = year_file(project.folder, inputs.year, FLAGS).authors
    files[layout.README] = layout.instructions(
        manifest, quota, bool(authors) and not records.is_published
    )
    _pack(target, files, manifest)
    for text in differences:
        _log.warning("%s", text)
    names = tuple(sorted([*files, layout.MANIFEST]))
    origin, warnings = (written.data_file, written.bundled), tuple(view_of(written).warnings)
    return Archived(target, inputs.year, quota, names, not differences, *origin, warnings)


def _new_zip(out: str | PathLike[str]) -> Path:
    path = Path(out)
    if path.suffix.lower() != ".zip":
        raise InputError(f"{path}: an archive is a zip, so end the name in .zip.")
    if path.exists():
        raise InputError(f"{path} exists, and may have been sent. Move it, or choose another name.")
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _earlier_results(output: Path, year: int) -> dict[str, bytes]:
    """Return last year's reports, which say what quota was issued if the table does not."""
    paths = reports(output, year)
    named = {p.name.replace("results.", f"results-{year}."): p.read_bytes() for p in paths}
    return named | _issued(issued_reports(output, year))


def _issued(paths: Iterable[Path]) -> dict[str, bytes]:
    return {f"{ISSUED}/{path.name}": path.read_bytes() for path in paths}


def _pack(target: Path, files: Mapping[str, bytes], manifest: layout.Manifest) -> None:
    checksums = {name: sha256(files[name]).hexdigest() for name in sorted(files)}
    listed = manifest.model_copy(update={"files": checksums})
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr(layout.MANIFEST, listed.model_dump_json(indent=2))
        for name in checksums:
            zipped.writestr(name, files[name])
        for entry in zipped.infolist():
            entry.external_attr = _READABLE_BY_ALL
    try:
        opened(packed, target.name)
    except InputError as error:
        raise InputError(f"Nothing was written, since `verify` would refuse it. {error}") from None
    with atomic_write(target) as draft:
        draft.write_bytes(packed.getvalue())


def unlike_the_report(output: Path, archived: Path, results: Results) -> Iterator[str]:
    """Yield a warning for each way in which the report in `archived` is not that in `output`."""
    year, quota = results["year"], whole(results["quota"]["total"])
    if (sent := latest_results(output, year)) is None:
        yield (
            f"{output} has no report for {year} to compare with. If you have sent one, check that "
            f"its quota is {quota}."
        )
        return
    old, new = editions_in(output), editions_in(archived)
    documents = sorted(old.keys() & new.keys())
    if sent != results:
        yield (
            f"The archive is not the report in {output}. That gave a quota of "
            f"{whole(sent['quota']['total'])}, and this gives {quota}. What changed: "
            f"{changes(sent, results)}. To archive that report, use its data, settings and flags."
        )
    elif any(old[name] != new[name] for name in documents):
        yield f"The prose has changed since the report in {output}, and the archive has the new."
    if by_hand := edited(output, documents):
        yield f"The archive lacks your own changes to {listing(by_hand)} in {output}."
