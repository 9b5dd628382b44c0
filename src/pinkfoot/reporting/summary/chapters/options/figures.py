"""Two figures that the chapter of 0.1.0 shows, and that edited prose may therefore ask for."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from pinkfoot.core.formatting import listing, whole
from pinkfoot.mse.overview import level
from pinkfoot.mse.results import Comparison, Option
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Figure
from pinkfoot.reporting.summary.chapters.options.tables import own_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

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


def trade_off(result: Comparison) -> Figure:
    shown = [result.options[0], *result.answering("steady"), *result.answering("cycle")]
    points = [
        f"{each.name}, swing {level(each.measures, 'swing')} and {level(each.measures, 'within')}"
        for each in shown
    ]
    alt = f"Years in range and runaways against the quota's swing. In range: {'; '.join(points)}."
    return Figure(partial(_draw_trade_off, result), alt, 3.6)


def _draw_trade_off(result: Comparison, canvas: "Canvas") -> None:
    left, right = canvas.subplots(1, 2, sharex=True)
    for axes, name, title in ((left, "within", "Years in range"), (right, "runaway", "Runaways")):
        _panel(result, axes, name)
        axes.set_title(f"{title} (%)")
        axes.margins(x=0.08, y=0.1)
    right.set_ylim(bottom=0)
    canvas.supxlabel("Quota swing: mean change from year to year (thousands of geese)", size=9)
    style.legend_above(left)


def _panel(result: Comparison, axes: "Axes", name: str) -> None:
    def place(option: Option) -> tuple[float, float]:
        return option.measures.swing.mean / 1000, 100 * getattr(option.measures, name).mean

    def plot(options: Sequence[Option], label: str, **look: Any) -> None:
        if options:
            axes.plot(*zip(*map(place, options), strict=True), label=label, clip_on=False, **look)

    def tag(option: Option, text: str, colour: str, offset: tuple[int, int]) -> None:
        look: dict[str, Any] = {"size": 7, "color": colour, "ha": "center", "va": "center"}
        axes.annotate(text, place(option), offset, textcoords="offset points", **look)

    current = result.options[0]
    plot([current], "Current strategy", color=style.INK, marker="*", ms=12, ls="", zorder=4)
    for family, (label, colour, marker, line) in _FAMILIES.items():
        members = [each for each in result.options if each.id.rpartition("-")[0] == family]
        members.sort(key=lambda each: -each.measures.swing.mean)
        plot([current, *members], label, color=colour, marker=marker, ls=line, lw=1.2)
        for each in members[-1:] if name == _TAGS[family][0] else ():
            tag(each, _short(each, family), colour, _TAGS[family][1])
    for option_id, (label, colour, marker) in _RULES.items():
        found = result.find(option_id)
        plot([found] if found else [], label, color=colour, marker=marker, ms=6, ls="")
    own = result.answering("own")
    plot(own, "Your options", color=style.INK, mfc="white", marker="o", ms=10, ls="")
    for each in own:
        tag(each, own_number(each), style.INK, (0, 0))


def _short(option: Option, family: str) -> str:
    if family == "cap":
        return whole(float(option.definition["cap"]))
    word = option.id.removeprefix(f"{family}-")
    return f"{word} years" if family == "cycle" else word


def example(result: Comparison) -> Figure:
    options = [option for option in map(result.find, _EXAMPLES) if option]
    spans = [
        f"{each.name}, {whole(min(each.example.quota))} to {whole(max(each.example.quota))}"
        for each in options
    ]
    alt = f"Quota and population by year in one simulated run. Quotas: {listing(spans)}."
    return Figure(partial(_draw_example, result, options), alt, 3.5)


def _draw_example(result: Comparison, options: Sequence[Option], canvas: "Canvas") -> None:
    top, bottom = canvas.subplots(2, sharex=True)
    colours = (style.INK, style.BLUE, style.VERMILION)
    for option, colour, line, width in zip(options, colours, "--:", (0.9, 1.8, 1.6), strict=False):
        look: dict[str, Any] = {"color": colour, "ls": line, "lw": width, "label": option.name}
        years = range(1, len(option.example.quota) + 1)
        top.step(years, [each / 1000 for each in option.example.quota], where="mid", **look)
        bottom.plot(years, [each / 1000 for each in option.example.population], **look)
    style.shade_range(bottom, result.objective.build())
    top.set_title("Quota (thousands of geese)")
    bottom.set_title("Population after the season (thousands of geese)")
    bottom.set_xlabel("Simulated year")
    style.legend_above(bottom)
