"""The chapter's figures. Only prose from 0.1.0 asks for the trade-off and the example."""

from collections.abc import Sequence
from functools import partial
from textwrap import fill
from typing import Any

import numpy as np

from pinkfoot.assessment.advice import census_date
from pinkfoot.assessment.comparison_text import outlook
from pinkfoot.assessment.comparison_text.measures import label, level
from pinkfoot.assessment.comparison_text.verdicts import FAR, Ranking, most_robust
from pinkfoot.core.formatting import extent, listing, whole
from pinkfoot.mse.outlook import YEARS
from pinkfoot.mse.results import Option, StrategyEvaluation
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Axes, Canvas, Figure
from pinkfoot.rendering.figure_data import note, note_row, plot

# Each family of options is a line that starts from the current strategy.
_FAMILIES = {
    "penalty": ("Penalty on change", style.BLUE, "o", "-"),
    "cap": ("Cap on change", style.ORANGE, "s", "--"),
    "cycle": ("Quota held for years", style.VERMILION, "^", ":"),
}
# The panel in which a family's last point is named, and the name's offset in points.
_TAGS = {"penalty": ("within", (0, 8)), "cap": ("runaway", (-16, 0)), "cycle": ("runaway", (18, 4))}
_RULES = {
    "knows-limits": ("Knows its limits", style.SKY, "P"),
    "onto-goal": ("Aim at the goal", style.GREEN, "D"),
    "constant-rate": ("Constant rate", style.PURPLE, "v"),
    "constant-quota": ("Constant quota", style.GREY, "X"),
}
_EXAMPLES = ("current", "penalty-strong", "cycle-3")
_DARKEST, _LONGEST_NAME = 40, 34


def trade_off(result: StrategyEvaluation) -> Figure:
    shown = [result.options[0], *result.answering("steady"), *result.answering("cycle")]
    points = [
        f"{each.name}, swing {level(each.measures, 'swing')} and {level(each.measures, 'within')}"
        for each in shown
    ]
    alt = f"Years in range and runaways against the quota's swing. In range: {'; '.join(points)}."
    return Figure(partial(_draw_trade_off, result), alt, 3.6)


def _draw_trade_off(result: StrategyEvaluation, canvas: Canvas) -> None:
    left, right = canvas.subplots(1, 2, sharex=True)
    for axes, name, title in ((left, "within", "Years in range"), (right, "runaway", "Runaways")):
        _panel(result, axes, name)
        axes.set_title(f"{title} (%)")
        axes.margins(x=0.08, y=0.1)
    right.set_ylim(bottom=0)
    canvas.supxlabel("Quota swing: mean change from year to year (thousands of geese)", size=9)
    style.legend_above(left)


def _panel(result: StrategyEvaluation, axes: Axes, name: str) -> None:
    def place(option: Option) -> tuple[float, float]:
        return option.measures.swing.mean / 1000, 100 * getattr(option.measures, name).mean

    def mark(options: Sequence[Option], name: str, **look: Any) -> None:
        if options:
            axes.plot(*zip(*map(place, options), strict=True), label=name, clip_on=False, **look)
        for each in options:
            note(axes, each.name, *place(each))

    def tag(option: Option, text: str, colour: str, offset: tuple[int, int]) -> None:
        look: dict[str, Any] = {"size": 7, "color": colour, "ha": "center", "va": "center"}
        axes.annotate(text, place(option), offset, textcoords="offset points", **look)

    current = result.options[0]
    mark([current], "Current strategy", color=style.INK, marker="*", ms=12, ls="", zorder=4)
    for family, (title, colour, marker, line) in _FAMILIES.items():
        members = [each for each in result.options if each.id.rpartition("-")[0] == family]
        members.sort(key=lambda each: -each.measures.swing.mean)
        mark([current, *members], title, color=colour, marker=marker, ls=line, lw=1.2)
        for each in members[-1:] if name == _TAGS[family][0] else ():
            tag(each, _short(each, family), colour, _TAGS[family][1])
    for option_id, (title, colour, marker) in _RULES.items():
        found = result.find(option_id)
        mark([found] if found else [], title, color=colour, marker=marker, ms=6, ls="")
    own = result.answering("own")
    mark(own, "Your options", color=style.INK, mfc="white", marker="o", ms=10, ls="")
    for each in own:
        tag(each, each.id.removeprefix("own-"), style.INK, (0, 0))


def _short(option: Option, family: str) -> str:
    if family == "cap":
        return whole(float(option.definition["cap"]))
    if family == "cycle":
        return f"{option.definition['cycle']} years"
    return option.id.removeprefix("penalty-")


def example(result: StrategyEvaluation) -> Figure:
    options = [option for option in map(result.find, _EXAMPLES) if option]
    spans = [f"{each.name}, {extent(each.example.quota)}" for each in options]
    alt = f"Quota and population by year in one simulated run. Quotas: {listing(spans)}."
    return Figure(partial(_draw_example, result, options), alt, 3.5)


def _draw_example(result: StrategyEvaluation, options: Sequence[Option], canvas: Canvas) -> None:
    top, bottom = canvas.subplots(2, sharex=True)
    colours = (style.INK, style.BLUE, style.VERMILION)
    for option, colour, line, width in zip(options, colours, "--:", (0.9, 1.8, 1.6), strict=False):
        look: dict[str, Any] = {"color": colour, "ls": line, "lw": width, "label": option.name}
        years = range(1, len(option.example.quota) + 1)
        quotas, populations = np.divide([option.example.quota, option.example.population], 1000)
        top.step(years, quotas, where="mid", **look)
        note(top, option.name, years, quotas)
        plot(bottom, option.name, years, populations, **look)
    style.shade_range(bottom, result.objective.goal, result.objective.width)
    top.set_title("Quota (thousands of geese)")
    bottom.set_title("Population after the season (thousands of geese)")
    bottom.set_xlabel("Simulated year")
    style.legend_above(bottom)


def robustness(result: StrategyEvaluation) -> Figure:
    ranking = Ranking.of(result)
    alt = f"A grid of years in range, for each option under each truth. {most_robust(result)}"
    height = 1.1 + 0.25 * len(ranking.options)
    return Figure(partial(_draw_robustness, result, ranking), alt, height)


def _draw_robustness(result: StrategyEvaluation, ranking: Ranking, canvas: Canvas) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    axes, shortfall = canvas.subplots(), ranking.shortfall
    shades = LinearSegmentedColormap.from_list("shortfall", ["#FBE3D0", style.VERMILION])
    far = np.where(shortfall > FAR, shortfall, np.nan)
    axes.pcolormesh(far, cmap=shades, vmin=FAR, vmax=_DARKEST, edgecolors="white")
    for (row, column), within in np.ndenumerate(ranking.within):
        weight = "normal" if shortfall[row, column] else "bold"
        axes.text(column + 0.5, row + 0.5, f"{within:.0f}", ha="center", va="center", weight=weight)
        cell = {"option": label(result, ranking.options[row]), "truth": result.truths[column].name}
        numbers = {"years in range (%)": within, "points short of best": shortfall[row, column]}
        note_row(axes, cell | numbers)
    names = [fill(label(result, each), _LONGEST_NAME) for each in ranking.options]
    axes.set_yticks(np.arange(len(names)) + 0.5, names, size=8.5)
    trials = [each.name for each in result.truths]
    places = np.arange(len(trials)) + 0.5
    axes.set_xticks(places, trials, rotation=40, ha="left", rotation_mode="anchor", size=8.5)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    axes.grid(False)
    axes.invert_yaxis()


def paths(result: StrategyEvaluation) -> Figure:
    return Figure(partial(_draw_paths, result), f"Ten-year paths. {outlook.paths(result)}", 2.1)


def _draw_paths(result: StrategyEvaluation, canvas: Canvas) -> None:
    panels = {
        outlook.hunt_title(result): result.outlook.usual_bag,
        "With every quota met": result.outlook.quota_met,
    }
    years = result.year - (result.model == "nine") + np.arange(YEARS + 1)
    both = canvas.subplots(1, 2, sharey=True)
    for axes, (title, path) in zip(both, panels.items(), strict=True):
        style.shade_range(axes, result.objective.goal, result.objective.width)
        lower, upper = np.divide([path.lower, path.upper], 1000)
        look = {"color": style.BLUE, "alpha": 0.25, "lw": 0, "label": "80% of runs"}
        axes.fill_between(years[1:], lower, upper, **look)
        median = np.divide([result.population, *path.median], 1000)
        axes.plot(years, median, color=style.BLUE, label="Median")
        plot(axes, "Today", years[0], median[0], "s", color=style.INK)
        note(axes, "Median", years[1:], median[1:], lower, upper, interval="80% of runs")
        axes.set_title(title)
        style.whole_years(axes, 6)
    month = census_date(result.model, result.year).split()[0]
    both[0].set_ylabel(f"Geese in {month}\n(thousands)")
    style.legend_above(both[0])
