"""What changed since last year, and the quotas of earlier years beside their bags."""

from functools import partial
from typing import TYPE_CHECKING

from pinkfoot.assessment.advice import Advice
from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.change import Change, NoChange
from pinkfoot.core.formatting import percent, signed, whole, year_spans
from pinkfoot.monitoring.table import QUOTA
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Content, Figure, Strong, Table, holding

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_BAR, _FEWEST_YEARS = 0.38, 6


def content(result: Assessment) -> Content:
    change, issued = result.change, result.issued
    if isinstance(change, NoChange):
        chapter = Content({"change_reason": change.reason})
    else:
        chapter = _outcome(result, change)
        chapter.tables["change"] = _steps(result, change)
    if issued:
        chapter.variables["issued"] = whole(issued.quota)
        chapter.flags |= {"issued", f"issued_{issued.source}"}
    chapter.add(_quotas_and_bags(result))
    return chapter


def _outcome(result: Assessment, change: Change) -> Content:
    previous, outcome = change.previous, result.advice.state.population
    expected = change.predicted_with_harvest or previous.predicted
    side = (
        "below" if outcome < expected.lower else "above" if outcome > expected.upper else "inside"
    )
    variables = {
        "change_quota": whole(previous.quota),
        "change_harvest": whole(change.harvest),
        "change_predicted": whole(expected.median, 100),
        "change_side": side,
        "change_rule": _rules(previous, result.advice),
    }
    rows = [["Predicted, with its own quota shot", whole(previous.quota), str(previous.predicted)]]
    if change.predicted_with_harvest:
        rows.append(["Predicted, with the reported bag", whole(change.harvest), str(expected)])
    found = whole(outcome, 100)
    if result.advice.model == "ipm":
        lower, *_, upper = result.sensitivity.populations
        found += f" ({whole(lower, 100)}–{whole(upper, 100)})"
    rows.append([Strong("Outcome"), whole(change.harvest), Strong(found)])
    table = Table(["Population", "Harvest", "Geese (95% interval)"], rows, "lrr")
    flags = holding(
        change=True,
        change_rule=bool(variables["change_rule"]),
        change_harvest=change.harvest is not None,
        change_draws=previous.source == "draws",
    )
    return Content(variables, {"outcome": table}, flags=flags)


def _rules(previous: Advice, advice: Advice) -> str:
    then, now = (
        f"the rule “{each.rule.name}”" if each.rule else "the published rule"
        for each in (previous, advice)
    )
    if then != now:
        return f"That assessment follows {then}, and this year’s {now}."
    return f"Both years are assessed under {now}, whatever was used then." * bool(advice.rule)


def _steps(result: Assessment, change: Change) -> Table:
    advice, previous, issued = result.advice, change.previous, result.issued
    rows = [[f"Quota for {previous.year}, assessed again", whole(previous.quota)]]
    if issued:
        verb = "issued" if issued.source == "table" else "advised"
        rows = [
            [f"Quota {verb} for {previous.year}", whole(issued.quota)],
            ["Revised data, and any change of method", signed(previous.quota - issued.quota)],
        ]
    new = "weights" if advice.model == "nine" else "parameters"
    if advice.rule and advice.rule.issued is not None:
        new += ", the quota in force"
    if (previous.rule and previous.rule.id) != (advice.rule and advice.rule.id):
        new = f"rule, new {new}"
    rows += [
        ["New population and thaw days", signed(change.from_state)],
        [f"New {new}, and any new settings", signed(change.from_parameters)],
        [Strong(f"Quota for {advice.year}"), Strong(whole(advice.quota))],
    ]
    return Table(["Step", "Geese"], rows, "lr")


def _quotas_and_bags(result: Assessment) -> Content:
    table, year = result.inputs.table, result.advice.year
    quotas = table.given(QUOTA) | ({year - 1: result.issued.quota} if result.issued else {})
    if not quotas:
        return Content()
    seasons = zip(table.years.tolist(), table.harvest.tolist(), strict=True)
    first = min(*quotas, year - _FEWEST_YEARS)
    bags = {season: bag for season, bag in seasons if season >= first and bag >= 0}
    taken = {season: bags[season] / quotas[season] for season in bags if quotas.get(season)}
    sentence = "No season has both its quota and its bag in the data"
    if taken:
        shares = dict.fromkeys(map(percent, (min(taken.values()), max(taken.values()))))
        sentence = f"Hunters took {' to '.join(shares)} of the quota in {year_spans(taken)}"
        sentence += ", not counting crippled birds" * (result.advice.quota_is == "kill")
    alt = f"The quota and the reported bag by year, {first}–{year}. {sentence}."
    figure = Figure(partial(_draw, quotas, bags, year, result.advice.quota), alt, 2.1)
    return Content({"quotas_taken": sentence}, figures={"quotas": figure}, flags={"quotas"})


def _draw(
    quotas: dict[int, float], bags: dict[int, float], year: int, advised: int, canvas: "Canvas"
) -> None:
    axes = canvas.subplots()
    series = (
        ("Quota issued", quotas, -_BAR / 2, {"color": style.SKY}),
        ("Reported bag", bags, _BAR / 2, {"color": style.INK}),
        ("Quota advised now", {year: advised}, -_BAR / 2, {"fill": False, "hatch": "////"}),
    )
    for label, values, offset, looks in series:
        if values:
            places, heights = [y + offset for y in values], [n / 1000 for n in values.values()]
            bars = axes.bar(places, heights, _BAR, label=label, linewidth=0.6, **looks)
            # A closed season has no bar, and must not pass for a gap.
            axes.bar_label(bars, ["" if height else "0" for height in heights], fontsize=8)
    axes.set(ylabel="Geese (thousands)", xlim=(min(*quotas, *bags, year) - 0.7, year + 0.7))
    style.whole_years(axes, 14)
    style.legend_above(axes, 3)
