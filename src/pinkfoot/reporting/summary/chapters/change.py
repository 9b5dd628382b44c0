"""What changed since last year. Only released prose shows the figure of quotas."""

from functools import partial
from itertools import pairwise

from pinkfoot.assessment.advice import Advice
from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.change import Change
from pinkfoot.core.formatting import between, extent, hundreds, percent, signed, whole, year_spans
from pinkfoot.core.intervals import Interval
from pinkfoot.estimation.ipm.data import MAY_COUNTS
from pinkfoot.monitoring.columns import QUOTA
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Canvas, Content, Figure, Strong, Table, true_flags
from pinkfoot.rendering.figure_data import note

_BAR, _FEWEST_YEARS = 0.38, 6  # in the figure of quotas
_SOURCES = {
    "data": "pinkfoot’s own fit",
    "published": "the published estimates",
    "draws": "the supplied draws",
}


def content(result: Assessment) -> Content:
    change, issued = result.change, result.issued
    if isinstance(change, str):
        chapter = Content({"change_reason": change})
    else:
        chapter = _outcome(result, change)
        chapter.tables["change"] = _steps(result, change)
    if issued:
        chapter.variables["issued"] = whole(issued.quota)
        chapter.flags |= {"issued", f"issued_{issued.source}"}
    return chapter.add(_quotas_and_bags(result))


def _outcome(result: Assessment, change: Change) -> Content:
    """Last year's prediction against the outcome: as it was issued, if that report is at hand."""
    previous, last, reported = change.previous, result.last_year, result.reported
    outcome = result.advice.state.population
    show = partial(whole, nearest=1000 if change.is_rough else 100)

    def row(label: str, bag: int | None, birds: Interval[int], as_issued: bool) -> list[str]:
        source, shown = ("Last year’s report", hundreds) if as_issued else ("Assessed again", show)
        return [f"{source}, {label}", whole(bag), birds.shown(shown)]

    issued = reported if reported and reported.predicted else None
    expected = (issued and issued.predicted) or previous.predicted
    rows = [row("if its advice were shot", (issued or previous).quota, expected, bool(issued))]
    harvest, of_released_prose = last.bag if last else None, previous.predicted
    if last and last.predicted:
        expected, is_known = last.predicted, harvest is not None
        which = "reported bag" if is_known else "usual bag, as the real one is missing"
        bag = harvest if is_known else last.assumed_bag
        rows.append(row(f"with the {which}", bag, expected, last.as_issued))
        of_released_prose = expected if is_known else of_released_prose
    found = hundreds(outcome)
    if result.advice.model == "ipm":
        lower, *_, upper = result.sensitivity.populations
        found = Interval(outcome, lower, upper).shown()
    rows.append([Strong("Outcome"), whole(harvest), Strong(found)])
    variables = {
        "change_quota": whole(previous.quota),
        "change_harvest": whole(harvest),
        "change_predicted": show(of_released_prose.median),
        "change_side": of_released_prose.side(outcome),
        "change_outcome_side": expected.side(outcome),
        "change_rule": _rules(previous, result.advice),
    }
    counts = (result.inputs.table.value(column, previous.year) for column in MAY_COUNTS)
    flags = true_flags(
        change=True,
        change_rule=bool(variables["change_rule"]),
        change_harvest=harvest is not None,
        change_draws=previous.source == "draws",
        change_uncounted=previous.source == "data" and previous.model == "ipm" and not any(counts),
    )
    table = Table(["Prediction", "Harvest", "Geese (95% interval)"], rows)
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
    if result.reported:
        steps = {f"Advised in the report for {previous.year}": result.reported.quota} | steps
    if issued and issued.source == "table":
        steps = {f"Issued for {previous.year}": issued.quota} | steps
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
    return Table(["Step", "Change", "Quota"], rows)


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
        shares = extent([*taken.values()], percent)
        sentence = f"Hunters took {shares} of the quota in {year_spans(taken)}"
        sentence += ", not counting crippled birds" * (result.advice.quota_is == "kill")
    alt = f"The quota and the reported bag by year, {between(first, year)}. {sentence}."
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
            note(axes, label, [*values], heights)
            # A closed season has no bar, and must not pass for a gap.
            axes.bar_label(bars, ["" if height else "0" for height in heights], fontsize=8)
    axes.set(ylabel="Geese (thousands)", xlim=(min(*quotas, *bags, year) - 0.7, year + 0.7))
    style.whole_years(axes, 14)
    style.legend_above(axes, 3)
