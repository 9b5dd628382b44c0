"""Settle what a report's documents hold, and how they refer to each other, before rendering."""

import re
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

from pinkfoot.core.serialisation import digest
from pinkfoot.rendering.build import Built, content_of
from pinkfoot.rendering.checks import refuse
from pinkfoot.rendering.dry_run import DryRun, PrintedTable, dry_run
from pinkfoot.rendering.options import FILE_OPTIONS, options_of
from pinkfoot.rendering.programs import WRITERS
from pinkfoot.rendering.prose import Prose

_REFERENCE = "reference @"


@dataclass(frozen=True)
class Document:
    """Is published as STEM.FORMAT. `prefix` starts its numbers, and others say `called` for it."""

    prose: Prose
    built: Built
    stem: str
    prefix: str = ""
    called: str = ""


@dataclass(frozen=True)
class Planned:
    """`placing` is what the filter needs besides the content."""

    document: Document
    placing: dict[str, Any]
    tables: list[PrintedTable]
    edition: str


@dataclass(frozen=True)
class Publication:
    """All that one run publishes.

    `others` are the report's documents that are not rendered now. `editions` are those of its
    further files, which are either among `files` or left as they are.
    """

    chosen: Sequence[Planned]
    others: Sequence[Planned] = ()
    files: Mapping[str, bytes] = field(default_factory=dict)
    editions: Mapping[str, str] = field(default_factory=dict)
    for_cells: Mapping[str, Any] = field(default_factory=dict)

    @property
    def all_editions(self) -> dict[str, str]:
        documents = (*self.chosen, *self.others)
        own = {f"{p.document.stem}.{name}": p.edition for p in documents for name in WRITERS}
        return {**own, **self.editions}


def plan(documents: Mapping[str, Document], chosen: Sequence[str]) -> Publication:
    """Raise InputError if a chosen document refers to something that is not there."""
    # What is hidden in one format gets no number there.
    differ = any("-format=" in each.prose.text for each in documents.values())
    writers = list(WRITERS.values()) if differ else ["html"]
    jobs = [(name, writer) for name in documents for writer in writers]

    def work(job: tuple[str, str]) -> DryRun:
        each = documents[job[0]]
        return dry_run(each.prose, each.built, _numbering(each), job[1])

    with ThreadPoolExecutor() as pool:
        runs = dict(zip(jobs, pool.map(work, jobs), strict=True))
    planned, faults = {}, []
    for name, document in documents.items():
        elsewhere, expected = {}, {}
        for writer in WRITERS.values():
            own = writer if differ else "html"
            known = {
                label: f"{text} of {documents[other].called}"
                for other in documents.keys() - {name}
                for label, text in runs[other, own].names.items()
            }
            expected[writer] = runs[name, own].names
            elsewhere[writer], left = _resolved(runs[name, own], known)
            faults += [_fault(document.prose, *pair) for pair in left.items() if name in chosen]
        tables = _tables([runs[name, writer] for writer in writers], elsewhere["html"])
        placing = {"document": name, "elsewhere": elsewhere, **_numbering(document)}
        if document.prose.has_cells:
            placing["expected"] = expected
        planned[name] = Planned(document, placing, tables, _edition(document, placing))
    refuse(sorted(faults))
    return Publication([planned.pop(name) for name in chosen], list(planned.values()))


def _numbering(document: Document) -> dict[str, Any]:
    is_set = any(each.key == "number-sections" for each in options_of(document.prose))
    return {"prefix": document.prefix, "numbering_is_set": is_set}


def _resolved(run: DryRun, known: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """Return the references to another document, and the faults that are left."""
    found, left = {}, {}
    for what, written in run.unresolved.items():
        label = what.removeprefix(_REFERENCE)
        label = label[:1].lower() + label[1:]
        if what.startswith(_REFERENCE) and label in known:
            found[label] = known[label]
        else:
            left[what] = written
    return found, left


def _fault(prose: Prose, what: str, written: str) -> str:
    return f"{prose.place_of(written)}: unresolved {what}."


def _tables(runs: Sequence[DryRun], elsewhere: Mapping[str, str]) -> list[PrintedTable]:
    """Return the first format's tables, and then any that only another shows."""
    tables = list(runs[0].tables)
    for run in runs[1:]:
        shown = [each.rows for each in tables]
        tables += [each for each in run.tables if each.rows not in shown]

    def named(found: re.Match[str]) -> str:
        return elsewhere.get(found[1], found[0])

    return [replace(each, caption=re.sub(r"@([\w-]*\w)", named, each.caption)) for each in tables]


def _edition(document: Document, placing: Mapping[str, Any]) -> str:
    options = options_of(document.prose)
    files = [each.file.read_bytes().hex() for each in options if each.key in FILE_OPTIONS]
    return digest([content_of(document.built, placing)["stamp"], document.prose.text, files])
