"""Recompute an archived year, and say whether its results follow from its inputs."""

import json
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from pinkfoot.archiving import causes
from pinkfoot.archiving.layout import EARLIER, Manifest
from pinkfoot.archiving.opening import Contents, opened
from pinkfoot.archiving.stored import flat
from pinkfoot.archiving.verification import Verification
from pinkfoot.archiving.workspace import as_archived, edited_stan_in, workspace
from pinkfoot.assessment.records import Records
from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.progress import step
from pinkfoot.core.project import Project
from pinkfoot.reporting.summary.prepare import gathered
from pinkfoot.sampling.engines import resolve_engine

if TYPE_CHECKING:
    from pinkfoot.assessment.annual.assess import Assessment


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
    unused = () if edited_stan else tuple(edited_stan_in(contents))
    try:
        with workspace(contents, edited_stan) as project:
            result = _assessed(project, contents.manifest, engine or Project.current().engine, seed)
            found = _compared(path.name, project, contents, result, seed is not None, unused)
    except PinkfootError as error:
        altered = "".join(f"\nSince it was made, {line}." for line in contents.altered[:5])
        raise type(error)(f"{path} cannot be recomputed. {error}{altered}") from None
    if out is None:
        return found
    from pinkfoot.archiving.report import write_report

    return replace(found, files=tuple(write_report(found, Path(out))))


def _assessed(
    project: Project, manifest: Manifest, engine: str | None, seed: int | None
) -> "Assessment":
    # Imported here, so that a refusal never waits for the scientific libraries.
    from pinkfoot.assessment.annual.assess import assess

    data, draws = project.folder / manifest.data, manifest.draws and project.folder / manifest.draws
    records = Records(project, data, draws=draws, engine=engine or _usable(manifest.engine))
    seed = manifest.seed if seed is None else seed
    inputs, last_year, reported = gathered(records, project.folder / EARLIER, manifest.year, seed)
    with step(f"Recomputing {manifest.year} with an empty cache"):
        return assess(inputs, last_year, manifest.retrospective, reported)


def _usable(engine: str) -> str:
    try:
        return resolve_engine(engine).name
    except InputError:
        return "stanli"


def _compared(
    name: str,
    project: Project,
    contents: Contents,
    result: "Assessment",
    has_own_seed: bool,
    unused: Sequence[str],
) -> Verification:
    from pinkfoot.archiving.comparison import Comparer
    from pinkfoot.reporting.summary.results import results_json

    recomputed = json.loads(results_json(result))
    archived, ours = flat(contents.results), flat(recomputed)
    inputs = (
        *causes.in_the_inputs(contents.results, recomputed, has_own_seed),
        *causes.in_the_draws(archived, ours),
    )
    run = tuple(causes.in_the_run(contents.manifest, archived, ours))
    is_replay = not (run or inputs) and causes.same_draws(archived, ours)
    judged = Comparer(archived, ours, result, is_replay).judged()
    others = [row for row in judged.others if row.verdict != "not compared"]
    unequal = tuple(row for row in others if row.verdict == "different")
    differs = any(row.verdict == "different" for row in judged.results)
    return Verification(
        verified=not (differs or unequal or contents.altered or inputs),
        archive=name,
        year=result.advice.year,
        source=result.advice.source,
        results=judged.results,
        same_draws=is_replay,
        other_values=len(others),
        not_compared=judged.left_out + len(judged.others) - len(others),
        unequal=unequal,
        altered_files=contents.altered,
        changed_inputs=inputs,
        changed_run=run,
        unused_programs=tuple(unused),
        _advice=replace(
            result.advice,
            cautions=tuple(replace(c, text=as_archived(c.text, project)) for c in result.cautions),
            data_file=f"{contents.manifest.data} in {name}",
            bundled=contents.results.get("bundled") is True,
        ),
    )
