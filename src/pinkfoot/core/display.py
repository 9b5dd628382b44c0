"""How a result shows itself: one View, for its command, for `print` and for a notebook."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from typing import TYPE_CHECKING, Any, TypeAlias

from pinkfoot.core.formatting import printable

if TYPE_CHECKING:
    import pandas

DataFrame: TypeAlias = "pandas.DataFrame"  # by name, since pandas is slow to load
LATEST_YEARS = 10  # those of a long series that Python shows
_COLUMNS = 100
_SIDES = {"l": "left", "r": "right"}
_WARNING = "border-left:4px solid #d55e00;padding-left:0.6em"


@dataclass(frozen=True)
class TextTable:
    """A table of plain text. `align` has an l or an r for each column.

    `headings` stand above the rows of their numbers. Python leaves out the first `early_rows`.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    gap: int = 2
    headings: Mapping[int, str] = field(default_factory=dict)
    early_rows: int = 0
    title: str = ""

    def lines(self) -> Iterator[str]:
        yield from filter(None, [printable(self.title)])
        cells = [[printable(c).replace("\n", " ") for c in r] for r in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        pads = [str.ljust if side == "l" else str.rjust for side in self.align]
        for number, row in enumerate(cells, -1):
            if number in self.headings:
                yield from ("", printable(self.headings[number]))
            padded = (pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True))
            yield (" " * self.gap).join(padded).rstrip()

    def html(self) -> str:
        body = ""
        for number, row in enumerate(self.rows):
            if heading := self.headings.get(number):
                span = f'colspan="{len(row)}" style="text-align:left"'
                body += f"<tr><th {span}>{_escaped(heading)}</th></tr>"
            body += self._row("td", row)
        caption = f"<caption>{_escaped(self.title)}</caption>" if self.title else ""
        head = self._row("th", self.header)
        return f"<table>{caption}<thead>{head}</thead><tbody>{body}</tbody></table>"

    def _row(self, tag: str, cells: Sequence[str]) -> str:
        shown = (
            f'<{tag} style="text-align:{_SIDES[side]};padding:0.2em 0.6em">{_escaped(cell)}</{tag}>'
            for cell, side in zip(cells, self.align, strict=True)
        )
        return f"<tr>{''.join(shown)}</tr>"


@dataclass(frozen=True)
class Paragraph:
    """Running text, which is wrapped and set apart. Python leaves out one that `is_detail`."""

    text: str
    is_detail: bool = False


# A plain string is a line that is never wrapped, so that a path in it can be copied.
Block = str | Paragraph | TextTable


@dataclass(frozen=True)
class View:
    """A result in plain text. Empty blocks are skipped. `aside` counts the warnings left out."""

    headline: str
    warnings: Sequence[str] = ()
    body: Sequence[Block] = ()
    aside: str = ""

    def lines(self) -> list[str]:
        """Return the headline and the body, as a command prints them."""
        lines, follows_paragraph = [printable(self.headline)], False
        for block in self._blocks():
            lines += [""] * (follows_paragraph or not isinstance(block, str))
            follows_paragraph = isinstance(block, Paragraph)
            if isinstance(block, TextTable):
                lines += block.lines()
            else:
                lines.append(printable(block) if isinstance(block, str) else _wrapped(block.text))
        return lines

    def text(self) -> str:
        # Warnings come before the body, so that a long one cannot push them out of sight.
        headline, *body = self.lines()
        warnings = (_wrapped(f"Warning: {each}", indent="  ") for each in self.warnings)
        return "\n".join([headline, *warnings, *body, *filter(None, [printable(self.aside)])])

    def html(self) -> str:
        parts = [f"<p><strong>{_escaped(self.headline)}</strong></p>"]
        parts += [f'<p style="{_WARNING}">Warning: {_escaped(each)}</p>' for each in self.warnings]
        for block in (*self._blocks(), self.aside):
            if isinstance(block, TextTable):
                parts.append(block.html())
            elif isinstance(block, Paragraph):
                parts.append(f"<p>{_escaped(block.text)}</p>")
            elif block:
                parts.append(f"<div>{_escaped(block)}</div>")
        # The classes keep Jupyter from reading a user's dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def brief(self) -> "View":
        """Return the view without its details and early years, which the result itself holds."""
        body: list[Block] = []
        for block in self._blocks():
            if isinstance(block, TextTable):
                rows = block.rows[block.early_rows :]
                body += [replace(block, rows=rows)] if rows else []
            elif not (isinstance(block, Paragraph) and block.is_detail):
                body.append(block)
        note = "Shortened. The attributes and .table hold every value, and the command says more."
        return replace(self, body=[*body, note * (body != self._blocks())])

    def _blocks(self) -> list[Block]:
        return [block for block in self.body if getattr(block, "text", block)]


class Shown:
    """A result that prints as its view. A dataclass needs `repr=False`, or it gets its own."""

    def _view(self) -> View:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._view().brief().text()

    def _repr_html_(self) -> str:
        return self._view().brief().html()


def view_of(result: Shown) -> View:
    """Return a result's view, which is no part of its public interface."""
    return result._view()


def _wrapped(text: str, indent: str = "") -> str:
    wrapper = textwrap.TextWrapper(
        _COLUMNS, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(map(wrapper.fill, printable(text).splitlines()))


def _escaped(text: str) -> str:
    return escape(printable(text)).replace("\n", "<br>")


def frame(records: Iterable[Mapping[str, Any]], *index: str) -> DataFrame:
    """Return a row for each record, indexed by the named keys. What is None or absent is NaN."""
    import pandas as pd

    rows = [{k: float("nan") if v is None else v for k, v in each.items()} for each in records]
    return pd.DataFrame(rows, columns=None if rows else index).set_index(list(index))
