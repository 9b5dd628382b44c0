"""Stand-ins for content that has not been computed, so that any prose renders as a draft."""

import re
from collections.abc import Callable
from dataclasses import replace

from pinkfoot.core.cache import cached
from pinkfoot.rendering import style
from pinkfoot.rendering.build import BuiltContent
from pinkfoot.rendering.content import Canvas, Figure, Table
from pinkfoot.rendering.pictures import Picture, picture
from pinkfoot.rendering.prose import Prose

LEFT_OUT = "[left out of this draft]"
_VARIABLE = re.compile(r"\{\{<\s*var\s+([\w-]+)")
_KINDS = {"fig": "Figure", "tbl": "Table", "sec": "Section", "eq": "Equation"}


def with_placeholders(
    built: BuiltContent, prose: Prose, is_left_out: Callable[[str], object]
) -> BuiltContent:
    """Stand in for each name that the prose uses, the content lacks, and that `is_left_out`."""

    def lacking(kind: str) -> list[str]:
        return sorted(filter(is_left_out, prose.names(kind, built.flags)))

    variables = filter(is_left_out, _VARIABLE.findall(prose.whole_text))
    figures = [name for name in lacking("fig") if name not in built.figures]
    return replace(
        built,
        variables=dict.fromkeys(variables, LEFT_OUT) | built.variables,
        tables={name: Table([LEFT_OUT], [], "l") for name in lacking("tbl")} | built.tables,
        figures={name: cached(_blank) for name in figures} | built.figures,
        lists={name: [LEFT_OUT] for name in lacking("list")} | built.lists,
    )


def unnumbered_labels(prose: Prose, called: str = "") -> dict[str, str]:
    """Return how a draft refers to each label of a document that has not been numbered."""
    return {
        f"{kind}-{name}": f"{word}\N{NO-BREAK SPACE}…" + f" of {called}" * bool(called)
        for kind, word in _KINDS.items()
        for name in prose.names(kind)
    }


def _blank() -> Picture:
    return picture("blank", Figure(_draw_blank, LEFT_OUT, 0.5))


def _draw_blank(canvas: Canvas) -> None:
    canvas.text(0.5, 0.5, LEFT_OUT, ha="center", va="center", color=style.GREY)
