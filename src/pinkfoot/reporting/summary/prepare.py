"""Compute a year's report. With that in the cache, only rendering is left."""

import json
import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from pinkfoot.assessment.annual.last_report import LastReport
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import Records
from pinkfoot.core.cache import Task
from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.progress import step
from pinkfoot.core.version import __version__
from pinkfoot.core.workers import working
from pinkfoot.issuing.imprint import SUMMARY as SUMMARY
from pinkfoot.issuing.imprint import WHAT_IF as WHAT_IF
from pinkfoot.issuing.imprint import Imprint, refuse_old_filter
from pinkfoot.monitoring.caution_text import on_the_advice
from pinkfoot.monitoring.columns import QUOTA
from pinkfoot.rendering.build import BuiltContent, without_figures
from pinkfoot.rendering.content import Content
from pinkfoot.rendering.front_matter import year_file
from pinkfoot.rendering.pictures import cached_pictures, keys_of
from pinkfoot.rendering.prose import Prose
from pinkfoot.reporting.summary.history import GEESE, advised_in, issued_results
from pinkfoot.sampling.engines import Engine

ANNEX = "technical-annex"
# By the names that a user gives.
DOCUMENTS = {"summary": SUMMARY, "annex": ANNEX, "what-if": WHAT_IF}
# Every condition that the prose may ask for. A released one stays, even if nothing sets it.
_BY_CHAPTER = (
    "nine ipm published draws other_variant rule rule_remembers later_hunt closed near_tie",
    "beyond_reach slow_return usual_bag usual_meets beyond_record whole_kill",
    "bags_lacking better_chance better_larger better_as_safe",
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
    "fits_young bell plateau chosen_mays other_data preliminary draft",
    "change_uncounted tied leap strategy_capped refit_tied better_margin",
    "status_gaps reading reading_fit ipm_bag_missing ipm_unchecked",
    "variants_narrower priors_scaled priors_gaps weights_gaps options_shapes",
    "track_record track_assumed track_as_issued track_rho influence largest_effect",
    "signed has_usual_bag",
)
FLAGS = frozenset(" ".join(_BY_CHAPTER).split())
_CREDIT = (
    "Made with pinkfoot {}, by the methods of Johnson et al. ({}) and Johnson & Madsen (2016)."
)
_UNOFFICIAL = (
    "Made by pinkfoot. It is not the official report, and not the work of the authors it cites."
)
_log = logging.getLogger(__name__)
_Cautions = tuple[list[str], str]  # those that are shown, and a count of the rest


@dataclass(frozen=True)
class PreparedReport:
    """A year's report, computed. `results` is results.json, and `for_cells` what cells read."""

    inputs: Inputs
    built: BuiltContent
    results: bytes
    for_cells: dict[str, Any]
    imprint: Imprint


def prepare(
    records: Records,
    out: Path,
    proses: Mapping[str, Prose],
    year: int | None = None,
    retrospective: bool = False,
    seed: int | None = None,
    with_page: bool = False,
    draft: bool = False,
) -> PreparedReport:
    """Compute a year's report, with the figures that `proses` show.

    `with_page` has a worker compute the what-if page meanwhile.
    """
    if draft and retrospective:
        raise InputError("A draft has no annex, and so no retrospective analysis. Choose one.")
    inputs, earlier, reported = report_inputs(records, out, year, seed)
    front = year_file(records.project.folder, inputs.year, FLAGS)
    refuse_old_filter(front, proses[SUMMARY])
    has_later_data = records.table.fingerprint() != inputs.table.fingerprint()
    asked = (inputs, earlier, retrospective, reported, draft, has_later_data)
    # The cache holds the text, and each figure apart. If it lacks any, this is called once.
    described = cache(partial(_described, *asked))
    with working() as pool:
        built, figures, results, (shown, rest) = Task.keyed(asked, _text_of, described).result()
        page = Task(page_answers, inputs)
        if with_page and pool.is_running:
            page.start()
        stored, is_own = json.loads(results), not records.is_published
        front = front.filled(built.variables)
        imprint = Imprint(GEESE, front, stored, out, is_own, draft)
        papers = "2014, 2019" if stored["model"] == "ipm" else "2014"
        built = imprint.stamped(built, _CREDIT.format(__version__, papers), _UNOFFICIAL)
        showing = [replace(proses[SUMMARY], added=front.lines), *[proses[ANNEX]] * (not draft)]
        names = set[str]().union(*(each.names("fig", built.flags) for each in showing))
        keys = {name: key for name, key in figures.items() if name in names}
        built = replace(built, figures=cached_pictures(keys, lambda: described()[0].figures))
        if with_page and pool.is_running:
            # Whoever needs the page will meet the same error.
            with suppress(PinkfootError):
                page.result()
    if reason := built.variables.get("ipm_not_fitted"):
        _log.warning("The chapter on pinkfoot's own fit of the IPM is left out. %s", reason)
    for text in shown:
        _log.warning("%s", text)
    if largest := built.variables.get("largest_effect"):
        _log.info("%s", largest)
    if rest:
        _log.info("%s The %s lists them all.", rest, "whole report's annex" if draft else "annex")
    imprint.warn()
    for_cells = {
        "year": inputs.year,
        "data": records.data_file,
        "draws": records.draws and str(records.draws.absolute()),
        "out": str(out.absolute()),
        "engine": inputs.engine.name,
        "seed": seed,
        "results": stored,
    }
    return PreparedReport(inputs, built, results, for_cells, imprint)


def report_inputs(
    records: Records, out: Path, year: int | None, seed: int | None
) -> tuple[Inputs, list[Inputs], LastReport | None]:
    """Return the year's inputs, those of the years before, and last year's report in `out`."""
    inputs = records.latest(seed=seed) if year is None else records.inputs(year, seed=seed)
    inputs.require(inputs.lacking())
    inputs = inputs.with_engine()
    issued, last = inputs.table.value(QUOTA, inputs.year - 1), inputs.year - 1
    doubts = advised_in(out, last)[1] if issued is None else ()
    stored = issued_results(out, last, issued)
    inputs = replace(inputs, cautions=(*inputs.cautions, *doubts))
    # Without the paths, a folder that is moved or copied finds its results in the cache.
    earlier = [_without_paths(each, inputs.engine) for each in records.years_before(inputs, seed)]
    inputs = replace(inputs, data_file=None, draws=inputs.supplied())
    return inputs, earlier, LastReport.of(stored, inputs.settings.model) if stored else None


def _without_paths(before: Inputs, engine: Engine) -> Inputs:
    """Read an earlier year's draws. If they are gone, only that year's replay is lost."""
    with suppress(InputError):
        before = replace(before, draws=before.supplied())
    return replace(before, cautions=(), data_file=None, engine_choice=engine)


def _described(
    inputs: Inputs,
    earlier: list[Inputs],
    retrospective: bool,
    reported: LastReport | None,
    draft: bool,
    has_later_data: bool,
) -> tuple[Content, bytes, _Cautions]:
    # Imported here, so that a prose edit never waits for the scientific libraries.
    from pinkfoot.assessment.annual.assess import assess
    from pinkfoot.reporting.summary.contents import summary_content
    from pinkfoot.reporting.summary.results import results_json

    with step(f"Assessing {inputs.year} under {inputs.settings_name}"):
        result = assess(inputs, earlier, retrospective, reported, draft)
    cautions = on_the_advice(result.cautions, result.refit_quota)
    return summary_content(result), results_json(result, has_later_data), cautions


def _text_of(
    described: Callable[[], tuple[Content, bytes, _Cautions]],
) -> tuple[BuiltContent, dict[str, str], bytes, _Cautions]:
    """Return the content with only the keys of its figures, the results and the cautions."""
    content, results, cautions = described()
    return without_figures(content, FLAGS), keys_of(content.figures), results, cautions


def page_answers(inputs: Inputs) -> dict[str, Any]:
    from pinkfoot.reporting.what_if.page import answers

    return answers(inputs)
