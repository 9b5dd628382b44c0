"""Compute a year's report. With its content in the cache, only the renderer has work to do."""

import logging
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from pinkfoot.assessment.draws import SuppliedDraws
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import Records
from pinkfoot.core.cache import cached
from pinkfoot.core.cautions import Caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.progress import step
from pinkfoot.core.workers import working
from pinkfoot.monitoring.caution_text import on_the_advice
from pinkfoot.monitoring.columns import QUOTA
from pinkfoot.rendering.build import BuiltContent, build
from pinkfoot.reporting.summary.flags import FLAGS
from pinkfoot.reporting.summary.history import advised_in

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PreparedReport:
    """A year's report, computed. `results` is results.json, and `origin` what the caller chose."""

    inputs: Inputs
    built: BuiltContent
    results: bytes
    origin: dict[str, Any]


def prepare(
    records: Records,
    out: Path,
    year: int | None = None,
    retrospective: bool = False,
    seed: int | None = None,
    with_page: bool = False,
) -> PreparedReport:
    """Compute a year's report. `with_page` lets the what-if page fill a wait for a fit."""
    inputs, last_year, reported = gathered(records, out, year, seed)
    has_later_data = records.table.fingerprint() != inputs.table.fingerprint()
    with working() as pool:
        pool.meanwhile += [partial(cached, page_answers, inputs)] * with_page
        built, results, cautions = cached(
            _compute, inputs, last_year, retrospective, reported, has_later_data
        )
    if reason := built.variables.get("ipm_not_fitted"):
        _log.warning("The chapter on pinkfoot's own fit of the IPM is left out. %s", reason)
    shown, rest = on_the_advice(cautions, refitted="refit" in built.flags)
    for text in shown:
        _log.warning("%s", text)
    if rest:
        _log.info("%s The annex lists them all.", rest)
    origin = {
        "year": inputs.year,
        "data": records.data_file,
        "draws": records.draws and str(records.draws.absolute()),
        "out": str(out.absolute()),
        "engine": inputs.engine.name,
        "seed": seed,
    }
    return PreparedReport(inputs, built, results, origin)


def gathered(
    records: Records, out: Path, year: int | None, seed: int | None
) -> tuple[Inputs, Inputs | None, int | None]:
    """Return the year's inputs, last year's, and the quota of last year's report in `out`."""
    inputs = records.latest(seed=seed) if year is None else records.inputs(year, seed=seed)
    inputs.require(inputs.lacking())
    inputs = inputs.with_engine()
    is_entered = inputs.table.value(QUOTA, inputs.year - 1) is not None
    reported, doubts = (None, ()) if is_entered else advised_in(out, inputs.year - 1)
    before, cautions = records.year_before(inputs, seed), (*inputs.cautions, *doubts)
    # Without the paths, a folder that is moved or copied finds its results in the cache.
    return (
        replace(inputs, cautions=cautions, data_file=None, draws=inputs.supplied()),
        before
        and replace(before, data_file=None, draws=_readable(before), engine_choice=inputs.engine),
        reported,
    )


def _readable(inputs: Inputs) -> SuppliedDraws | Path | None:
    """Return last year's draws. If they are gone, only the comparison with last year is lost."""
    try:
        return inputs.supplied()
    except InputError:
        return inputs.draws


def _compute(
    inputs: Inputs,
    last_year: Inputs | None,
    retrospective: bool,
    reported: int | None,
    has_later_data: bool,
) -> tuple[BuiltContent, bytes, list[Caution]]:
    # Imported here, so that a prose edit never waits for the scientific libraries.
    from pinkfoot.assessment.annual.assess import assess
    from pinkfoot.reporting.summary.contents import summary_content
    from pinkfoot.reporting.summary.results import results_json

    with step(f"Assessing {inputs.year} under {inputs.settings_name}"):
        result = assess(inputs, last_year, retrospective, reported)
    built = build(summary_content(result), FLAGS)
    return built, results_json(result, has_later_data), result.cautions


def page_answers(inputs: Inputs) -> dict[str, Any]:
    from pinkfoot.reporting.what_if.page import answers

    return answers(inputs)
