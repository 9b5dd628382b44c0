"""What a population's summary can show: its variables, flags, tables and figures."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from pinkfoot.core.display import TextTable
from pinkfoot.core.formatting import MISSING, as_given, capital, chance, decimal, trimmed
from pinkfoot.issuing.history import Results
from pinkfoot.issuing.provenance import provenance_table
from pinkfoot.populations.functions import PYTHON
from pinkfoot.populations.wording import Wording, about_the_fit, exactly, parameters, share
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Canvas, Content, Figure, Strong, Table, true_flags
from pinkfoot.rendering.figure_data import note, plot
from pinkfoot.sampling.engines import Engine

FLAGS = frozenset({"advice", "outlook", "track_record", "other_cautions", "signed", "draft"})
_LIMITS = ("year", "median", "lower", "upper")


def summary_content(results: Results) -> Content:
    words = Wording(results)
    description, forecast, advice = words.description, results["forecast"], results["advice"]
    risks = words.risks()
    advised = [e for e in results["risks"] if advice and e["action"] == advice["action"]]
    rows = [
        [*map(Strong, row)] if risk in advised else row
        for risk, row in zip(results["risks"], risks.rows, strict=True)
    ]
    others = [each["text"] for each in results["cautions"] if not each["current"]]
    variables = {
        "title": description.name,
        "subtitle_note": "",
        "year": str(results["year"]),
        "next_year": str(forecast["year"]),
        "action_year": str(words.first_year),
        "unit": description.unit,
        "interval": share(description.interval),
        "goal": trimmed(description.goal),
        "note": description.note,
        "estimate": words.estimate(results["abundance"]),
        "forecast": words.estimate(forecast),
        "forecast_action": words.actions.in_words(forecast["action"]),
        "forecast_below": chance(forecast["below"]),
        "advice": words.actions.in_words(advice["action"]) if advice else "",
        "method_note": words.method(),
        "outcome_note": "".join(words.outcome(e) for e in advised if e["year"] > forecast["year"]),
        "held": words.held,
        "skill_note": words.skill(),
        "fit_note": about_the_fit(results["fit"], description),
    }
    tables = {
        "risks": Table(risks.header, rows, risks.align),
        "outlook": _outlook(words),
        "track-record": _track_record(words),
        "parameters": _table(parameters(results["fit"])),
        "data": _table(data_table(description, results["inputs"]["data"], results["estimates"])),
        "provenance": _provenance(results["provenance"]),
    }
    ahead = [forecast, *(each for each in advised if each["year"] > forecast["year"])]
    counts = results["inputs"]["data"].get(description.count, {})
    draw = partial(_draw, description, results["estimates"], ahead, counts, results["track_record"])
    alt = f"The estimated and forecast {description.unit} by year, beside the goal."
    flags = true_flags(
        advice=bool(advice),
        outlook=bool(results["outlook"]),
        track_record=bool(results["track_record"]),
        other_cautions=bool(others),
    )
    lists: dict[str, Sequence[str]] = {"cautions": words.cautions, "other-cautions": others}
    return Content(
        variables, tables, {"population": Figure(draw, alt, 2.5, narrows=True)}, lists, flags
    )


def data_table(
    description: Any, data: Mapping[str, Mapping[str, Any]], estimates: Sequence[Any] = ()
) -> TextTable:
    """Return the values by year, with any `estimates` beside them."""
    fitted = {str(each["year"]): [description.with_interval(each)] for each in estimates}
    header = [
        "Year",
        *map(description.header, data),
        *[f"Estimated {description.unit}"] * bool(fitted),
    ]
    rows = [
        [
            as_given(int(year)),
            *(exactly(each.get(year)) for each in data.values()),
            *fitted.get(year, [MISSING] * bool(fitted)),
        ]
        for year in sorted({*fitted, *(year for each in data.values() for year in each)})
    ]
    return TextTable(header, rows, "l" + "r" * (len(header) - 1))


def _table(table: TextTable) -> Table:
    return Table(table.header, table.rows, table.align)


def _outlook(words: Wording) -> Table:
    description, actions = words.description, words.actions
    taken = actions.values if actions.are_named else [f"Mean {actions.unit}"]
    rows = [
        [
            as_given(each["year"]),
            description.with_interval(each),
            chance(each["below"]),
            *(
                map(chance, each["shares"].values())
                if actions.are_named
                else [decimal(each["mean_action"], 1)]
            ),
        ]
        for each in words.results["outlook"][1:]
    ]
    return Table(["Year", f"Number of {description.unit}", "Under the goal", *taken], rows)


def _track_record(words: Wording) -> Table:
    description, past = words.description, words.results["track_record"]
    columns = {
        "Forecast for": [as_given(each["year"] + 1) for each in past],
        "From": [each["source"].capitalize() for each in past],
        "After": [_after(words, each) for each in past],
        "Forecast": [description.with_interval(each["predicted"]) for each in past],
        "Count": [exactly(each["count"]) for each in past],
        "Today’s estimate": [description.amount(each["outcome"]["median"]) for each in past],
    }
    if all(each["count"] is None for each in past):
        del columns["Count"]
    if any(each["issued"] for each in past):
        issued = (each["issued"] for each in past)
        columns["Advised"] = [
            f"{exactly(e['action'])} for {e['year']}" if e else MISSING for e in issued
        ]
    return Table([*columns], [*zip(*columns.values(), strict=True)], "lll".ljust(len(columns), "r"))


def _after(words: Wording, past: Mapping[str, Any]) -> str:
    """Say what action an earlier forecast followed from, and if it was not the one taken."""
    if past["assumed"] is None:
        return "As recorded"
    action = words.actions.in_words(past["assumed"])
    return action if past["assumed"] == past["taken"] else f"{action} (assumed)"


def _provenance(used: Mapping[str, Any]) -> Table:
    files = [(used["data_file"], used["data_fingerprint"]), (PYTHON, used["python_fingerprint"])]
    files += [(each["file"], each["fingerprint"]) for each in used["stan_programs"]]
    files += [(used["draws_file"], used["draws_fingerprint"])] * bool(used["draws_file"])
    inputs = [(name, f"Fingerprint {fingerprint}") for name, fingerprint in files]
    engine = Engine(**used["engine"]) if used["stan_programs"] else None
    return provenance_table(used["pinkfoot"], inputs, engine, used["seed"], used["versions"])


def _draw(
    description: Any,
    estimates: Sequence[Any],
    ahead: Sequence[Any],
    counts: Mapping[str, float],
    past: Sequence[Any],
    canvas: Canvas,
) -> None:
    axes, interval = canvas.subplots(), share(description.interval)
    year, median, lower, upper = np.array([[each[k] for k in _LIMITS] for each in estimates]).T
    axes.fill_between(year, lower, upper, color=style.BLUE, alpha=0.2, lw=0)
    axes.plot(year, median, c=style.BLUE, label="Estimate")
    note(axes, "Estimate", year, median, lower, upper, interval=interval)
    plot(
        axes,
        "Count",
        [*map(int, counts)],
        np.array([*counts.values()], float),
        "o",
        c=style.INK,
        ms=3,
    )
    earlier = [{"year": each["year"] + 1, **each["predicted"]} for each in past]
    for label, records, colour in (
        ("Earlier forecasts", earlier, style.GREY),
        ("Forecast", ahead, style.VERMILION),
    ):
        if records:
            year, median, lower, upper = np.array(
                [[each[k] for k in _LIMITS] for each in records]
            ).T
            dodged = year + 0.25 * (records is earlier)
            errors = [median - lower, upper - median]
            axes.errorbar(dodged, median, errors, fmt="D", c=colour, lw=1, ms=3.5, label=label)
            note(axes, label, year, median, lower, upper, interval=interval)
    axes.axhline(description.goal, color=style.GREEN, lw=1, ls="--", label="Goal", zorder=1)
    note(axes, "Goal", None, description.goal)
    axes.set(ylabel=capital(description.unit), ylim=(0, None))
    axes.yaxis.set_major_formatter(lambda value, _: trimmed(value))
    style.whole_years(axes)
    style.legend_above(axes, columns=5)
