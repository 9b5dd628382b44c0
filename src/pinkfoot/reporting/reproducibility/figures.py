"""The report's figures: the 2014 paper's, drawn from our results, and the verdicts by claim."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.colors import BoundaryNorm
from matplotlib.patches import Patch

from pinkfoot.assessment.robustness import ADULTS, YOUNG
from pinkfoot.core.arrays import Floats
from pinkfoot.decisions.value_of_information import WEIGHTED
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.parity.ledger import INPUT, Source
from pinkfoot.parity.rate_study import DAYS, rate_study
from pinkfoot.parity.survival_years import predicted_census
from pinkfoot.parity.verdicts import category
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Axes, Canvas, Figure
from pinkfoot.reporting.reproducibility.tables import NumbersById

_DAYS_SHOWN = (0, 8, 16, 24)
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


def paper_figures(table: Monitoring) -> dict[str, Figure]:
    study, maps = rate_study(), "Four maps over adults and young, one for each number of thaw days"
    alt = "Left, the census and the harvest by year. Right, predicted against observed census."
    drawn = {
        "rates-m2": (partial(_rates, study.rates["M2"]), "M2's harvest rate"),
        "rates-equal": (partial(_rates, study.rates[WEIGHTED]), "the equal-weight rate"),
        "harvests": (partial(_harvests, study.harvests / 1000), "the equal-weight harvest"),
    }
    return {"census": Figure(partial(_census, table), alt)} | {
        name: Figure(draw, f"{maps}, of {what}.", 3.4) for name, (draw, what) in drawn.items()
    }


def _census(table: Monitoring, canvas: Canvas) -> None:
    left, right = canvas.subplots(1, 2, width_ratios=(3, 2))
    years, census, predicted = table.years, table.census / 1000, predicted_census(table)
    left.plot(years, census, "o", color=style.BLUE, label="November census")
    left.plot(years, table.harvest / 1000, color=style.VERMILION, label="Harvest")
    left.set(xlabel="Year", ylabel="Geese (thousands)", ylim=(0, None))
    left.legend(loc="upper left")
    style.whole_years(left)
    right.plot(census, predicted / 1000, "o", color=style.BLUE)
    middle = float(np.nanmean(predicted)) / 1000
    right.axline((middle, middle), slope=1, color=style.GREY, lw=1, ls="--", label="Equal")
    right.set(xlabel="Observed (thousands)", ylabel="Predicted (thousands)")
    right.legend(loc="upper left")


def _rates(rates: Floats, canvas: Canvas) -> None:
    levels = np.unique(rates)
    step = np.diff(levels).min(initial=1)
    norm = BoundaryNorm(np.append(levels - step / 2, levels[-1] + step / 2), 256)
    _maps(rates, canvas, {"norm": norm}, label="Harvest rate", ticks=levels)


def _harvests(harvests: Floats, canvas: Canvas) -> None:
    scale = {"vmin": 0, "vmax": harvests[np.isin(DAYS, _DAYS_SHOWN)].max()}
    _maps(harvests, canvas, scale, label="Harvest (thousands)")


def _maps(values: Floats, canvas: Canvas, scale: dict[str, Any], **bar: Any) -> None:
    panels = canvas.subplots(2, 2, sharex=True, sharey=True)
    for axes, days in zip(panels.flat, _DAYS_SHOWN, strict=True):
        layer = values[DAYS.tolist().index(days)]
        mesh = axes.pcolormesh(ADULTS / 1000, YOUNG / 1000, layer, cmap=style.COLOUR_MAP, **scale)
        axes.set(title=f"{days} thaw days", xlabel="Adults (thousands)", ylabel="Young (thousands)")
        axes.label_outer()
    canvas.colorbar(mesh, ax=panels, shrink=0.8, **bar)


def overview(sources: Sequence[Source], figures: NumbersById, failed: Sequence[str]) -> Figure:
    """Return page one's picture: every claim, by source and verdict. `failed` are whole tables."""
    lines: list[Line] = []
    for source in sources:
        lines.append((source.title, Counter()))
        for key, claim in source.claims.items():
            own = (e for e in source.entries if e.claim == key and e.recorded != INPUT)
            has_failed = f"{source.name}/{key}" in failed
            found = ("differs" if has_failed else category(figures[entry.id]) for entry in own)
            if counts := Counter(each if each in _LOOKS else _UNCOUNTED for each in found):
                lines.append((claim.title, counts))
    alt = "A bar for each claim of the four sources, divided by the verdicts of its numbers."
    return Figure(partial(_draw_overview, lines), alt, 0.5 + 0.064 * len(lines))


def _draw_overview(lines: Sequence[Line], canvas: Canvas) -> None:
    half = (len(lines) + 1) // 2
    titles = [line[0] for line in lines[:half] if not line[1]]
    continued: list[Line] = [(f"{titles[-1]}, continued", Counter())] if lines[half][1] else []
    columns = (lines[:half], [*continued, *lines[half:]])
    panels = canvas.subplots(1, 2, gridspec_kw={"wspace": 0.06})
    for axes, column in zip(panels, columns, strict=True):
        _column(axes, column)
        axes.set(xlim=(-2.7, 1.3), ylim=(max(map(len, columns)) - 0.5, -0.5))
        axes.set_axis_off()
    handles = [
        Patch(label=label, facecolor=colour, hatch=hatch, edgecolor=style.GREY, lw=0.3)
        for label, colour, hatch in _LOOKS.values()
    ]
    canvas.legend(handles=handles, loc="outside upper center", ncols=3, fontsize=_POINTS + 0.5)


def _column(axes: Axes, lines: Sequence[Line]) -> None:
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
