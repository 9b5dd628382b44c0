"""Recompute an archived year, in a folder of its own and with an empty cache."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field

from pinkfoot.assessment.inputs import DEFAULTS
from pinkfoot.assessment.records import Records
from pinkfoot.assessment.settings.files import read_settings
from pinkfoot.assessment.wording import near_tie_line
from pinkfoot.core.display import View
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import data_line
from pinkfoot.core.progress import step
from pinkfoot.core.project import Project
from pinkfoot.issuing.layout import DATA, EARLIER, SETTINGS, STAN, is_safe
from pinkfoot.issuing.opening import Contents
from pinkfoot.issuing.recomputing import as_archived, unpack, usable_engine, workspace
from pinkfoot.issuing.verification import Verification
from pinkfoot.monitoring.caution_text import on_the_advice
from pinkfoot.reporting.summary.prepare import report_inputs
from pinkfoot.sampling import programs
from pinkfoot.sampling.programs import Program
from pinkfoot.strategy.settings import MAX_BIRDS


class _KnownDefaults(BaseModel):
    defaults: Annotated[int, Field(le=DEFAULTS)]


class _Quota(BaseModel):
    total: Annotated[int, Field(ge=0, le=MAX_BIRDS)]


class _Settings(BaseModel):
    priors: dict[str, Any]
    simulation: dict[str, Any]
    draws: dict[str, Any]


class _Inputs(BaseModel):
    data: dict[str, dict[str, float]]
    settings: _Settings


class _ArchivedResults(BaseModel):
    """The parts of an archived results.json without which it cannot be compared."""

    format: Annotated[int, Field(ge=1)]
    quota: _Quota
    inputs: _Inputs


def verify(
    path: Path, contents: Contents, engine: str | None, seed: int | None, edited_stan: bool
) -> Verification:
    """Recompute the archive at `path`, and set each main result beside the archived one."""
    contents.require(str(path), _ArchivedResults, _KnownDefaults)
    with workspace(path, contents) as project:
        unpack_inputs(contents, edited_stan, project.folder)
        found = _recomputed(path.name, contents, project, engine, seed)
    return replace(found, unused_programs=() if edited_stan else tuple(edited_stan_in(contents)))


def _recomputed(
    name: str, contents: Contents, project: Project, engine: str | None, seed: int | None
) -> Verification:
    # Imported here, so that a refusal never waits for the scientific libraries.
    from pinkfoot.archiving.comparison import compared
    from pinkfoot.assessment.annual.assess import assess

    manifest, has_own_seed = contents.manifest, seed is not None
    data, draws = project.folder / manifest.data, manifest.draws and project.folder / manifest.draws
    engine = usable_engine(engine, manifest)
    records = Records(project, data, draws=draws, engine=engine, defaults=manifest.defaults)
    seed = seed if has_own_seed else manifest.seed
    inputs, earlier, reported = report_inputs(records, project.output, manifest.year, seed)
    with step(f"Recomputing {manifest.year} with an empty cache"):
        result = assess(inputs, earlier, manifest.retrospective, reported)
    cautions = tuple(replace(c, text=as_archived(c.text, project)) for c in result.cautions)
    table, is_bundled = f"{manifest.data} in {name}", contents.results.get("bundled") is True
    current, rest = on_the_advice(cautions, result.refit_quota)
    tie = near_tie_line(result.advice.near_tie, result.advice.tied)
    advice = View("", current, [f"\n{data_line(table, is_bundled)}", tie], rest)
    return replace(compared(name, contents, result, has_own_seed), _advice=advice)


def edited_stan_in(contents: Contents) -> list[str]:
    """Name the archive's Stan programs that are not as some pinkfoot released them."""
    sources = ((name, contents.files.get(f"{STAN}{name}.stan")) for name in programs.names())
    found = (Program(n, text.decode("utf-8-sig", "replace")) for n, text in sources if text)
    return [each.file for each in found if each.edited]


def unpack_inputs(contents: Contents, edited_stan: bool, folder: Path) -> None:
    """Write what the computation reads, and nothing else."""
    manifest, files = contents.manifest, contents.files
    settings = [name for name in files if re.fullmatch(rf"{SETTINGS}[12]\d{{3}}\.toml", name)]
    if not settings:
        raise InputError(f"It has no settings in {SETTINGS}.")
    earlier = [n for n in files if re.fullmatch(rf"{EARLIER}(results-|issued/)[\d.-]+\.json", n)]
    stan = edited_stan_in(contents) if edited_stan else []
    (folder / STAN).mkdir()
    unpack(files, folder, [manifest.data, manifest.draws or "", *settings, *earlier, *stan])
    unpack(files, folder, [_draws_of(folder, name) for name in settings])


def _draws_of(folder: Path, settings: str) -> str:
    try:
        file = read_settings(folder / settings).draws.file
    except InputError:
        return ""  # such a file is never used
    if file and not is_safe(DATA + file):
        raise InputError(f"{settings} names draws outside the archive's data folder.")
    return DATA + file if file else ""
