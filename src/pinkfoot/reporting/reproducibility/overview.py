"""Page one's picture: every claim, by source and verdict."""

from collections import Counter
from collections.abc import Sequence, Set
from functools import partial
from typing import TYPE_CHECKING

from pinkfoot.parity.counting import standing
from pinkfoot.parity.ledger import INPUT, Source
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Figure
from pinkfoot.reporting.reproducibility.tables import Figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_UNCOUNTED = "uncounted"
# The label, the colour and the hatching, which is for a black-and-white printer.
_LOOKS = {
    "from-data": ("Reproduces from data", style.BLUE, ""),
    "from-published": ("Reproduces from published values", style.SKY, ""),
    _UNCOUNTED: ("Agrees, but is not counted", "#D5DDE3", ""),
    "differs": ("Differs", style.VERMILION, ""),
    "erratum": ("Erratum", style.INK, ""),
    "unavailable": ("Unavailable", "white", "//////"),
}
_POINTS = 7

# A source's title has no counts.
Line = tuple[str, Counter[str]]


def overview(sources: Sequence[Source], figures: Figures, failed_tables: Set[str]) -> Figure:
    lines: list[Line] = []
    for source in sources:
        lines.append((source.title, Counter()))
        for key, claim in source.claims.items():
            own = (e for e in source.entries if e.claim == key and e.recorded != INPUT)
            has_failed = f"{source.name}/{key}" in failed_tables
            found = ("differs" if has_failed else standing(figures[entry.id]) for entry in own)
            if counts := Counter(each if each in _LOOKS else _UNCOUNTED for each in found):
                lines.append((claim.title, counts))
    alt = "A bar for each claim of the four sources, divided by the verdicts of its numbers."
    return Figure(partial(_draw, lines), alt, 0.5 + 0.064 * len(lines))


def _draw(lines: Sequence[Line], canvas: "Canvas") -> None:
    from matplotlib.patches import Patch

    half = (len(lines) + 1) // 2
    titles = [line[0] for line in lines[:half] if not line[1]]
    continued: list[Line] = [(f"{titles[-1]}, continued", Counter())] if lines[half][1] else []
    columns = (lines[:half], [*continued, *lines[half:]])
    for axes, column in zip(
        canvas.subplots(1, 2, gridspec_kw={"wspace": 0.06}), columns, strict=True
    ):
        _column(axes, column)
        axes.set(xlim=(-2.7, 1.3), ylim=(max(map(len, columns)) - 0.5, -0.5))
        axes.set_axis_off()
    handles = [
        Patch(label=label, facecolor=colour, hatch=hatch, edgecolor=style.GREY, lw=0.3)
        for label, colour, hatch in _LOOKS.values()
    ]
    canvas.legend(handles=handles, loc="outside upper center", ncols=3, fontsize=_POINTS + 0.5)


def _column(axes: "Axes", lines: Sequence[Line]) -> None:
    for row, (title, counts) in enumerate(lines):
        weight = "normal" if counts else "bold"
        axes.text(-2.7, row, title, va="center", size=_POINTS, weight=weight)
        if not counts:
            continue
        axes.text(1.3, row, str(counts.total()), va="center", ha="right", size=_POINTS)
        left = 0.0
        for name, (_, colour, hatch) in _LOOKS.items():
            if share := counts[name] / counts.total():
                axes.barh(row, share, 0.72, left, color=colour, hatch=hatch, ec=style.GREY, lw=0.3)
                left += share
