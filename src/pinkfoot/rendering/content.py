"""What a document's prose refers to. Every string here is plain text, never markup."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self, TypeAlias

from pinkfoot.core.formatting import Formatted

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

Axes: TypeAlias = "matplotlib.axes.Axes"
Canvas: TypeAlias = "matplotlib.figure.Figure"
# Control characters, the filter's own markers, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ue000\ue001\ufffe\uffff]")


class Strong(Formatted):
    """A table cell in bold, such as the advice or a gap."""


@dataclass(frozen=True)
class Table:
    """A table, for `::: {#tbl-NAME .generated}`. `align` has an l or an r for each column.

    By default the first column has the labels, and the others have numbers.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "align", self.align or "l".ljust(len(self.header), "r"))


@dataclass(frozen=True)
class Figure:
    """A figure, for `::: {#fig-NAME .generated}`. `draw` gets a canvas as wide as the text.

    One that `narrows` is also arranged for a phone, where any other scrolls. `draw` notes its
    numbers with `figure_data.note`.
    """

    draw: Callable[[Canvas], None]
    alt: str
    height_inches: float = 3.0
    narrows: bool = False


@dataclass
class Content:
    """The computed parts of a document, or of one chapter.

    The prose writes `{{< var NAME >}}` for a variable, `::: {#list-NAME .generated}` for a
    bulleted list, and `::: {when="FLAG"}` or `::: {unless="FLAG"}` around a conditional passage.
    """

    variables: dict[str, str] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    figures: dict[str, Figure] = field(default_factory=dict)
    lists: dict[str, Sequence[str]] = field(default_factory=dict)
    flags: set[str] = field(default_factory=set)

    def add(self, *others: "Content") -> Self:
        """Take in other chapters' content. A name used twice is a mistake."""
        for other in others:
            for part in ("variables", "tables", "figures", "lists"):
                mine, theirs = getattr(self, part), getattr(other, part)
                if clash := mine.keys() & theirs.keys():
                    raise ValueError(f"{part} defined twice: {sorted(clash)}")
                mine.update(theirs)
            self.flags |= other.flags
        return self


def true_flags(**conditions: bool) -> set[str]:
    """Return the names of the conditions that hold, as a chapter's flags."""
    return {flag for flag, holds in conditions.items() if holds}


def as_text(text: str, name: str) -> str:
    """Return a text of the content `name` with a space for each character that cannot be shown."""
    if not isinstance(text, str):
        raise TypeError(f"{name} holds {text!r}, which is not text")
    if not _UNPRINTABLE.search(text):
        return text
    printable = _UNPRINTABLE.sub(" ", text)
    return Strong(printable) if isinstance(text, Strong) else printable
