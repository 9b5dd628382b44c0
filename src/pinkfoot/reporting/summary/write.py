"""Write the progress summary. With the content in the cache, only the renderer has work to do."""

import json
import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from pinkfoot.assessment.arguments import check_draws
from pinkfoot.assessment.cautions import on_the_advice
from pinkfoot.assessment.draws import Supplied
from pinkfoot.assessment.inputs import DataPath, DrawsPath, Inputs, Records
from pinkfoot.cache import cached
from pinkfoot.cautions import Caution
from pinkfoot.errors import InputError
from pinkfoot.estimation.engines.choice import Engine
from pinkfoot.folders import project_folder
from pinkfoot.formatting import data_in_words
from pinkfoot.monitoring.table import QUOTA
from pinkfoot.rendering.build import Built, build
from pinkfoot.rendering.documents import DEFAULT_OUT, FORMATS, write_documents
from pinkfoot.reporting.summary.history import RESULTS, advised_in, keeping

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Report:
    """The files that were written, and what results.json holds."""

    paths: tuple[Path, ...]
    results: dict[str, Any]
    data_file: str | None = None
    bundled: bool = False


class Prepared(NamedTuple):
    """The documents' name, their computed content, and the files to put beside them."""

    stem: str
    built: Built
    extra_files: dict[str, bytes]


def report(
    year: int | None = None,
    data: DataPath = None,
    *,
    out: str | PathLike[str] | None = None,
    formats: Sequence[str] = FORMATS,
    retrospective: bool = False,
    engine: str | None = None,
    seed: int | None = None,
    draws: DrawsPath = None,
) -> Report:
    """Write progress-summary-YEAR.html, .pdf and .docx, and results.json, in `out`.

    That is by default the output folder of the project whose table is used, else ./output.
    `retrospective` adds refits of the IPM with the last five years peeled off. `draws` is a CSV
    file of another IPM fit's posterior, on which the advice is to rest.
    """
    check_draws(draws, None, False)
    records = Records(data, draws=draws)
    folder = _default_out(records) if out is None else Path(out)
    stem, built, extra = _prepare(records, folder, year, retrospective, engine, seed)
    paths = write_documents("progress-summary", built, stem, folder, formats, extra, keeping)
    return Report(tuple(paths), json.loads(extra[RESULTS]), records.data_file, records.bundled)


def _default_out(records: Records) -> Path:
    project = project_folder()
    is_own = records.path and records.path.parent.resolve() == (project / "data").resolve()
    return project / DEFAULT_OUT if is_own and not records.bundled else DEFAULT_OUT


def prepare_summary(
    year: int | None = None, data: DataPath = None, retrospective: bool = False
) -> Prepared:
    """Compute the summary that Quarto is about to render."""
    records = Records(data)
    _log.info("Data: %s", data_in_words(records.data_file, records.bundled))
    return _prepare(records, _default_out(records), year, retrospective, None, None)


def _prepare(
    records: Records,
    out: Path,
    year: int | None,
    retrospective: bool,
    engine: str | None,
    seed: int | None,
) -> Prepared:
    inputs = records.latest(seed=seed) if year is None else records.inputs(year, seed=seed)
    inputs.require(inputs.lacking())
    is_entered = inputs.table.value(QUOTA, inputs.year - 1) is not None
    reported, doubts = (None, ()) if is_entered else advised_in(out, inputs.year - 1)
    last_year = records.year_before(inputs, seed)
    # Without the path, a folder that is moved or copied finds its results in the cache.
    built, results, cautions = cached(
        _compute,
        replace(
            inputs, cautions=(*inputs.cautions, *doubts), data_file=None, draws=inputs.supplied()
        ),
        last_year and replace(last_year, data_file=None, draws=_readable(last_year)),
        inputs.engine(engine),
        retrospective,
        reported,
        records.table.fingerprint() != inputs.table.fingerprint(),
    )
    shown, rest = on_the_advice(cautions, refitted="refit" in built.flags)
    for text in shown:
        _log.warning("%s", text)
    if rest:
        _log.info("%s The report lists them all.", rest)
    return Prepared(f"progress-summary-{inputs.year}", built, {RESULTS: results})


def _readable(inputs: Inputs) -> Supplied | Path | None:
    """Last year's draws may be gone, which costs only the comparison with last year."""
    try:
        return inputs.supplied()
    except InputError:
        return inputs.draws


def _compute(
    inputs: Inputs,
    last_year: Inputs | None,
    engine: Engine,
    retrospective: bool,
    reported: int | None,
    has_later_data: bool,
) -> tuple[Built, bytes, list[Caution]]:
    # Imported here, so that a prose edit never waits for the scientific libraries.
    from pinkfoot.assessment.annual.whole import assess
    from pinkfoot.reporting.summary.contents import summary_content
    from pinkfoot.reporting.summary.results import results_json

    _log.info("Assessing %d under %s.", inputs.year, inputs.settings_name)
    result = assess(inputs, last_year, engine, retrospective, reported)
    _log.info("Drawing the figures.")
    return build(summary_content(result)), results_json(result, has_later_data), result.cautions
