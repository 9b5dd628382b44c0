"""Settle what a report's documents hold, and how they refer to each other, before rendering.

Each first has a dry run: it passes through the Lua filter, and is not published.
"""

import json
import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from html.parser import HTMLParser
from typing import Any
from urllib.parse import unquote

from pinkfoot.core.cache import Task
from pinkfoot.core.project import bundled
from pinkfoot.core.serialisation import digest
from pinkfoot.core.workers import in_threads
from pinkfoot.rendering.build import BuiltContent, content_of, write_content
from pinkfoot.rendering.checks import refuse
from pinkfoot.rendering.front_matter import FrontMatter
from pinkfoot.rendering.prose import FILE_OPTIONS, Prose, in_force, options_of
from pinkfoot.rendering.renderers import WRITERS, pandoc, renderer_state
from pinkfoot.rendering.sources import content_folder, files_fingerprint, scratch_copy, source_files

_WHOLE_CELL = re.compile(r"^(```+) *\{[a-z]\w*[ ,}].*?^\1 *$", re.MULTILINE | re.DOTALL)
_UNSHOWN = re.compile(r"^#\| *(?:include|output|eval): *false", re.MULTILINE)
_CELL_LABEL = re.compile(r"""^(?:#|%%|//)\| *label: *["']?((?:fig|tbl)-[\w-]+)""", re.MULTILINE)


@dataclass
class PrintedTable:
    """A table as the reader sees it. The first row is its header, and all of a generated one."""

    label: str = ""
    caption: str = ""
    rows: list[list[str]] = field(default_factory=list)


@dataclass(frozen=True)
class DryRun:
    """What a document will hold: each label's printed name, its unresolved names and its tables."""

    names: dict[str, str]
    unresolved: dict[str, str]
    tables: list[PrintedTable]


def dry_run(prose: Prose, built: BuiltContent, numbering: Mapping[str, Any], writer: str) -> DryRun:
    """Make a dry run. A cell is not run, but keeps the number of its figure or table.

    A generated table has only its header here, since the rows are half the work and settle nothing.
    """
    headers = {name: replace(table, rows=[]) for name, table in built.tables.items()}

    def stand_in(cell: re.Match[str]) -> str:
        labels = [] if _UNSHOWN.search(cell[0]) else _CELL_LABEL.findall(cell[0])
        return "".join(f"::: {{#{label}}}\n:::\n" for label in labels)

    with scratch_copy(prose) as copy:
        # A folder's own filter may be too old to answer.
        for path in bundled("report", "support").glob("*.lua"):
            shutil.copyfile(path, copy.parent / "support" / path.name)
        write_content(replace(built, tables=headers), content_folder(copy), numbering)
        page, options = copy.with_suffix(".html"), in_force(options_of(prose), writer)
        text = _WHOLE_CELL.sub(stand_in, prose.text)
        pandoc(text, page, options, ["--to=html"], PINKFOOT_DRY_RUN=writer)
        found = json.loads((content_folder(copy) / "dry-run.json").read_bytes())
        reader = _TableReader()
        reader.feed(page.read_text(encoding="utf-8"))
    return DryRun(dict(found["names"]), dict(found["unresolved"]), reader.tables)


class _TableReader(HTMLParser):
    """A collector of the tables in an HTML page."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[PrintedTable] = []
        self._next, self._words = PrintedTable(), list[str]()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "figure":
            self._next = PrintedTable((dict(attrs).get("id") or "").removeprefix("the-"))
        elif tag == "table":
            self.tables.append(PrintedTable(self._next.label, self._next.caption))
        elif tag == "tr" and self.tables:
            self.tables[-1].rows.append([])
        elif tag in ("td", "th", "figcaption"):
            self._words = []

    def handle_data(self, data: str) -> None:
        self._words.append(data)

    def handle_endtag(self, tag: str) -> None:
        if tag == "figure":
            self._next = PrintedTable()
        elif tag == "figcaption":
            self._next.caption = self._text()
        elif tag in ("td", "th") and self.tables and self.tables[-1].rows:
            self.tables[-1].rows[-1].append(self._text())

    def _text(self) -> str:
        return " ".join("".join(self._words).split())


_REFERENCE = "reference @"


@dataclass(frozen=True)
class Document:
    """A document to publish as STEM.FORMAT. `prefix` starts its numbers; others say `called`.

    `front` overrides the prose's own front matter. The HTML links to `pages`, by their names.
    """

    prose: Prose
    built: BuiltContent
    stem: str
    prefix: str = ""
    called: str = ""
    front: FrontMatter = field(default_factory=FrontMatter)
    pages: Mapping[str, str] = field(default_factory=dict)

    def with_own_front_matter(self) -> "Document":
        front = FrontMatter.of(self.prose).filled(self.built.variables).under(self.front)
        titles = {key: text for key in ("title", "subtitle") if (text := getattr(front, key))}
        built = replace(self.built, variables=self.built.variables | titles)
        return replace(self, built=built, front=front)


@dataclass(frozen=True)
class PlannedDocument:
    """A document with its numbers and cross-references settled, and its `edition`, a hash."""

    document: Document
    numbering: dict[str, Any]
    tables: list[PrintedTable]
    edition: str


@dataclass(frozen=True)
class RenderPlan:
    """All that one run publishes.

    `others` are the report's documents that are not rendered now. `editions` are those of its
    further files, which are either among `files` or left as they are.
    """

    chosen: Sequence[PlannedDocument]
    others: Sequence[PlannedDocument] = ()
    files: Mapping[str, bytes] = field(default_factory=dict)
    editions: Mapping[str, str] = field(default_factory=dict)
    for_cells: Mapping[str, Any] = field(default_factory=dict)

    @property
    def all_editions(self) -> dict[str, str]:
        documents = (*self.chosen, *self.others)
        own = {f"{p.document.stem}.{name}": p.edition for p in documents for name in WRITERS}
        return {**own, **self.editions}


def plan(
    documents: Mapping[str, Document],
    chosen: Sequence[str],
    further_labels: Mapping[str, str] | None = None,
) -> RenderPlan:
    """Return the plan, or raise InputError if a chosen document refers to what is not there.

    `further_labels` has the words for references to what none of the documents shows.
    """
    documents = {name: each.with_own_front_matter() for name, each in documents.items()}
    # What is hidden in one format gets no number there.
    differ = any("-format=" in each.prose.whole_text for each in documents.values())
    writers = list(WRITERS.values()) if differ else ["html"]
    jobs = [(name, writer) for name in documents for writer in writers]

    def work(job: tuple[str, str]) -> DryRun:
        each, writer = documents[job[0]], job[1]
        numbering = _numbering(each)
        stamp = content_of(each.built, numbering)["stamp"]
        key = [stamp, files_fingerprint(each.prose), renderer_state(None), writer]
        return Task.keyed(key, dry_run, each.prose, each.built, numbering, writer).result()

    runs = dict(zip(jobs, in_threads(work, jobs), strict=True))
    planned, faults = {}, []
    for name, document in documents.items():
        elsewhere, expected = {}, {}
        for writer in WRITERS.values():
            own = writer if differ else "html"
            known = dict(further_labels or {}) | {
                label: f"{text} of {documents[other].called}"
                for other in documents.keys() - {name}
                for label, text in runs[other, own].names.items()
            }
            expected[writer] = runs[name, own].names
            elsewhere[writer], left = _resolved(runs[name, own], known)
            if name in chosen:
                place_of = document.prose.place_of
                faults += [f"{place_of(text)}: unresolved {what}." for what, text in left.items()]
        tables = _tables([runs[name, writer] for writer in writers], elsewhere["html"])
        numbering = {"document": name, "elsewhere": elsewhere, **_numbering(document)}
        numbering["pages"] = list(document.pages.items())
        numbering["links"] = {
            label: f"{documents[other].stem}.html#the-{label}"
            for other in sorted(documents.keys() - {name})
            for label in sorted(runs[other, "html"].names.keys() & elsewhere["html"].keys())
        }
        if document.prose.has_cells:
            numbering["expected"] = expected
        planned[name] = PlannedDocument(document, numbering, tables, _edition(document, numbering))
    refuse(sorted(faults))
    return RenderPlan([planned.pop(name) for name in chosen], list(planned.values()))


def _numbering(document: Document) -> dict[str, Any]:
    is_set = any(each.key == "number-sections" for each in options_of(document.prose))
    return {"prefix": document.prefix, "numbering_is_set": is_set, **document.front.for_filter()}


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


def _tables(runs: Sequence[DryRun], elsewhere: Mapping[str, str]) -> list[PrintedTable]:
    """Return the first format's tables, and then any that only another shows."""
    tables = list(runs[0].tables)
    for run in runs[1:]:
        shown = [(each.label, each.rows) for each in tables]
        tables += [each for each in run.tables if (each.label, each.rows) not in shown]

    def named(found: re.Match[str]) -> str:
        return elsewhere.get(found[1], found[0])

    return [replace(each, caption=re.sub(r"@([\w-]*\w)", named, each.caption)) for each in tables]


def _edition(document: Document, numbering: Mapping[str, Any]) -> str:
    prose = document.prose
    files = [each.file.read_bytes() for each in options_of(prose) if each.key in FILE_OPTIONS]
    written, sources = unquote(prose.whole_text), source_files(prose.source.parents[1])
    # The pictures that it names.
    files += [data for name, data in sources.items() if name.rpartition("/")[2] in written]
    hashes = [sha256(each).hexdigest() for each in files]
    return digest([content_of(document.built, numbering)["stamp"], prose.text, hashes])
