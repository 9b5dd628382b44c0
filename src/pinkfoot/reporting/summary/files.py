"""Plan the files of a year's report: the documents, the workbook, the what-if page and results."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.cache import cached
from pinkfoot.core.errors import PinkfootError
from pinkfoot.core.serialisation import digest
from pinkfoot.issuing.history import RESULTS
from pinkfoot.rendering.pictures import edition_of, picture_files
from pinkfoot.rendering.plan import RenderPlan, plan
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.variables import VARIABLES, variables_file
from pinkfoot.rendering.workbook import sheets, workbook
from pinkfoot.reporting.summary.draft import draft_editions
from pinkfoot.reporting.summary.prepare import ANNEX, SUMMARY, WHAT_IF, PreparedReport, page_answers
from pinkfoot.reporting.summary.rates import rates_sheets

_log = logging.getLogger(__name__)
_PAGES = {SUMMARY: "Progress summary", ANNEX: "Technical annex", WHAT_IF: "What if?"}
# Edited prose may refer to these, which 0.2.0 showed in more years than today's prose does.
_NOT_ALWAYS_SHOWN = {
    **dict.fromkeys(
        ("fig-counts", "fig-quotas", "fig-tree", "fig-distributions"), "a figure that is left out"
    ),
    **dict.fromkeys(("tbl-periods", "tbl-sensitivity"), "a table that is left out"),
    "sec-cautions": "the annex",
}


def report_plan(
    prepared: PreparedReport, proses: Mapping[str, Prose], chosen: Sequence[str]
) -> RenderPlan:
    """Plan the chosen files. Tables and figures go with either document, results.json with any."""
    built, year, imprint = prepared.built, prepared.inputs.year, prepared.imprint
    pages = {name: f"{name}-{year}.html" for name in _PAGES}
    documents = {}
    for name, prefix, called in ((SUMMARY, "", "the summary"), (ANNEX, "A", "the annex")):
        others = {_PAGES[other]: file for other, file in pages.items() if other != name}
        document = imprint.document(proses[name], built, f"{name}-{year}")
        documents[name] = replace(document, prefix=prefix, called=called, pages=others)
    planned = plan(documents, [name for name in documents if name in chosen], _NOT_ALWAYS_SHOWN)
    tables = sheets(sorted((*planned.chosen, *planned.others), key=lambda p: p.document.prefix))
    results = prepared.for_cells["results"]
    tables += rates_sheets(results)
    if imprint.is_draft:
        tables = [replace(each, caption=f"DRAFT. {each.caption}") for each in tables]
    page, book, head = pages[WHAT_IF], f"tables-{year}.xlsx", documents[SUMMARY].front
    words = {name: built.variables[name] for name in ("data_name", "credit")}
    words |= {
        "title": head.title,
        "subtitle": imprint.subtitle("what-if", built),
        "footer": imprint.footer("what-if"),
    }
    words |= {"summary": pages[SUMMARY], "annex": pages[ANNEX]}
    heading = [head.title, imprint.footer("tables"), *filter(None, [" ".join(head.notice)])]
    files, folder = {}, f"figures-{year}"
    drawn = {name: each for d in documents.values() for name, each in d.built.figures.items()}
    figures = picture_files(folder, drawn)
    if WHAT_IF in chosen:
        try:
            files[page] = cached(_what_if, prepared.inputs, words, built.lists["current-cautions"])
        except PinkfootError as error:
            if not planned.chosen:
                raise
            _log.warning("The what-if page is left out. %s", error)
    if planned.chosen:
        files[book] = cached(workbook, heading, tables)
        files |= figures
    files[VARIABLES] = variables_file(documents[SUMMARY].with_own_front_matter().built.variables)
    files[RESULTS] = prepared.results
    files |= imprint.record()
    editions = {page: digest([results, words]), book: digest([results, heading, tables])}
    editions[folder] = edition_of(figures)
    editions |= draft_editions(results)
    return replace(planned, files=files, editions=editions, for_cells=prepared.for_cells)


def _what_if(inputs: Inputs, words: dict[str, str], cautions: list[str]) -> bytes:
    # Imported here, so that a prose edit never waits for the scientific libraries.
    from pinkfoot.reporting.what_if.page import page

    return page(cached(page_answers, inputs), words, cautions)
