"""The 2014 paper's figures, drawn from our own results."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.decisions.value_of_information import WEIGHTED
from pinkfoot.parity.exhibits import Exhibits
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_DAYS_SHOWN = (0, 8, 16, 24)


def paper_figures(shown: Exhibits) -> dict[str, Figure]:
    maps = "Four maps over adults and young, one for each number of thaw days, of "
    return {
        "census": Figure(
            partial(_census, shown),
            "Left, the census and the harvest by year. Right, predicted against observed census.",
        ),
        "rates-m2": Figure(
            partial(_rates, shown, shown.rates["M2"]), maps + "M2's harvest rate.", 3.4
        ),
        "rates-equal": Figure(
            partial(_rates, shown, shown.rates[WEIGHTED]), maps + "the equal-weight rate.", 3.4
        ),
        "harvests": Figure(partial(_harvests, shown), maps + "the equal-weight harvest.", 3.4),
    }


def _census(shown: Exhibits, canvas: "Canvas") -> None:
    left, right = canvas.subplots(1, 2, width_ratios=(3, 2))
    years, census = shown.table.years, shown.table.census / 1000
    left.plot(years, census, "o", color=style.BLUE, label="November census")
    left.plot(years, shown.table.harvest / 1000, color=style.VERMILION, label="Harvest")
    left.set(xlabel="Year", ylabel="Geese (thousands)", ylim=(0, None))
    left.legend(loc="upper left")
    style.whole_years(left)
    right.plot(census, shown.predicted / 1000, "o", color=style.BLUE)
    middle = float(np.nanmean(shown.predicted)) / 1000
    right.axline((middle, middle), slope=1, color=style.GREY, lw=1, ls="--", label="Equal")
    right.set(xlabel="Observed (thousands)", ylabel="Predicted (thousands)")
    right.legend(loc="upper left")


def _rates(shown: Exhibits, rates: Floats, canvas: "Canvas") -> None:
    from matplotlib.colors import BoundaryNorm

    levels = np.unique(rates)
    step = np.diff(levels).min(initial=1)
    norm = BoundaryNorm(np.append(levels - step / 2, levels[-1] + step / 2), 256)
    _maps(shown, rates, canvas, {"norm": norm}, label="Harvest rate", ticks=levels)


def _harvests(shown: Exhibits, canvas: "Canvas") -> None:
    harvests = shown.harvests / 1000
    scale = {"vmin": 0, "vmax": harvests[np.isin(shown.days, _DAYS_SHOWN)].max()}
    _maps(shown, harvests, canvas, scale, label="Harvest (thousands)")


def _maps(
    shown: Exhibits, values: Floats, canvas: "Canvas", scale: dict[str, Any], **bar: Any
) -> None:
    panels = canvas.subplots(2, 2, sharex=True, sharey=True)
    for axes, days in zip(panels.flat, _DAYS_SHOWN, strict=True):
        layer = values[shown.days.tolist().index(days)]
        mesh = axes.pcolormesh(
            shown.adults / 1000, shown.young / 1000, layer, cmap=style.COLOUR_MAP, **scale
        )
        axes.set(title=f"{days} thaw days", xlabel="Adults (thousands)", ylabel="Young (thousands)")
        axes.label_outer()
    canvas.colorbar(mesh, ax=panels, shrink=0.8, **bar)
