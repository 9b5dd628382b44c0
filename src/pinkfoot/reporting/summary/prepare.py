"""Compute a year's report and plan its files. With that in the cache, only rendering is left."""

import json
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pinkfoot.assessment.draws import SuppliedDraws
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import Records
from pinkfoot.core.cache import cached
from pinkfoot.core.cautions import Caution
from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.progress import step
from pinkfoot.core.serialisation import digest
from pinkfoot.core.workers import working
from pinkfoot.monitoring.caution_text import on_the_advice
from pinkfoot.monitoring.columns import QUOTA
from pinkfoot.rendering.build import BuiltContent, build
from pinkfoot.rendering.plan import Document, RenderPlan, plan
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.workbook import sheets, workbook
from pinkfoot.reporting.summary.history import RESULTS, advised_in

SUMMARY, ANNEX, WHAT_IF = "progress-summary", "technical-annex", "what-if"
# By the names that a user gives.
DOCUMENTS = {"summary": SUMMARY, "annex": ANNEX, "what-if": WHAT_IF}
# Every condition that the prose may ask for. A released one stays, even if nothing sets it.
_BY_CHAPTER = (
    "nine ipm published draws other_variant rule rule_remembers later_hunt closed near_tie",
    "beyond_reach slow_return usual_bag usual_meets beyond_record whole_kill",
    "bags_lacking better_chance better_larger",
    "cautions more_cautions latest_cautions current_cautions other_cautions acknowledged_cautions",
    "change change_draws change_harvest change_rule issued issued_report issued_table quotas",
    "ipm_closed ipm_edited ipm_later_hunt ipm_left_out ipm_no_crippling ipm_one_sided",
    "ipm_published ipm_retrospective ipm_variant variants",
    "weights_equal weights_published weights_record nine_advice",
    "refit refit_cancels refit_differs refit_moves values_harvest",
    "strategy_dips strategy_dwindles strategy_escapes strategy_flat strategy_steep",
    "options options_after options_away options_beyond options_by_model options_cycle",
    "options_given options_knowledge options_narrowed options_objective options_optimisation",
    "options_other_truth options_own options_posterior options_published options_recent",
    "options_steady options_three_stage options_trouble options_unissued options_warmer",
    "fits_missing fits_regressions fits_sampled fits_scenarios fits_stages fits_survival",
    "fits_young bell plateau chosen_mays other_data",
)
FLAGS = frozenset(" ".join(_BY_CHAPTER).split())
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
    inputs, last_year, reported = report_inputs(records, out, year, seed)
    has_later_data = records.table.fingerprint() != inputs.table.fingerprint()
    with working():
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


def report_inputs(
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


def report_plan(
    prepared: PreparedReport, proses: Mapping[str, Prose], chosen: Sequence[str]
) -> RenderPlan:
    """Plan the chosen files. The workbook goes with either document, and results.json with any."""
    built, year = prepared.built, prepared.inputs.year
    subtitle = f"{year} technical annex{built.variables['subtitle_note']}"
    of_annex = replace(built, variables=built.variables | {"subtitle": subtitle})
    documents = {
        SUMMARY: Document(proses[SUMMARY], built, f"{SUMMARY}-{year}", "", "the summary"),
        ANNEX: Document(proses[ANNEX], of_annex, f"{ANNEX}-{year}", "A", "the annex"),
    }
    planned = plan(documents, [name for name in documents if name in chosen])
    tables = sheets(sorted((*planned.chosen, *planned.others), key=lambda p: p.document.prefix))
    page, book = f"{WHAT_IF}-{year}.html", f"tables-{year}.xlsx"
    files = {}
    if WHAT_IF in chosen:
        try:
            files[page] = _page(prepared)
        except PinkfootError as error:
            if not planned.chosen:
                raise
            _log.warning("The what-if page is left out. %s", error)
    if planned.chosen:
        heading = [built.variables[name] for name in ("title", "footer")]
        files[book] = cached(workbook, heading, tables)
    results = json.loads(prepared.results)
    return replace(
        planned,
        files=files | {RESULTS: prepared.results},
        editions={page: digest(results), book: digest([results, tables])},
        for_cells=prepared.origin | {"results": results},
    )


def _page(prepared: PreparedReport) -> bytes:
    built = prepared.built
    words = {name: built.variables[name] for name in ("title", "subtitle", "footer", "data_name")}
    words["footer"] = "Unofficial, and generated by pinkfoot"
    cautions = built.lists["current-cautions"]
    return cached(_what_if, prepared.inputs, words, cautions)


def _what_if(inputs: Inputs, words: dict[str, str], cautions: list[str]) -> bytes:
    # Imported here, so that a prose edit never waits for the scientific libraries.
    from pinkfoot.reporting.what_if.page import page

    return page(cached(page_answers, inputs), words, cautions)
