"""Write the progress summary. With the content in the cache, only the renderer has work to do."""

import json
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pinkfoot.assessment.cache import cached
from pinkfoot.assessment.inputs import DataPath, Inputs, Records
from pinkfoot.estimation.engines import Engine, resolve_engine
from pinkfoot.reporting.build import Built, build
from pinkfoot.reporting.documents import FORMATS, write_documents

RESULTS = "results.json"
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Report:
    """The files that were written, and what results.json holds."""

    paths: tuple[Path, ...]
    results: dict[str, Any]


def report(
    year: int | None = None,
    data: DataPath = None,
    *,
    out: str | PathLike[str] | None = None,
    formats: Sequence[str] = FORMATS,
    retrospective: bool = False,
    engine: str | None = None,
    seed: int | None = None,
) -> Report:
    """Write progress-summary-YEAR.html, .pdf and .docx, and results.json, in `out` or ./output.

    `retrospective` adds refits of the IPM with the last five years peeled off.
    """
    stem, built, extra = prepare_summary(year, data, retrospective, engine, seed)
    folder = None if out is None else Path(out)
    paths = write_documents("progress-summary", built, stem, folder, formats, extra)
    return Report(tuple(paths), json.loads(extra[RESULTS]))


def prepare_summary(
    year: int | None = None,
    data: DataPath = None,
    retrospective: bool = False,
    engine: str | None = None,
    seed: int | None = None,
) -> tuple[str, Built, dict[str, bytes]]:
    """Return the documents' name, their computed content, and the files to put beside them."""
    records = Records(data)
    inputs = records.latest(seed=seed) if year is None else records.inputs(year, seed=seed)
    inputs.require(inputs.lacking())
    last_year = records.year_before(inputs, seed)
    built, results = cached(_compute, inputs, last_year, resolve_engine(engine), retrospective)
    for warning in json.loads(results)["warnings"]:
        _log.warning("%s", warning)
    return f"progress-summary-{inputs.year}", built, {RESULTS: results}


def _compute(
    inputs: Inputs, last_year: Inputs | None, engine: Engine, retrospective: bool
) -> tuple[Built, bytes]:
    # Imported here, so that a prose edit never waits for the scientific libraries.
    from pinkfoot.assessment.annual import assess
    from pinkfoot.reporting.contents import summary_content
    from pinkfoot.reporting.results import results_json

    _log.info(
        "Assessing %d from %s and %s.", inputs.year, inputs.table.origin, inputs.settings_name
    )
    result = assess(inputs, last_year, engine, retrospective)
    _log.info("Drawing the figures.")
    return build(summary_content(result)), results_json(result)
