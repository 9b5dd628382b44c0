"""Check the published numbers, and write the reproducibility report."""

import json
import logging
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from pinkfoot.core.cache import cached
from pinkfoot.core.project import Project
from pinkfoot.core.serialisation import plain
from pinkfoot.parity.audit import Audit, audit
from pinkfoot.parity.ledger import Source, read_ledger
from pinkfoot.parity.materials import Materials, load_materials
from pinkfoot.rendering.build import Built, build
from pinkfoot.rendering.documents import FORMATS, checked_prose, write_documents
from pinkfoot.rendering.plan import Document, Publication, plan
from pinkfoot.sampling.engines import resolve_engine

DOCUMENT, FLAGS = "reproducibility", frozenset({"regressed"})
_log = logging.getLogger(__name__)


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
    sources, materials = _ledger(engine or project.engine)
    result = cached(audit, sources, materials)
    if out is None:
        return result
    built, extra = cached(_compute, sources, materials)
    paths = write_documents(project, DOCUMENT, built, DOCUMENT, Path(out), formats, extra)
    return replace(result, files=tuple(paths))


def reproducibility_plan(project: Project) -> Publication:
    """Compute the report that Quarto is about to render."""
    prose = checked_prose(project, [DOCUMENT], [DOCUMENT], FLAGS, embedded=False)[DOCUMENT]
    built, extra = cached(_compute, *_ledger(project.engine))
    if "regressed" in built.flags:
        _log.warning("Some numbers have left their recorded verdicts. Run `pinkfoot check`.")
    return replace(plan({DOCUMENT: Document(prose, built, DOCUMENT)}, [DOCUMENT]), files=extra)


def _ledger(engine: str | None) -> tuple[tuple[Source, ...], Materials]:
    sources = read_ledger()
    return sources, load_materials(sources, resolve_engine(engine))


def _compute(sources: tuple[Source, ...], materials: Materials) -> tuple[Built, dict[str, bytes]]:
    # Imported here, so that a prose edit never waits for the scientific libraries.
    from pinkfoot.parity.exhibits import exhibits
    from pinkfoot.reporting.reproducibility.content import content

    result = cached(audit, sources, materials)
    stored = {name: part for name, part in plain(result).items() if name != "files"}
    extra = {f"{DOCUMENT}.json": json.dumps(stored, indent=1, allow_nan=False).encode()}
    return build(content(sources, result, exhibits(materials)), FLAGS), extra
