"""A draft: the summary alone, with the whole report's quota but not its slow parts."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pinkfoot.core.serialisation import digest
from pinkfoot.issuing.history import DRAFT
from pinkfoot.rendering.build import BuiltContent
from pinkfoot.rendering.placeholders import unnumbered_labels, with_placeholders
from pinkfoot.rendering.plan import Document, PlannedDocument, RenderPlan, plan
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.renderers import WRITERS
from pinkfoot.reporting.summary.prepare import ANNEX, SUMMARY, PreparedReport

# How the names begin that belong to what a draft does not compute. A slip in the rest of such
# a name shows only in the whole report.
_LEFT_OUT = re.compile(r"variants|options|fits|track|priors|strategy_tree|tree$|models$")


def left_out(model: str) -> str:
    """Say what the draft of a year under this model lacks."""
    variants = "the model’s variants, " * (model == "ipm")
    return f"{variants}the track record, the comparison of rules, the annex and the what-if page"


def draft_plan(prepared: PreparedReport, proses: Mapping[str, Prose]) -> RenderPlan:
    """Plan the one document. It is marked in its subtitle and footer, whatever its prose."""
    year, lacking = prepared.inputs.year, left_out(prepared.inputs.settings.model)
    document = prepared.imprint.document(proses[SUMMARY], prepared.built, _stem(year))
    prose, front = document.prose, document.front
    front = replace(front, subtitle=f"{front.subtitle}. Left out: {lacking}.")
    built = replace(document.built, unknown_flags=_unknown_flags(document.built))
    document = replace(
        document, built=with_placeholders(built, prose, _LEFT_OUT.match), front=front
    )
    own = {k: text for k, text in unnumbered_labels(prose).items() if _LEFT_OUT.match(k[4:])}
    labels = own | unnumbered_labels(proses[ANNEX], "the annex")
    planned = plan({SUMMARY: document}, [SUMMARY], labels)
    editions = draft_editions(prepared.for_cells["results"])
    return replace(planned, editions=editions, for_cells=prepared.for_cells)


def draft_editions(results: Mapping[str, Any]) -> dict[str, str]:
    """Return the edition of a year's draft files, by which a whole report finds them outdated."""
    edition = digest([results[key] for key in ("quota", "inputs", "provenance")])
    return {f"{_stem(results['year'])}.{name}": edition for name in WRITERS}


def _stem(year: int) -> str:
    return f"{SUMMARY}-{year}{DRAFT}"


def _unknown_flags(built: BuiltContent) -> dict[str, str]:
    """Return the flags of the parts that are left out, with the text for their passages."""
    parts = {"options_": "The comparison of rules is", "fits_": "The sub-models are"}
    parts["track_"] = "The track record is"
    if "ipm" in built.flags and "ipm_left_out" not in built.flags:
        parts |= {"variants": "The model’s variants are", "priors_": "The test of the priors is"}
    return {
        flag: f"[{words} left out of this draft.]"
        for start, words in parts.items()
        for flag in sorted(built.known_flags - {"options_narrowed"})  # that one is the outlook's
        if flag.startswith(start)
    }


def empty_document(prose: Prose, summary: Prose) -> PlannedDocument:
    """Return another document with nothing in it, since Quarto renders it even for a draft."""
    words = dict.fromkeys(("title", "subtitle", "footer"), "Left out of the draft")
    built = BuiltContent(words, {}, {}, {}, frozenset(), frozenset())
    labels = unnumbered_labels(prose) | unnumbered_labels(summary)
    elsewhere = dict.fromkeys(WRITERS.values(), labels)
    document = Document(prose, with_placeholders(built, prose, bool), "")
    numbering = {"document": prose.source.stem, "elsewhere": elsewhere}
    return PlannedDocument(document, numbering, [], "")
