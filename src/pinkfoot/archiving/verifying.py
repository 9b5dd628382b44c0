"""Recompute an archived year, in a folder of its own and with an empty cache."""

import contextlib
import os
import re
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path

from pinkfoot.archiving.layout import DATA, EARLIER, SETTINGS, STAN, is_safe
from pinkfoot.archiving.opening import Contents, opened
from pinkfoot.archiving.verification import Verification, write_report
from pinkfoot.assessment.records import Records
from pinkfoot.assessment.settings.files import read_settings
from pinkfoot.core.cache import cache_in
from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.progress import step
from pinkfoot.core.project import Project
from pinkfoot.reporting.summary.prepare import report_inputs
from pinkfoot.sampling import programs
from pinkfoot.sampling.engines import resolve_engine
from pinkfoot.sampling.programs import Program


def verify(
    file: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    engine: str | None = None,
    seed: int | None = None,
    edited_stan: bool = False,
) -> Verification:
    """Recompute an archive with an empty cache, and set each main result beside the archived one.

    The engine and the seed are by default the archive's. `edited_stan` runs its edited Stan
    programs. With `out`, the comparison is also written there as verification-YEAR.html, .pdf and
    .docx.
    """
    path = Path(file)
    if not path.is_file():
        found_instead = "that is a folder" if path.is_dir() else "there is no such file"
        raise InputError(f"{path}: {found_instead}. Give the archive's zip as it was sent.")
    with path.open("rb") as stream:
        contents = opened(stream, str(path))
    try:
        with workspace(contents, edited_stan) as project:
            found = _recomputed(path.name, contents, project, engine, seed)
    except PinkfootError as error:
        altered = "".join(f"\nSince it was made, {line}." for line in contents.altered[:5])
        raise type(error)(f"{path} cannot be recomputed. {error}{altered}") from None
    if not edited_stan:
        found = replace(found, unused_programs=tuple(edited_stan_in(contents)))
    if out is None:
        return found
    return replace(found, files=tuple(write_report(found, Path(out))))


def _recomputed(
    name: str, contents: Contents, project: Project, engine: str | None, seed: int | None
) -> Verification:
    # Imported here, so that a refusal never waits for the scientific libraries.
    from pinkfoot.archiving.comparison import compared
    from pinkfoot.assessment.annual.assess import assess

    manifest, has_own_seed = contents.manifest, seed is not None
    data, draws = project.folder / manifest.data, manifest.draws and project.folder / manifest.draws
    engine = engine or Project.current().engine or _usable(manifest.engine)
    records = Records(project, data, draws=draws, engine=engine, defaults=manifest.defaults)
    seed = seed if has_own_seed else manifest.seed
    inputs, earlier, reported = report_inputs(records, project.output, manifest.year, seed)
    with step(f"Recomputing {manifest.year} with an empty cache"):
        result = assess(inputs, earlier, manifest.retrospective, reported)
    cautions = tuple(replace(c, text=_as_archived(c.text, project)) for c in result.cautions)
    table, is_bundled = f"{manifest.data} in {name}", contents.results.get("bundled") is True
    advice = replace(result.advice, cautions=cautions, data_file=table, bundled=is_bundled)
    return replace(compared(name, contents, result, has_own_seed), _advice=advice)


def _usable(engine: str) -> str:
    try:
        return resolve_engine(engine).name
    except InputError:
        return "stanli"


@contextlib.contextmanager
def workspace(contents: Contents, edited_stan: bool) -> Iterator[Project]:
    """Yield the archive as a project with an empty cache, in a folder that is then deleted."""
    with tempfile.TemporaryDirectory(prefix="pinkfoot-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch).resolve()
        project = Project(folder, working=folder)
        try:
            _unpack(contents, edited_stan, folder)
            with cache_in(folder / "cache"):
                yield project
        except PinkfootError as error:
            raise type(error)(_as_archived(str(error), project)) from None


def _as_archived(text: str, project: Project) -> str:
    """Give the workspace's files, in a message, the names that they have in the archive."""
    return text.replace(f"{project.folder}{os.sep}", "")


def edited_stan_in(contents: Contents) -> list[str]:
    """Name the archive's Stan programs that are not as some pinkfoot released them."""
    sources = ((name, contents.files.get(f"{STAN}{name}.stan")) for name in programs.names())
    found = (Program(n, text.decode("utf-8-sig", "replace")) for n, text in sources if text)
    return [each.file for each in found if each.edited]


def _unpack(contents: Contents, edited_stan: bool, folder: Path) -> None:
    """Write what the computation reads, and nothing else."""
    manifest, files = contents.manifest, contents.files
    settings = [name for name in files if re.fullmatch(rf"{SETTINGS}[12]\d{{3}}\.toml", name)]
    if not settings:
        raise InputError(f"It has no settings in {SETTINGS}.")
    earlier = [n for n in files if re.fullmatch(rf"{EARLIER}(results-|issued/)[\d.-]+\.json", n)]
    stan = edited_stan_in(contents) if edited_stan else []
    (folder / STAN).mkdir()
    _write(files, folder, [manifest.data, manifest.draws or "", *settings, *earlier, *stan])
    _write(files, folder, [_draws_of(folder, name) for name in settings])


def _write(files: dict[str, bytes], folder: Path, names: list[str]) -> None:
    for name in (name for name in names if name in files):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(files[name])


def _draws_of(folder: Path, settings: str) -> str:
    try:
        file = read_settings(folder / settings).draws.file
    except InputError:
        return ""  # such a file is never used
    if file and not is_safe(DATA + file):
        raise InputError(f"{settings} names draws outside the archive's data folder.")
    return DATA + file if file else ""
