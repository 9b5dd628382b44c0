"""Population status: counts, bags and breeding, and the cautions."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.periods import MeanAndSd, PeriodMeans
from pinkfoot.core.formatting import (
    MISSING,
    between,
    capital,
    compound,
    decimal,
    hundreds,
    listing,
    percent,
    plural,
    whole,
    year_spans,
)
from pinkfoot.monitoring.caution_text import in_full
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Axes, Canvas, Content, Figure, Table, true_flags
from pinkfoot.rendering.figure_data import note, plot

_PERIOD_ROWS = (
    ("Census", "census", 0),
    ("Total bag", "harvest", 0),
    ("Proportion of young", "proportion_young", 3),
    ("Thaw days", "thaw_days", 1),
)


def content(result: Assessment) -> Content:
    table, overall = result.inputs.table, result.periods.whole
    span, thaw = between(overall.first, overall.last), overall.thaw_days
    mays = f", n = {len(thaw.years)}" * _has_gaps(thaw, overall)
    variables = {
        "status_span": span,
        "status_counts": _latest_counts(result),
        "status_young": _latest_young(result),
        "status_harvest": _latest_harvest(result),
        "status_thaw_mean": decimal(thaw.mean, 1),
        "status_thaw_sd": decimal(thaw.sd, 1) + mays,
    }
    bag = hundreds(overall.harvest.mean)
    counts_alt = (
        f"The census and each country's bag by year, {span}. The census averaged "
        f"{hundreds(overall.census.mean)} and the total bag {bag}."
    )
    bags_alt = f"Each country's bag by year, {span}. The total averaged {bag}."
    breeding_alt = (
        f"Thaw days and the share of young by year, {span}. They averaged "
        f"{decimal(thaw.mean, 1)} days and {decimal(overall.proportion_young.mean)}."
    )
    figures = {
        "counts": Figure(partial(_draw_counts, result), counts_alt, 3.7),
        "bags": Figure(partial(_draw_bags, table, result.advice.year), bags_alt, 1.9),
        "breeding": Figure(partial(_draw_breeding, table), breeding_alt, 2.2),
    }
    periods = (result.periods.earlier, result.periods.recent, overall)
    chapter = Content(variables, {"periods": _periods(periods)}, figures, _cautions(result))
    chapter.flags |= {name.replace("-", "_") for name, texts in chapter.lists.items() if texts}
    gaps = (_has_gaps(getattr(p, name), p) for p in periods for _, name, _ in _PERIOD_ROWS)
    chapter.flags |= true_flags(status_gaps=any(gaps))
    return chapter


def _latest_counts(result: Assessment) -> str:
    table, year = result.inputs.table, result.advice.year
    observations = (
        (f"the census of {year - 1} was", table.value("census", year - 1)),
        (f"the count in November {year - 1} was", table.value("november_count", year - 1)),
        (f"the count in May {year} was", table.value("may_count", year)),
        (f"marked birds put May {year} at", table.value("may_estimate", year)),
    )
    sentence = listing([f"{words} {whole(n)}" for words, n in observations if n is not None])
    return f"{capital(sentence)}." if sentence else "The table has no new count."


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
        f"in the {plural(len(usual.years), 'autumn')} in the data."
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


def _periods(periods: Sequence[PeriodMeans]) -> Table:
    def cell(summary: MeanAndSd, period: PeriodMeans, places: int) -> str:
        if not summary.years:
            return MISSING
        mean, sd = decimal(summary.mean, places), decimal(summary.sd, places)
        if not _has_gaps(summary, period):
            return compound("{value} ({spread})", value=mean, spread=sd)
        years = whole(len(summary.years))
        return compound("{value} ({spread}), n = {n}", value=mean, spread=sd, n=years)

    rows = [
        [label, *(cell(getattr(p, name), p, n) for p in periods)] for label, name, n in _PERIOD_ROWS
    ]
    return Table(["Mean (sd)", *(between(p.first, p.last) for p in periods)], rows)


def _cautions(result: Assessment) -> dict[str, Sequence[str]]:
    texts = {each: in_full(each, result.refit_quota) for each in result.cautions}
    rest = [each for each in texts if not each.current]
    return {
        "cautions": list(texts.values()),  # all in one, for prose that has a single list
        "current-cautions": [texts[each] for each in texts if each.current],
        "other-cautions": [texts[each] for each in rest if not each.acknowledged],
        "acknowledged-cautions": [texts[each] for each in rest if each.acknowledged],
    }


def _draw_counts(result: Assessment, canvas: Canvas) -> None:
    table, objective = result.inputs.table, result.inputs.settings.objective
    top, bottom = canvas.subplots(2, sharex=True, height_ratios=[3, 2])
    style.shade_range(top, objective.goal, objective.width)
    plot(top, "Census", table.years, table.census / 1000, "o-", color=style.INK, label=None)
    top.set(title="Census", ylabel="Geese (thousands)", ylim=(0, None))
    top.legend(loc="best")
    _draw_bags(table, result.advice.year, canvas, bottom)


def _draw_bags(table: Monitoring, year: int, canvas: Canvas, panel: "Axes | None" = None) -> None:
    axes = panel or canvas.subplots()
    denmark, norway = table["harvest_denmark"] / 1000, table["harvest_norway"] / 1000
    axes.bar(table.years, denmark, color=style.BLUE, label="Denmark")
    base = np.nan_to_num(denmark)
    axes.bar(table.years, norway, bottom=base, color=style.ORANGE, label="Norway")
    note(axes, "Denmark", table.years, denmark)
    note(axes, "Norway", table.years, norway)
    undivided = np.isfinite(table.harvest) & np.isnan(denmark + norway)
    if undivided.any():
        totals = table.harvest[undivided] / 1000
        axes.bar(table.years[undivided], totals, color=style.GREY, label="Both countries")
        note(axes, "Both countries", table.years[undivided], totals)
    missing = table.years[np.isnan(table.harvest) & (table.years < year)]
    if missing.size:
        marks = np.zeros(missing.size)
        axes.plot(missing, marks, "x", color=style.INK, clip_on=False, label="A bag is missing")
        note(axes, "A bag is missing", missing, None)
    with_room_for_legend = (0, 1.3 * axes.get_ylim()[1])
    axes.set(title="Reported bag", ylabel="Geese (thousands)", ylim=with_room_for_legend)
    axes.legend(loc="upper left", ncols=4)
    style.whole_years(axes)


def _draw_breeding(table: Monitoring, canvas: Canvas) -> None:
    left, right = canvas.subplots(1, 2, sharex=True)
    left.bar(table.years, table["thaw_days"], color=style.SKY)
    note(left, "Observed", table.years, table["thaw_days"])
    left.set(title="Thaw days in May", ylabel="Days above 0 °C")
    plot(right, "Observed", table.years, 100 * table["proportion_young"], "o-", color=style.GREEN)
    right.set(title="Young in autumn", ylabel="Share of the flocks (%)", ylim=(0, None))
    style.whole_years(left, 5)
