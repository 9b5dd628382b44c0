"""The way ahead from today's population, in words and as a figure."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pinkfoot.assessment.advice import census_date
from pinkfoot.evaluation.options.outlook import YEARS, YEARS_TO_RANGE
from pinkfoot.evaluation.options.results import Comparison, Path
from pinkfoot.formatting import birds, chance, year_spans
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_ROUGHLY = 500  # birds, about the Monte Carlo error of a needed bag


def findings(result: Comparison) -> list[str]:
    return [text for part in (_paths, _bag_needed, _tipping_point) if (text := part(result))]


def _date(result: Comparison, years_on: int) -> str:
    return census_date(result.model, result.year + years_on)


def _when(result: Comparison, path: Path) -> str:
    """Say from when the population is more likely than not to be in range."""
    unlikely = [year for year, within in enumerate(path.within, 1) if within < 0.5]
    if YEARS in unlikely:
        side = "above" if path.above[-1] > path.below[-1] else "below"
        return f"is not likely to settle in the range within ten years, and tends to end {side} it"
    return f"is likely to be in range from {_date(result, max(unlikely, default=0) + 1)}"


def _paths(result: Comparison) -> str:
    met, usual = result.outlook.quota_met, result.outlook.usual_bag
    first, second = _when(result, usual), _when(result, met)
    contrast = (
        ", as it is if every quota is met"
        if first == second
        else f". If every quota is met, it {second}"
    )
    return (
        f"With the bag as it has been, the population {first}{contrast}. The chance of being in "
        f"range is {chance(usual.within[0])} next year and {chance(usual.within[-1])} in ten "
        f"years, or {chance(met.within[0])} and {chance(met.within[-1])} with the quota met."
    )


def _bag_needed(result: Comparison) -> str:
    outlook, limit = result.outlook, result.bag_limit.birds
    top, date = result.objective.goal + result.objective.width, _date(result, YEARS_TO_RANGE)
    if not outlook.bag_needed_likely:
        return f"Even with no hunting, the population is unlikely to pass {birds(top)} by {date}."
    aim = "bring the population down to" if result.population > top else "keep the population under"
    even, likely = (birds(bag, _ROUGHLY) for bag in (outlook.bag_needed, outlook.bag_needed_likely))
    text = (
        f"It takes a bag of about {even} a year to {aim} {birds(top)} by {date}. That gives an "
        f"even chance, and {likely} gives four chances in five."
    )
    if limit and outlook.bag_needed_likely > limit:
        beyond = "Both are" if outlook.bag_needed > limit else "The second is"
        return f"{text} {beyond} beyond the hunters’ limit of {birds(limit)}."
    return text


def _tipping_point(result: Comparison) -> str:
    outlook, limit = result.outlook, result.bag_limit
    if not limit.birds:
        return ""
    if (point := outlook.tipping_point) is None:
        return f"A bag of {birds(limit.birds)} is enough to stop the growth of any population."
    already = ", and it is already that large" if result.population > point else ""
    text = (
        f"Today’s hunters can no longer stop the growth once the population passes about "
        f"{birds(point)}{already}."
    )
    lower, warm = outlook.tipping_point_lower_limit, outlook.tipping_point_recent_mays
    others = []
    if lower and lower != point:
        others.append(f"{birds(lower)} if their limit is only {birds(limit.lower)}")
    if warm and warm != point:
        others.append(f"{birds(warm)} if Mays stay like those of {year_spans(result.recent_mays)}")
    return f"{text} That point is {', and '.join(others)}." if others else text


def figure(result: Comparison) -> Figure:
    return Figure(partial(_draw, result), f"Ten-year paths. {_paths(result)}", 2.3)


def _draw(result: Comparison, canvas: "Canvas") -> None:
    panels = {
        "With the bag as it has been": result.outlook.usual_bag,
        "With every quota met": result.outlook.quota_met,
    }
    years = result.year - (result.model == "nine") + np.arange(YEARS + 1)
    both = canvas.subplots(1, 2, sharey=True)
    for axes, (title, path) in zip(both, panels.items(), strict=True):
        style.shade_range(axes, result.objective.build())
        lower, upper = np.divide([path.lower, path.upper], 1000)
        look = {"color": style.BLUE, "alpha": 0.25, "lw": 0, "label": "80% of runs"}
        axes.fill_between(years[1:], lower, upper, **look)
        median = np.divide([result.population, *path.median], 1000)
        axes.plot(years, median, color=style.BLUE, label="Median")
        axes.plot(years[0], median[0], "s", color=style.INK, label="Today")
        axes.set_title(title)
        style.whole_years(axes, 6)
    month = census_date(result.model, result.year).split()[0]
    both[0].set_ylabel(f"Geese in {month} (thousands)")
    style.legend_above(both[0])
