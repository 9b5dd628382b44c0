"""How a result shows itself: as text for `print`, and as HTML in a notebook."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

from pinkfoot.core.formatting import aligned, printable

if TYPE_CHECKING:
    from pandas import DataFrame


_COLUMNS = 100
_SIDES = {"l": "left", "r": "right"}
_WARNING = "border-left:4px solid #d55e00;padding-left:0.6em"


@dataclass(frozen=True)
class View:
    """All of it is plain text. `align` has an l or an r for each column of the `rows`."""

    headline: str
    warnings: Sequence[str] = ()
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    align: str = ""
    notes: Sequence[str] = ()

    def text(self) -> str:
        # Warnings come before the table, so that a long one cannot push them out of sight.
        above = [self.headline, *(f"Warning: {each}" for each in self.warnings)]
        cells = [[*map(_on_one_line, row)] for row in (self.header, *self.rows) if row]
        table = aligned(cells, self.align) if self.rows else []
        return "\n".join([*_wrapped(above), *table, *_wrapped(self.notes)])

    def html(self) -> str:
        head = f"<thead>{self._row('th', self.header)}</thead>" if self.header else ""
        body = "".join(self._row("td", row) for row in self.rows)
        parts = [
            f"<p><strong>{_escaped(self.headline)}</strong></p>",
            *(f'<p style="{_WARNING}">Warning: {_escaped(each)}</p>' for each in self.warnings),
            f"<table>{head}<tbody>{body}</tbody></table>" if body else "",
            "<p>" + "<br>".join(_escaped(note) for note in self.notes if note) + "</p>",
        ]
        # The classes keep Jupyter from reading a user's dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _row(self, tag: str, cells: Sequence[str]) -> str:
        shown = (
            f'<{tag} style="text-align:{_SIDES[side]};padding:0.2em 0.6em">{_escaped(cell)}</{tag}>'
            for cell, side in zip(cells, self.align, strict=True)
        )
        return f"<tr>{''.join(shown)}</tr>"


class Shown:
    """A result that prints as its view. A dataclass needs `repr=False`, or it gets its own."""

    def _view(self) -> View:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._view().text()

    def _repr_html_(self) -> str:
        return self._view().html()


def _on_one_line(text: str) -> str:
    return printable(text).replace("\n", " ")


def _wrapped(texts: Sequence[str]) -> list[str]:
    """A path stays whole, so that it can be copied."""
    wrapper = textwrap.TextWrapper(
        _COLUMNS, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return [wrapper.fill(line) for text in texts for line in printable(text).splitlines()]


def _escaped(text: str) -> str:
    return escape(printable(text)).replace("\n", "<br>")


def frame(records: Iterable[Mapping[str, Any]], *index: str) -> "DataFrame":
    """Return a row for each record, indexed by the named keys. What is None or absent is NaN."""
    import pandas as pd

    rows = [{k: float("nan") if v is None else v for k, v in each.items()} for each in records]
    return pd.DataFrame(rows, columns=None if rows else index).set_index(list(index))
