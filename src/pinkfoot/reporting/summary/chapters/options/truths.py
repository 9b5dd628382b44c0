"""The options against truths that none of them expects: which is seldom far from the best."""

from dataclasses import dataclass
from functools import partial
from textwrap import fill
from typing import TYPE_CHECKING

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.formatting import listing
from pinkfoot.mse.overview import level
from pinkfoot.mse.results import USUAL, Comparison, Option
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Figure
from pinkfoot.reporting.summary.chapters.options.tables import label
from pinkfoot.reporting.summary.chapters.options.words import against, direction, quoted

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

FAR = 10  # percentage points of years in range
_DARKEST, _LONGEST_NAME = 40, 34


@dataclass(frozen=True)
class Ranking:
    """Years in range in whole percent, indexed [option, truth]. The least often far comes first."""

    options: list[Option]
    within: Floats

    @classmethod
    def of(cls, result: Comparison) -> "Ranking":
        options, rows = [], []
        for option in (each for each in result.options if USUAL in each.by_truth):
            row = [int(level(option.by_truth[each.id], "within")[:-1]) for each in result.truths]
            # An option of the user's that differs only in its truth is another row over again.
            if row not in rows or option.id == result.rule:
                options.append(option)
                rows.append(row)
        plain = cls(options, np.array(rows, dtype=float))
        order = np.lexsort((plain.shortfall.mean(axis=1), plain.times_far))
        return cls([options[row] for row in order], plain.within[order])

    @property
    def shortfall(self) -> Floats:
        return np.asarray(self.within.max(axis=0) - self.within)

    @property
    def times_far(self) -> Floats:
        return np.asarray((self.shortfall > FAR).sum(axis=1))


def verdict(result: Comparison) -> str:
    ranking, truths = Ranking.of(result), len(result.truths)
    near, current = truths - ranking.times_far, ranking.options.index(result.options[0])
    first = 0 if near[0] > near[current] else current
    best = ranking.options[first]
    count = f"within {FAR} points of the most years in range under {near[first]} of {truths} truths"
    if first == current:
        text = f"No option is less often far from the best than the current one, which is {count}."
    else:
        gloss = ", which allows for a short bag and an uncertain estimate,"
        text = (
            f"{quoted(best)}{gloss * ('knows_limits' in best.definition)} is least often far from "
            f"the best. It comes {count}, and the current strategy under {near[current]}."
            f"{_price(result, best)}"
        )
    if near[first] == truths:
        return text
    weakest = result.truths[int(ranking.shortfall[first].argmax())]
    there = best.by_truth[weakest.id]
    side = "below" if there.below.mean > there.above.mean else "above"
    return (
        f"{text} Its weak spot is “{weakest.name}”, where the population is {side} the range in "
        f"{level(there, side)} of years."
    )


def _price(result: Comparison, option: Option) -> str:
    costs = {
        "below": "{} of years below the range (against {})",
        "collapse": "a risk of collapse of {} (against {})",
        "runaway": "a risk of runaway of {} (against {})",
    }
    paid = [
        words.format(*against(result, option, name))
        for name, words in costs.items()
        if direction(option, name) > 0 and not option.meets_another_truth
    ]
    return f" The price is {listing(paid)}." if paid else ""


def figure(result: Comparison) -> Figure:
    ranking = Ranking.of(result)
    alt = f"A grid of years in range, for each option under each truth. {verdict(result)}"
    return Figure(partial(_draw, result, ranking), alt, 1.1 + 0.25 * len(ranking.options))


def _draw(result: Comparison, ranking: Ranking, canvas: "Canvas") -> None:
    from matplotlib.colors import LinearSegmentedColormap

    axes, shortfall = canvas.subplots(), ranking.shortfall
    shades = LinearSegmentedColormap.from_list("shortfall", ["#FBE3D0", style.VERMILION])
    far = np.where(shortfall > FAR, shortfall, np.nan)
    axes.pcolormesh(far, cmap=shades, vmin=FAR, vmax=_DARKEST, edgecolors="white")
    for (row, column), within in np.ndenumerate(ranking.within):
        weight = "normal" if shortfall[row, column] else "bold"
        axes.text(column + 0.5, row + 0.5, f"{within:.0f}", ha="center", va="center", weight=weight)
    names = [fill(label(result, each), _LONGEST_NAME) for each in ranking.options]
    axes.set_yticks(np.arange(len(names)) + 0.5, names, size=8.5)
    truths = [each.name for each in result.truths]
    places = np.arange(len(truths)) + 0.5
    axes.set_xticks(places, truths, rotation=40, ha="left", rotation_mode="anchor", size=8.5)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    axes.grid(False)
    axes.invert_yaxis()
