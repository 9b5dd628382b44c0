"""Recompute an archived year, and say whether its results follow from its inputs."""

import json
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from pinkfoot.archiving.layout import Manifest, this_platform
from pinkfoot.archiving.opening import Contents, opened
from pinkfoot.archiving.stored import Flat, flat
from pinkfoot.archiving.verification import Verification
from pinkfoot.archiving.workspace import as_archived, edited_stan_in, workspace
from pinkfoot.assessment.records import Records
from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.progress import step
from pinkfoot.core.project import Project
from pinkfoot.reporting.summary.history import Results, changed_inputs
from pinkfoot.reporting.summary.prepare import report_inputs
from pinkfoot.sampling.engines import resolve_engine

if TYPE_CHECKING:
    from pinkfoot.assessment.annual.assess import Assessment

_DRAWS = "provenance.draws_fingerprint"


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
            result = _assessed(project, contents.manifest, engine or Project.current().engine, seed)
            found = _compared(path.name, project, contents, result, seed is not None)
    except PinkfootError as error:
        altered = "".join(f"\nSince it was made, {line}." for line in contents.altered[:5])
        raise type(error)(f"{path} cannot be recomputed. {error}{altered}") from None
    if not edited_stan:
        found = replace(found, unused_programs=tuple(edited_stan_in(contents)))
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
    engine = engine or _usable(manifest.engine)
    records = Records(project, data, draws=draws, engine=engine, defaults=manifest.defaults)
    seed = manifest.seed if seed is None else seed
    inputs, earlier, reported = report_inputs(records, project.output, manifest.year, seed)
    with step(f"Recomputing {manifest.year} with an empty cache"):
        return assess(inputs, earlier, manifest.retrospective, reported)


def _usable(engine: str) -> str:
    try:
        return resolve_engine(engine).name
    except InputError:
        return "stanli"


def _compared(
    name: str, project: Project, contents: Contents, result: "Assessment", has_own_seed: bool
) -> Verification:
    from pinkfoot.archiving.comparison import Comparer
    from pinkfoot.reporting.summary.results import results_json

    recomputed = json.loads(results_json(result))
    archived, ours = flat(contents.results), flat(recomputed)
    inputs = tuple(_changed_inputs(contents.results, recomputed, has_own_seed))
    if archived.get(_DRAWS) != ours.get(_DRAWS):
        inputs += ("the supplied draws",)
    run = tuple(_changed_run(contents.manifest, archived, ours))
    is_replay = not (run or inputs) and _same_draws(archived, ours)
    main, others, left_out = Comparer(contents.results, recomputed, result, is_replay).compared()
    unequal = tuple(row for row in others if row.verdict == "different")
    differs = any(row.verdict == "different" for row in main)
    return Verification(
        verified=not (differs or unequal or contents.altered or inputs),
        archive=name,
        year=result.advice.year,
        source=result.advice.source,
        results=tuple(main),
        same_draws=is_replay,
        other_values=len(others),
        not_compared=left_out,
        unequal=unequal,
        altered_files=contents.altered,
        changed_inputs=inputs,
        changed_run=run,
        _refit=result.refit_quota,
        _advice=replace(
            result.advice,
            cautions=tuple(replace(c, text=as_archived(c.text, project)) for c in result.cautions),
            data_file=f"{contents.manifest.data} in {name}",
            bundled=contents.results.get("bundled") is True,
        ),
    )


def _changed_inputs(archived: Results, ours: Results, has_own_seed: bool) -> Iterator[str]:
    """Name each value in the archive's files that is not what its results were computed from."""
    inputs = [deepcopy(each["inputs"]) for each in (archived, ours)]
    for each in inputs:
        # The archive may hold the draws under another name.
        each["settings"]["draws"].pop("file", None)
        if has_own_seed:
            each["settings"].pop("seed", None)
    yield from changed_inputs(*inputs)


def _changed_run(manifest: Manifest, archived: Flat, ours: Flat) -> Iterator[str]:
    """Name what differs in the code, the engine, the seed, the libraries and the platform."""

    def both(*keys: str) -> list[str]:
        sides = (archived, ours)
        return [" ".join(str(s.get(f"provenance.{key}"))[:40] for key in keys) for s in sides]

    pairs = {
        "pinkfoot": both("pinkfoot"),
        "the code's fingerprint": both("code_fingerprint"),
        "the engine": both("engine.name", "engine.version"),
        "the seed": both("seed"),
        "the platform": [manifest.platform[:40], this_platform()],
    }
    for key, value in ours.items():
        name = key.removeprefix("provenance.")
        if name.startswith("versions."):
            pairs[name.removeprefix("versions.")] = both(name)
        elif name.startswith("stan_programs.") and name.endswith(".file"):
            pairs[value] = both(name.replace(".file", ".fingerprint"))
    yield from (f"{name}, from {old} to {new}" for name, (old, new) in pairs.items() if old != new)


def _same_draws(archived: Flat, ours: Flat) -> bool:
    """Say whether both runs drew alike. One seed gives other draws on another processor."""
    before, now = ({k: v for k, v in s.items() if ".diagnostics." in k} for s in (archived, ours))
    return before == now
