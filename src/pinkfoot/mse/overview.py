"""A comparison's options, as a DataFrame and as a table to read."""

from typing import TYPE_CHECKING, Any

from pinkfoot.core.display import TextTable, View, frame
from pinkfoot.core.formatting import chance, data_line, percent, whole, whole_percents
from pinkfoot.monitoring.caution_text import on_the_advice
from pinkfoot.mse.measures import Measures
from pinkfoot.mse.results import TRUTHS, Comparison, Option
from pinkfoot.strategy.settings import QUOTA_COUNTS

if TYPE_CHECKING:
    from pandas import DataFrame

IN_BIRDS = {"harvest", "population", "swing", "largest_change"}
MAIN = ("harvest", "within", "below", "above", "closed", "swing", "runaway", "collapse")
MAIN_HEADINGS = ("Bag", "Within", "Below", "Above", "Closed", "Swing", "Runaway", "Collapse")
_SIDES = ("below", "within", "above")


def level(measures: Measures, name: str) -> str:
    mean = getattr(measures, name).mean
    if name in IN_BIRDS:
        return whole(mean, 100)
    if name in ("collapse", "runaway"):
        # That it befell no run does not make it impossible.
        return chance(mean)
    if name in _SIDES:
        percents = whole_percents([getattr(measures, side).mean for side in _SIDES])
        return f"{percents[_SIDES.index(name)]}%"
    return percent(mean, 1 if name == "misjudged" else 0)


def range_of(goal: float, width: float) -> str:
    return f"{whole(goal - width)}–{whole(goal + width)}"


def legend(result: Comparison) -> str:
    """Explain the MAIN measures."""
    goal, width = result.objective.goal, result.objective.width
    return (
        f"Means over {result.simulation.years} years of management from the goal, with "
        f"{TRUTHS[result.model]} as the truth unless the row names another. Within, Below and "
        f"Above: years against {range_of(goal, width)}. Swing: the quota's "
        f"mean yearly change. Runaway and Collapse: the chance of ever passing {whole(2 * goal)}, "
        f"and of ever falling under {whole(goal / 2)}."
    )


def option_frame(result: Comparison) -> "DataFrame":
    return frame(map(_record, result.options), "id")


def _record(option: Option) -> dict[str, Any]:
    keys = ("id", "name", "question", "truth", "quota_now", "reference")
    record = {key: getattr(option, key) for key in keys}
    for suffix, measures in (("", option.measures), ("_difference", option.difference)):
        for part, ending in (("mean", suffix), ("error", f"{suffix}_error")):
            for name in vars(option.measures):
                record[name + ending] = measures and getattr(getattr(measures, name), part)
    return record | {"runs": option.runs, "note": option.note}


def option_view(result: Comparison) -> View:
    """This year's quotas are left to `quota`, which knows whether there is a near tie."""
    current, rest = on_the_advice(result.cautions)
    rows = [
        [
            each.name + " (adopted)" * (each.id == result.rule and each.reference is not None),
            *(level(each.measures, name) for name in MAIN),
        ]
        for each in result.options
    ]
    return View(
        f"Management options for {result.year}",
        [*current, *(each.in_words() for each in result.unanswered)],
        [
            TextTable(["Option", *MAIN_HEADINGS], rows, "l" + "r" * len(MAIN)),
            f"{legend(result)} Bags count {QUOTA_COUNTS[result.quota_is]}.",
            ".table has every measure with its Monte Carlo error, and each option's note.",
            data_line(result.data_file, result.bundled),
        ],
        rest,
    )
