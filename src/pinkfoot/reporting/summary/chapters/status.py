"""Population status: counts, bags and breeding, the cautions, and the change since last year."""

from collections.abc import Sequence
from dataclasses import astuple
from functools import partial

import numpy as np

from pinkfoot.assessment.advice import Advice
from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.change import Change, NoChange
from pinkfoot.assessment.annual.periods import MeanAndSd, PeriodMeans
from pinkfoot.core.formatting import (
    MISSING,
    compound,
    decimal,
    hundreds,
    listing,
    percent,
    plural,
    signed,
    whole,
    with_interval,
    year_spans,
)
from pinkfoot.monitoring.caution_text import in_full
from pinkfoot.monitoring.columns import QUOTA
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Canvas, Content, Figure, Strong, Table, true_flags

_BAR, _FEWEST_YEARS = 0.38, 6  # in the figure of quotas


def content(result: Assessment) -> Content:
    table, overall = result.inputs.table, result.periods.whole
    span, thaw = f"{overall.first}–{overall.last}", overall.thaw_days
    mays = f", n = {len(thaw.years)}" * _has_gaps(thaw, overall)
    variables = {
        "status_span": span,
        "status_counts": _latest_counts(result),
        "status_young": _latest_young(result),
        "status_harvest": _latest_harvest(result),
        "status_thaw_mean": decimal(thaw.mean, 1),
        "status_thaw_sd": decimal(thaw.sd, 1) + mays,
    }
    counts_alt = (
        f"The census and each country's bag by year, {span}. The census averaged "
        f"{hundreds(overall.census.mean)} and the total bag {hundreds(overall.harvest.mean)}."
    )
    breeding_alt = (
        f"Thaw days and the share of young by year, {span}. They averaged "
        f"{decimal(thaw.mean, 1)} days and {decimal(overall.proportion_young.mean)}."
    )
    figures = {
        "counts": Figure(partial(_draw_counts, result), counts_alt, 3.7),
        "breeding": Figure(partial(_draw_breeding, table), breeding_alt, 2.2),
    }
    chapter = Content(variables, {"periods": _periods(result)}, figures, _cautions(result))
    chapter.flags |= {name.replace("-", "_") for name, texts in chapter.lists.items() if texts}
    return chapter.add(_since_last_year(result))


def _latest_counts(result: Assessment) -> str:
    table, year = result.inputs.table, result.advice.year
    observations = (
        (f"the census of {year - 1} was", table.value("census", year - 1)),
        (f"the count in November {year - 1} was", table.value("november_count", year - 1)),
        (f"the count in May {year} was", table.value("may_count", year)),
        (f"marked birds put May {year} at", table.value("may_estimate", year)),
    )
    sentence = listing([f"{words} {whole(n)}" for words, n in observations if n is not None])
    return f"{sentence[:1].upper()}{sentence[1:]}." if sentence else "The table has no new count."


def _latest_young(result: Assessment) -> str:
    last, usual = result.advice.year - 1, result.periods.whole.proportion_young
    share = result.inputs.table.value("proportion_young", last)
    if share is None:
        return f"The share of young in autumn {last} is not in the table."
    side = "above" if share > usual.mean else "below"
    return (
        f"Young made up {percent(share, 1)} of the flocks in autumn {last}, which is "
        f"{f'well {side}' if abs(share - usual.mean) > usual.sd else 'near'} "
        f"the average of {percent(usual.mean, 1)} "
        f"in the {plural(len(usual.years), 'autumn')} on record."
    )


def _latest_harvest(result: Assessment) -> str:
    table, last = result.inputs.table, result.advice.year - 1
    known = table.years[np.isfinite(table.harvest)]
    if not known.size:
        return "The table has no season with both countries' bags."
    year, bag = int(known[-1]), table.harvest[np.isfinite(table.harvest)][-1]
    sentence = f"Hunters reported {whole(bag)} geese in the season of {year}"
    if year == last:
        return f"{sentence}."
    return f"{sentence}; the total for {year_spans(range(year + 1, last + 1))} is not in the table."


def _has_gaps(summary: MeanAndSd, period: PeriodMeans) -> bool:
    return len(summary.years) <= period.last - period.first


def _periods(result: Assessment) -> Table:
    periods = (result.periods.earlier, result.periods.recent, result.periods.whole)

    def cell(summary: MeanAndSd, period: PeriodMeans, places: int) -> str:
        if not summary.years:
            return MISSING
        mean, sd = decimal(summary.mean, places), decimal(summary.sd, places)
        if not _has_gaps(summary, period):
            return compound("{value} ({spread})", value=mean, spread=sd)
        years = whole(len(summary.years))
        return compound("{value} ({spread}), n = {n}", value=mean, spread=sd, n=years)

    rows = (
        ("Census", "census", 0),
        ("Total bag", "harvest", 0),
        ("Proportion of young", "proportion_young", 3),
        ("Thaw days", "thaw_days", 1),
    )
    return Table(
        ["Mean (sd)", *(f"{p.first}–{p.last}" for p in periods)],
        [[label, *(cell(getattr(p, name), p, n) for p in periods)] for label, name, n in rows],
        "lrrr",
    )


def _cautions(result: Assessment) -> dict[str, Sequence[str]]:
    texts = {each: in_full(each, refitted=result.refit is not None) for each in result.cautions}
    rest = [each for each in texts if not each.current]
    return {
        "cautions": list(texts.values()),  # all in one, for prose that has a single list
        "current-cautions": [texts[each] for each in texts if each.current],
        "other-cautions": [texts[each] for each in rest if not each.acknowledged],
        "acknowledged-cautions": [texts[each] for each in rest if each.acknowledged],
    }


def _draw_counts(result: Assessment, canvas: Canvas) -> None:
    table = result.inputs.table
    top, bottom = canvas.subplots(2, sharex=True, height_ratios=[3, 2])
    style.shade_range(top, result.inputs.settings.objective.build())
    top.plot(table.years, table.census / 1000, "o-", color=style.INK)
    top.set(title="Census", ylabel="Geese (thousands)", ylim=(0, None))
    top.legend(loc="best")
    denmark, norway = table["harvest_denmark"] / 1000, table["harvest_norway"] / 1000
    bottom.bar(table.years, denmark, color=style.BLUE, label="Denmark")
    base = np.nan_to_num(denmark)
    bottom.bar(table.years, norway, bottom=base, color=style.ORANGE, label="Norway")
    undivided = np.isfinite(table.harvest) & np.isnan(denmark + norway)
    if undivided.any():
        totals = table.harvest[undivided] / 1000
        bottom.bar(table.years[undivided], totals, color=style.GREY, label="Both countries")
    missing = table.years[np.isnan(table.harvest) & (table.years < result.advice.year)]
    if missing.size:
        marks = np.zeros(missing.size)
        bottom.plot(missing, marks, "x", color=style.INK, clip_on=False, label="A bag is missing")
    with_room_for_legend = (0, 1.3 * bottom.get_ylim()[1])
    bottom.set(title="Reported bag", ylabel="Geese (thousands)", ylim=with_room_for_legend)
    bottom.legend(loc="upper left", ncols=1 if style.is_narrow(bottom) else 4)
    style.whole_years(bottom)


def _draw_breeding(table: Monitoring, canvas: Canvas) -> None:
    left, right = canvas.subplots(1, 2, sharex=True)
    left.bar(table.years, table["thaw_days"], color=style.SKY)
    left.set(title="Thaw days in May", ylabel="Days above 0 °C")
    right.plot(table.years, 100 * table["proportion_young"], "o-", color=style.GREEN)
    right.set(title="Young in autumn", ylabel="Share of the flocks (%)", ylim=(0, None))
    style.whole_years(left, 5)


def _since_last_year(result: Assessment) -> Content:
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
