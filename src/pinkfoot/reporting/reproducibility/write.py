"""Check the published numbers, and write the reproducibility report."""

import json
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from pinkfoot.core.cache import cached
from pinkfoot.core.project import Project
from pinkfoot.core.serialisation import plain
from pinkfoot.parity.audit import Audit, audit
from pinkfoot.parity.data import CheckData, load_check_data
from pinkfoot.parity.ledger import Source, read_ledger
from pinkfoot.rendering.build import BuiltContent, without_figures
from pinkfoot.rendering.documents import FORMATS, checked_prose, chosen_among, write
from pinkfoot.rendering.pictures import cached_pictures, keys_of
from pinkfoot.rendering.plan import Document, RenderPlan, plan
from pinkfoot.rendering.renderers import find_quarto
from pinkfoot.sampling.engines import resolve_engine

DOCUMENT, FLAGS = "reproducibility", frozenset({"regressed"})


def check(
    out: str | PathLike[str] | None = None,
    *,
    formats: Sequence[str] = FORMATS,
    engine: str | None = None,
) -> Audit:
    """Recompute every published number, and judge it against its recorded verdict.

    The check has passed if the result has no `regressions`. It always uses the bundled data and
    settings. With `out`, it also writes reproducibility.html, .pdf, .docx and .json there.
    """
    project = Project.current()
    project = replace(project, engine=engine or project.engine)
    result = cached(audit, *_ledger(project))
    if out is None:
        return result
    formats, quarto = chosen_among(FORMATS, formats, "formats"), find_quarto(project.renderer)
    paths = write(reproducibility_plan(project, not quarto), Path(out), formats, quarto)
    return replace(result, files=tuple(paths))


def reproducibility_plan(project: Project, embedded: bool = False) -> RenderPlan:
    """Compute the report, and plan its rendering."""
    prose = checked_prose(project, [DOCUMENT], [DOCUMENT], FLAGS, embedded)[DOCUMENT]
    built, extra = cached(_compute, *_ledger(project))
    return replace(plan({DOCUMENT: Document(prose, built, DOCUMENT)}, [DOCUMENT]), files=extra)


def _ledger(project: Project) -> tuple[tuple[Source, ...], CheckData]:
    sources = read_ledger()
    return sources, load_check_data(sources, resolve_engine(project.engine))


def _compute(sources: tuple[Source, ...], data: CheckData) -> tuple[BuiltContent, dict[str, bytes]]:
    # Imported here, so that a prose edit never waits for the scientific libraries.
    from pinkfoot.reporting.reproducibility.content import content

    result = cached(audit, sources, data)
    stored = {name: part for name, part in plain(result).items() if name != "files"}
    extra = {f"{DOCUMENT}.json": json.dumps(stored, indent=1, allow_nan=False).encode()}
    report = content(sources, result, data)
    pictures = cached_pictures(keys_of(report.figures), lambda: report.figures)
    return replace(without_figures(report, FLAGS), figures=pictures), extra
