"""What changed since last year. Only released prose shows the outcome and the figure of quotas."""

from dataclasses import astuple
from functools import partial
from itertools import pairwise

from pinkfoot.assessment.advice import Advice
from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.change import Change, NoChange
from pinkfoot.core.formatting import (
    hundreds,
    percent,
    signed,
    whole,
    with_interval,
    year_spans,
)
from pinkfoot.monitoring.columns import QUOTA
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Canvas, Content, Figure, Strong, Table, true_flags

_BAR, _FEWEST_YEARS = 0.38, 6  # in the figure of quotas
_SOURCES = {
    "data": "pinkfoot’s own estimates",
    "published": "the published estimates",
    "draws": "the supplied draws",
}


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
    return chapter.add(_quotas_and_bags(result))


def _outcome(result: Assessment, change: Change) -> Content:
    previous, outcome = change.previous, result.advice.state.population
    expected = change.predicted_with_harvest or previous.predicted
    is_below, is_above = outcome < expected.lower, outcome > expected.upper
    variables = {
        "change_quota": whole(previous.quota),
        "change_harvest": whole(change.harvest),
        "change_predicted": hundreds(expected.median),
        "change_side": "below" if is_below else "above" if is_above else "inside",
        "change_rule": _rules(previous, result.advice),
    }
    as_advised, as_shot = (with_interval(*astuple(each)) for each in (previous.predicted, expected))
    rows = [["Predicted, with its own quota shot", whole(previous.quota), as_advised]]
    if change.predicted_with_harvest:
        rows.append(["Predicted, with the reported bag", whole(change.harvest), as_shot])
    found = hundreds(outcome)
    if result.advice.model == "ipm":
        lower, *_, upper = result.sensitivity.populations
        found = with_interval(outcome, lower, upper)
    rows.append([Strong("Outcome"), whole(change.harvest), Strong(found)])
    table = Table(["Population", "Harvest", "Geese (95% interval)"], rows, "lrr")
    flags = true_flags(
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
    steps = {f"{previous.year}, assessed again with today’s method and records": previous.quota}
    if issued:
        verb = "Issued" if issued.source == "table" else "Advised"
        steps = {f"{verb} for {previous.year}": issued.quota} | steps
    steps["With this year’s population and thaw days"] = previous.quota + change.from_state
    new = "this year’s weights" if advice.model == "nine" else "this year’s estimates of the rates"
    if previous.source != advice.source:
        new = f"{_SOURCES[advice.source]} in place of {_SOURCES[previous.source]}"
    if advice.rule and advice.rule.issued is not None:
        new += ", the quota in force"
    if (previous.rule and previous.rule.id) != (advice.rule and advice.rule.id):
        new += ", the new rule"
    steps[f"With {new}, and any new settings"] = advice.quota
    moves = ["", *(signed(after - before) for before, after in pairwise(steps.values()))]
    rows = [[step, move, whole(steps[step])] for step, move in zip(steps, moves, strict=True)]
    rows[-1][-1] = Strong(rows[-1][-1])
    return Table(["Step", "Change", "Quota"], rows, "lrr")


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
    figure = Figure(partial(_draw_quotas, quotas, bags, year, result.advice.quota), alt, 2.1)
    return Content({"quotas_taken": sentence}, figures={"quotas": figure}, flags={"quotas"})


def _draw_quotas(
    quotas: dict[int, float], bags: dict[int, float], year: int, advised: int, canvas: Canvas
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
