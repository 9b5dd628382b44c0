"""The one look of every figure. The colours are Okabe and Ito's colour-blind-safe set."""

from typing import Any, cast

from pinkfoot.rendering.content import Axes, Canvas
from pinkfoot.rendering.figure_data import note

BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, INK, GREY = "#CC79A7", "#56B4E9", "#222222", "#777777"
BAND = "#E3EFE9"
COLOURS = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, INK)
# Series differ in line or marker too, so that they survive a black-and-white printer.
LINES = ("-", "--", ":", "-.")
COLOUR_MAP = "cividis"

WIDTH_INCHES, DOTS_PER_INCH = 6.3, 200
RC: dict[Any, Any] = {
    "font.sans-serif": ["DejaVu Sans", "Verdana"],  # an SVG's reader may lack the first
    "svg.fonttype": "none",  # so that its words can be edited
    "svg.hashsalt": "pinkfoot",  # or its ids would be random
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # quicker, and as wide as in an SVG
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # spares Matplotlib the search for a place for each title
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.4,
    "figure.constrained_layout.use": True,
}


def whole_years(axes: Axes, at_most: int = 8) -> None:
    """Put the x ticks on round years."""
    from matplotlib.ticker import MaxNLocator

    axes.xaxis.set_major_locator(MaxNLocator(at_most, integer=True, steps=[1, 2, 5, 10]))


def legend_keys(canvas: Canvas) -> dict[str, Any]:
    """Return a mark for each label in any panel."""
    pairs = (zip(*each.get_legend_handles_labels(), strict=True) for each in canvas.axes)
    return {label: handle for panel in pairs for handle, label in panel}


def legend_above(axes: Axes, columns: int = 4, **looks: float) -> None:
    """Put one legend for `axes` and any other panels above the figure, where it hides no data."""
    if keys := legend_keys(cast(Canvas, axes.figure)):
        axes.figure.legend(keys.values(), keys, loc="outside upper center", ncols=columns, **looks)


def shade_range(axes: Axes, goal: float, width: float, upright: bool = False) -> None:
    """Mark the acceptable range and the goal on an axis in thousands; `upright` for the x axis."""
    span, line = (axes.axvspan, axes.axvline) if upright else (axes.axhspan, axes.axhline)
    goal, width = goal / 1000, width / 1000
    span(goal - width, goal + width, color=BAND, zorder=0, label="Acceptable range")
    line(goal, color=GREEN, lw=0.8, ls="--", zorder=1)
    for side, name in enumerate(("Acceptable from", "Goal", "Acceptable up to"), -1):
        note(axes, name, *((goal + side * width, None) if upright else (None, goal + side * width)))
