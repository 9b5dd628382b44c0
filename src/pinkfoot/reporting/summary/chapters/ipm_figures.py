"""The IPM's figures. The first five match figures 6, 11, 7, 8 and 9 of Johnson et al. (2019)."""

from functools import partial
from typing import Any

import numpy as np

from pinkfoot.core.arrays import Booleans
from pinkfoot.core.intervals import Interval
from pinkfoot.estimation.ipm.program import COUNTRIES
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Axes, Canvas
from pinkfoot.rendering.figure_data import note, note_row, plot
from pinkfoot.sampling.posterior import Band

RESTS_ON = {"data": "data", "both": "data and prior", "prior": "prior"}
THOUSANDS, PERCENT = 1 / 1000, 100
GEESE = "Geese (thousands)"
_points = partial(plot, clip_on=False)
_PRIOR_PANELS = {
    "survival": "Natural survival",
    "vulnerability": "Vulnerability of young",
    "crippling": "Crippling rate",
    "age_ratio_intercept": "Age ratio: intercept",
    "age_ratio_slope": "Age ratio: slope",
    "denmark_share": "Danish share before Nov.",
}


def band(axes: Axes, series: Band, unit: float, colour: str, shift: float = 0, **line: Any) -> None:
    """Draw a median in its 95% interval."""
    years, lower, upper = series.years + shift, series.lower * unit, series.upper * unit
    axes.fill_between(years, lower, upper, color=colour, alpha=0.2, lw=0)
    axes.plot(years, series.median * unit, color=colour, **line)
    note(axes, line.get("label", "Median"), series.years, series.median * unit, lower, upper)
    style.whole_years(axes)


def _unobserved(axes: Axes, series: Band, unit: float, missing: Booleans, label: str) -> None:
    years, values = series.years[missing], series.median[missing] * unit
    plot(axes, label, years, values, "o", color=style.INK, mfc="white")


def may(fit: IpmFit, canvas: Canvas) -> None:
    axes, table = canvas.subplots(), fit.table
    band(axes, fit.series["may_population"], THOUSANDS, style.VERMILION, label="IPM")
    _points(axes, "Count", fit.years, table["may_count"] * THOUSANDS, "o", c=style.BLUE)
    beside, estimates = fit.years + 0.15, table["may_estimate"] * THOUSANDS
    limits = [table[f"may_estimate_{side}"] * THOUSANDS for side in ("lower", "upper")]
    if not np.isnan(estimates).all():
        axes.plot(beside, estimates, "s", color=style.INK, label="Mark–resight", clip_on=False)
    note(axes, "Mark–resight", fit.years, estimates, *limits)
    lower, upper = np.where(np.isnan(limits), estimates, limits)
    axes.vlines(beside, lower, upper, color=style.INK, lw=0.8)
    axes.set(ylabel=GEESE, ylim=(0, None))
    style.legend_above(axes)


def seasons(fit: IpmFit, canvas: Canvas) -> None:
    axes, table = canvas.subplots(), fit.table
    band(axes, fit.series["may_population"], THOUSANDS, style.VERMILION, label="May")
    november = fit.series["november_population"]
    band(axes, november, THOUSANDS, style.BLUE, 0.5, label="November", ls="--")
    counts, census = table["november_count"] * THOUSANDS, table["census"] * THOUSANDS
    _points(axes, "November count", fit.years, counts, "o", dodge=0.5, c=style.BLUE)
    _points(axes, "Census, month unknown", fit.years, census, "^", dodge=0.75, c=style.INK)
    axes.set(ylabel=GEESE, ylim=(0, None))
    style.legend_above(axes)


def survival(fit: IpmFit, canvas: Canvas) -> None:
    panels = {
        "survival": "Natural survival",
        "kill_rate": "Killed by hunters",
        "annual_survival": "Annual survival",
        "unexplained": "Unexplained change",
    }
    grid = canvas.subplots(2, 2, sharex=True).ravel()
    for axes, (name, title) in zip(grid, panels.items(), strict=True):
        band(axes, fit.series[name], PERCENT, style.BLUE)
        axes.set(title=title, ylabel="% a year")
        style.whole_years(axes, 5)
    observed = fit.table["annual_survival"] * PERCENT
    _points(grid[2], "Estimate from marked birds", fit.years, observed, "s", c=style.INK)
    missing = np.isnan(fit.table.harvest[:-1])
    _unobserved(grid[1], fit.series["kill_rate"], PERCENT, missing, "A bag is missing")
    grid[0].set_ylim(top=PERCENT)
    grid[1].set_ylim(bottom=0)
    grid[3].axhline(0, color=style.GREY, lw=0.8)
    style.legend_above(grid[0], 3)


def harvest(fit: IpmFit, canvas: Canvas) -> None:
    pair = canvas.subplots(1, 2, sharex=True, sharey=True)
    for axes, country, colour in zip(pair, COUNTRIES, (style.ORANGE, style.BLUE), strict=True):
        rate, missing = fit.series[f"harvest_rate_{country}"], fit.table[f"harvest_{country}"][:-1]
        band(axes, rate, PERCENT, colour)
        _unobserved(axes, rate, PERCENT, np.isnan(missing), "The bag is missing")
        axes.set_title(country.title())
        style.whole_years(axes, 5)
    pair[0].set(ylabel="Harvest rate (%)", ylim=(0, None))
    style.legend_above(pair[0], 3)


def breeding(fit: IpmFit, canvas: Canvas) -> None:
    top, bottom = canvas.subplots(2, sharex=True, height_ratios=[2, 1])
    ratio, days = fit.series["age_ratio"], fit.table["thaw_days"][:-1]
    band(top, ratio, 1, style.GREEN)
    missing = np.isnan(fit.table["proportion_young"][:-1])
    _unobserved(top, ratio, 1, missing, "Not observed, but estimated")
    top.set(ylabel="Young per older bird", ylim=(0, None))
    bottom.bar(ratio.years, days, color=style.SKY)
    note(bottom, "Observed thaw days", ratio.years, days)
    _unobserved(bottom, fit.series["thaw_days"], 1, np.isnan(days), "Not observed, but estimated")
    bottom.set(ylabel="Thaw days", ylim=(0, None))
    style.legend_above(top, 3)


def priors(fit: IpmFit, canvas: Canvas) -> None:
    grid = canvas.subplots(2, 3, sharey=True).ravel()
    for axes, (name, title) in zip(grid, _PRIOR_PANELS.items(), strict=True):
        if name not in fit.overlap:
            axes.set_axis_off()
            continue
        overlap, after = fit.overlap[name], fit.parameters[name]
        prior = Interval(overlap.prior_median, overlap.prior_lower, overlap.prior_upper)
        for series, each in (("Prior", prior), ("Posterior", after)):
            limits = {"median": each.median, "lower": each.lower, "upper": each.upper}
            note_row(axes, {"parameter": title, "series": series, **limits, "interval": "95%"})
        axes.plot([prior.lower, prior.upper], [1, 1], color=style.GREY)
        axes.plot(prior.median, 1, "o", color=style.GREY, mfc="white")
        axes.plot([after.lower, after.upper], [0, 0], color=style.BLUE, lw=2.5)
        axes.plot(after.median, 0, "o", color=style.BLUE, ms=6)
        axes.set(title=title, xlabel=f"Rests on: {RESTS_ON[overlap.rests_on]}", ylim=(-0.7, 1.7))
        axes.set_yticks([0, 1], ["Posterior", "Prior"])
        axes.locator_params(axis="x", nbins=4)
        axes.grid(visible=False)


HEIGHTS = {may: 2.9, seasons: 2.7, survival: 3.9, harvest: 2.3, breeding: 3.1, priors: 2.7}
