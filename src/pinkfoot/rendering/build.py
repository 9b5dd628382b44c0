"""Make a document's content ready, and hand it to the Lua filter as files."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from pinkfoot.core.serialisation import digest
from pinkfoot.rendering.content import Content, Strong, Table, as_text
from pinkfoot.rendering.pictures import Picture
from pinkfoot.rendering.prose import Prose

# Must equal VERSION in report/support/filter.lua.
CONTENT_VERSION = 1
# A table is as wide as this many digits; each column spends some of them on padding.
_TABLE_CHARACTERS, _PADDING, _LONGEST_WORD = 96, 2.2, 23
_PARAGRAPH = 400  # a longer cell gets its column no more room
# How much wider a bold character is. Word may have to use a wider font than ours.
_BOLD_IN_PDF, _BOLD_IN_WORD = 1.05, 1.25


@dataclass(frozen=True)
class BuiltContent:
    """A Content whose figures are drawn. It can be pickled, and read without matplotlib.

    `unknown_flags` have not been computed. Each has the text that stands for its passages.
    """

    variables: dict[str, str]
    tables: dict[str, Table]
    figures: dict[str, Picture]
    lists: dict[str, list[str]]
    flags: frozenset[str]
    known_flags: frozenset[str]
    unknown_flags: dict[str, str] = field(default_factory=dict)

    def for_prose(self, prose: Prose) -> "BuiltContent":
        """Return the content without the tables and figures that `prose` does not show."""
        tables, figures = (prose.names(kind, self.flags) for kind in ("tbl", "fig"))
        return replace(
            self,
            tables={name: each for name, each in self.tables.items() if name in tables},
            figures={name: each for name, each in self.figures.items() if name in figures},
        )


def without_figures(content: Content, known_flags: frozenset[str]) -> BuiltContent:
    """Check that the content is text of the right shape. The prose may ask for `known_flags`."""
    if unknown := content.flags - known_flags:
        raise ValueError(f"flags that are not listed: {sorted(unknown)}")
    return BuiltContent(
        variables={name: as_text(text, name) for name, text in content.variables.items()},
        tables={name: _checked(table, name) for name, table in content.tables.items()},
        figures={},
        lists={name: [as_text(t, name) for t in texts] for name, texts in content.lists.items()},
        flags=frozenset(content.flags),
        known_flags=known_flags,
    )


def _checked(table: Table, name: str) -> Table:
    lines = [[as_text(cell, name) for cell in line] for line in (table.header, *table.rows)]
    if set(table.align) - {"l", "r"} or any(len(line) != len(table.align) for line in lines):
        raise ValueError(f"table {name} needs one cell a row, and an l or an r, for each column")
    return Table(lines[0], lines[1:], table.align)


def column_widths(table: Table, bold: float = _BOLD_IN_PDF) -> list[float]:
    """Return each column's share of the page, chosen much as a browser would choose it.

    Every column first gets room for its longest word, then for its cells if they are short
    enough to stay on one line, and what is left goes to the columns that still have to wrap.
    """
    words, cells, whole = [], [], []
    for header, *column in zip(table.header, *table.rows, strict=True):
        weights = [bold if isinstance(cell, Strong) else 1 for cell in (Strong(header), *column)]
        texts = list(zip((header, *column), weights, strict=True))
        longest = max((len(cell) * weight for cell, weight in texts[1:]), default=0)
        word = max(len(each) * weight for cell, weight in texts for each in cell.split(" "))
        words.append(min(word, _LONGEST_WORD) + _PADDING)
        cells.append(max(words[-1], min(longest, _LONGEST_WORD) + _PADDING))
        whole.append(max(cells[-1], min(max(longest, len(header)), _PARAGRAPH) + _PADDING))
    widths = _grown(_grown(words, cells), whole)
    return [width / sum(widths) for width in widths]


def _grown(widths: Sequence[float], wishes: Sequence[float]) -> list[float]:
    spare, wanted = max(_TABLE_CHARACTERS - sum(widths), 0), sum(wishes) - sum(widths)
    share = 1 if wanted <= spare else spare / wanted
    return [width + share * (wish - width) for width, wish in zip(widths, wishes, strict=True)]


def write_content(
    built: BuiltContent, folder: Path, numbering: Mapping[str, Any]
) -> dict[str, Any]:
    """Write the figures and content.json into `folder`, and return what content.json holds."""
    folder.mkdir(parents=True, exist_ok=True)
    content = content_of(built, numbering)
    for each in built.figures.values():
        for png in filter(None, (each.png, each.narrow)):
            (folder / _file(png)).write_bytes(png)
    (folder / "content.json").write_text(json.dumps(content), encoding="utf-8")
    return content


def content_of(built: BuiltContent, numbering: Mapping[str, Any]) -> dict[str, Any]:
    """Return what content.json holds. Every rendered file carries its hash, the `stamp`."""
    figures = {
        name: {"file": _file(each.png), "alt": each.alt}
        | ({"narrow": _file(each.narrow)} if each.narrow else {})
        for name, each in built.figures.items()
    }
    content: dict[str, Any] = {
        "version": CONTENT_VERSION,
        "variables": built.variables,
        "tables": {name: _table_entry(table) for name, table in built.tables.items()},
        "figures": figures,
        "lists": built.lists,
        "flags": {flag: flag in built.flags for flag in sorted(built.known_flags)},
        "unknown_flags": built.unknown_flags,
        **numbering,
    }
    return content | {"stamp": f"pinkfoot{digest(content)[:16]}"}


def _file(png: bytes) -> str:
    return f"{sha256(png).hexdigest()[:16]}.png"


def _table_entry(table: Table) -> dict[str, Any]:
    return {
        "header": table.header,
        "rows": table.rows,
        "align": table.align,
        "strong": [[isinstance(cell, Strong) for cell in row] for row in table.rows],
        "widths": column_widths(table),
        "word_widths": column_widths(table, _BOLD_IN_WORD),
    }
