"""What `quarto render` publishes on the geese."""

import logging

from pinkfoot.assessment.records import Records
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import data_line
from pinkfoot.core.project import Project
from pinkfoot.issuing.quarto_steps import ReportSeries, is_on, refuse_unknown, source_of, year_in
from pinkfoot.rendering.documents import checked_prose, supply_content
from pinkfoot.rendering.invocation import Invocation
from pinkfoot.rendering.plan import RenderPlan
from pinkfoot.rendering.prose import Prose
from pinkfoot.reporting.reproducibility.write import DOCUMENT as REPRODUCIBILITY
from pinkfoot.reporting.reproducibility.write import reproducibility_plan
from pinkfoot.reporting.summary.draft import draft_plan, empty_document, left_out
from pinkfoot.reporting.summary.files import report_plan
from pinkfoot.reporting.summary.history import GEESE
from pinkfoot.reporting.summary.prepare import ANNEX, FLAGS, SUMMARY, WHAT_IF, prepare

_log = logging.getLogger(__name__)


def _plans(
    project: Project, names: list[str], asked: Invocation
) -> tuple[list[RenderPlan], list[str]]:
    plans, discarded, is_draft = [], [], is_on("draft", asked.parameters)
    if is_draft and names:
        if SUMMARY not in names:
            raise InputError(f"A draft is the summary alone, so {names[0]} has none.")
        names, discarded = [SUMMARY], [name for name in names if name != SUMMARY]
    if of_year := [name for name in names if name != REPRODUCIBILITY]:
        plans.append(_year_plan(project, of_year, asked, is_draft))
    for source in (source_of(project, name) for name in discarded):
        empty = empty_document(Prose.read(source), plans[0].chosen[0].document.prose)
        supply_content(empty, plans[0].for_cells, source)
    if REPRODUCIBILITY in names:
        signed = any("signed" in each.chosen[0].document.built.flags for each in plans)
        plans.append(reproducibility_plan(project, signed=signed))
        if "regressed" in plans[-1].chosen[0].document.built.flags:
            _log.warning("Some numbers have left their recorded verdicts. Run `pinkfoot check`.")
    return plans, discarded


def _year_plan(project: Project, names: list[str], asked: Invocation, is_draft: bool) -> RenderPlan:
    proses = checked_prose(project, [SUMMARY, ANNEX], names, FLAGS, embedded=False)
    refuse_unknown(asked.parameters, proses.values())
    year, retrospective = year_in(asked.parameters), is_on("retrospective", asked.parameters)
    records = Records(project)
    _log.info("%s", data_line(records.data_file, records.bundled))
    if is_draft:
        draft = prepare(records, project.output, proses, year, retrospective, draft=True)
        _log.info("This draft leaves out %s.", left_out(draft.inputs.settings.model))
        return draft_plan(draft, proses)
    with_page = SUMMARY in names and asked.publishes_html
    prepared = prepare(records, project.output, proses, year, retrospective, with_page=with_page)
    return report_plan(prepared, proses, [*names, *[WHAT_IF] * with_page])


SERIES = ReportSeries(GEESE, (SUMMARY, ANNEX, REPRODUCIBILITY), _plans)
