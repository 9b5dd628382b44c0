"""Pass the prose through the filter without publishing it, to learn what the document will hold."""

import json
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import Any

from pinkfoot.core.project import bundled
from pinkfoot.rendering.build import Built, write_content
from pinkfoot.rendering.embedded import pandoc
from pinkfoot.rendering.options import in_force, options_of
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.sources import content_folder, scratch_copy

_CELL = re.compile(r"^(```+) *\{[a-z]\w*[ ,}].*?^\1 *$", re.MULTILINE | re.DOTALL)
_UNSHOWN = re.compile(r"^#\| *(?:include|output|eval): *false", re.MULTILINE)
_CELL_LABEL = re.compile(r"""^(?:#|%%|//)\| *label: *["']?((?:fig|tbl)-[\w-]+)""", re.MULTILINE)


@dataclass
class PrintedTable:
    """A table as the reader sees it. The first row is its header."""

    label: str = ""
    caption: str = ""
    rows: list[list[str]] = field(default_factory=list)


@dataclass(frozen=True)
class DryRun:
    """`names` says what each label is called, and `unresolved` how each fault is written."""

    names: dict[str, str]
    unresolved: dict[str, str]
    tables: list[PrintedTable]


def dry_run(prose: Prose, built: Built, placing: Mapping[str, Any], writer: str) -> DryRun:
    """A cell is not run, but keeps the number of the figure or table that it will make."""

    def stand_in(cell: re.Match[str]) -> str:
        labels = [] if _UNSHOWN.search(cell[0]) else _CELL_LABEL.findall(cell[0])
        return "".join(f"::: {{#{label}}}\n:::\n" for label in labels)

    with scratch_copy(prose) as copy:
        # A folder's own filter may be too old to answer.
        for path in bundled("report", "support").glob("*.lua"):
            shutil.copyfile(path, copy.parent / "support" / path.name)
        write_content(built, content_folder(copy), placing)
        page, options = copy.with_suffix(".html"), in_force(options_of(prose), writer)
        text = _CELL.sub(stand_in, prose.text)
        pandoc(text, page, options, ["--to=html"], {"PINKFOOT_DRY_RUN": writer})
        found = json.loads((content_folder(copy) / "dry-run.json").read_bytes())
        reader = _Tables()
        reader.feed(page.read_text(encoding="utf-8"))
    return DryRun(dict(found["names"]), dict(found["unresolved"]), reader.tables)


class _Tables(HTMLParser):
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
