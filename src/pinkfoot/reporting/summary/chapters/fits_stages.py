"""The fits chapter's part on the three-stage models and the reviewers' harvest scenarios."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from pinkfoot.assessment.fitting.sub_models import (
    SCENARIOS,
    STATE_SPACE_MODELS,
    SubModelFits,
    fitted,
)
from pinkfoot.core.formatting import MISSING, decimal, listing, minus, percent, whole, year_spans
from pinkfoot.dynamics.three_stage import HarvestScenario, starting_populations
from pinkfoot.estimation.three_stage.fit import (
    CENTRE_ADULTS,
    CENTRE_DAYS,
    CENTRE_POPULATION,
    LOGNORMAL,
    StateSpaceFit,
)
from pinkfoot.estimation.three_stage.predictive import LEAST_P
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Content, Figure, Strong, Table
from pinkfoot.reporting.summary.chapters.ipm_figures import PERCENT, THOUSANDS, band
from pinkfoot.sampling.posterior import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_COUNTED = {"total": "All geese", "young": "Young"}
_SPREADS = {
    "survival_sd": "Survival: yearly variation (sd of the log)",
    "reproduction_sd": "Reproduction: yearly variation (sd of the logit)",
    "count_sd": "Count error (sd of the log)",
}


def number(value: float, sd: float) -> str:
    """Round to the second digit of the standard deviation, as further digits would be noise."""
    places = 1 - math.floor(math.log10(sd)) if 0 < sd < math.inf else 1
    return minus(decimal(value, min(max(places, 0), 5)))


def credible(summary: Summary) -> str:
    mean, lower, upper = (
        number(x, summary.sd) for x in (summary.mean, summary.lower, summary.upper)
    )
    return f"{mean} ({lower} to {upper})"


def content(fits: SubModelFits, goal: float) -> Content:
    models = list(fitted(fits.state_space).values())
    years, verdict = year_spans(models[0].years.tolist()), _checks_verdict(models)
    variables = {
        "fits_years": years,
        "fits_left_out": fits.left_out,
        "fits_checks_verdict": verdict,
        "fits_deathless": " ".join(filter(None, (fit.deathless_note for fit in models))),
        "fits_least_p": f"{LEAST_P:g}",
        "fits_centres": (
            f"{CENTRE_DAYS} thaw days, {whole(CENTRE_POPULATION)} geese and "
            f"{whole(CENTRE_ADULTS)} adults"
        ),
    }
    figures = {
        "fits-counts": Figure(
            partial(_draw_counts, models),
            f"Counted and fitted geese and young, {years}. {verdict}",
            0.7 + 1.15 * len(models),
        ),
        "fits-rates": Figure(
            partial(_draw_rates, models),
            f"Survival and reproduction in {_names(models)}, {years}.",
            2.7,
        ),
    }
    tables = {"fits-checks": _checks(models), "fits-stages": _parameters(models)}
    chapter = Content(variables, tables, figures, flags={"fits_stages"})
    if fits.scenarios:
        chapter.add(_scenarios(fits.scenarios, goal))
    return chapter


def _names(models: Sequence[StateSpaceFit]) -> str:
    return f"model{'s' * (len(models) > 1)} {listing([str(fit.variant) for fit in models])}"


def _checks_verdict(models: Sequence[StateSpaceFit]) -> str:
    failing = [fit for fit in models if not fit.fits_counts]
    passing = [fit for fit in models if fit.fits_counts]
    sentences = []
    if failing:
        their = "their" if len(failing) > 1 else "its"
        sentences.append(
            f"{_names(failing).capitalize()} could not, so {their} intervals cannot be trusted."
        )
    if passing:
        sentences.append(
            f"{_names(passing).capitalize()} could, which is weak evidence, since the same counts "
            "were used for the fit."
        )
    return " ".join(sentences)


def _checks(models: Sequence[StateSpaceFit]) -> Table:
    rows = []
    for fit in models:
        for name, check in fit.checks.items():
            p_value = decimal(check.p_value) if check.p_value >= 0.001 else "<0.001"
            rows.append(
                [
                    str(fit.variant),
                    _COUNTED[name],
                    f"{check.covered} of {check.counts}",
                    decimal(check.largest_residual, 1),
                    p_value if check.passed else Strong(p_value),
                ]
            )
    return Table(["Model", "Count", "Inside the 95% range", "Worst miss", "P"], rows, "llrrr")


def _parameters(models: Sequence[StateSpaceFit]) -> Table:
    def label(name: str) -> str:
        return _SPREADS.get(name) or name.replace("_", ": ", 1).replace("_", " ").capitalize()

    rows = [
        ["" if place else str(fit.variant), label(name), credible(summary)]
        for fit in models
        for place, (name, summary) in enumerate(fit.parameters.items())
    ]
    return Table(["Model", "Parameter", "Estimate"], rows, "llr")


def _scenarios(scenarios: Mapping[int, HarvestScenario], goal: float) -> Content:
    rows = []
    for key, each in scenarios.items():
        name, days = SCENARIOS[key]
        variant = STATE_SPACE_MODELS[name]
        weather = f", {days} thaw days" if variant > 1 else ""
        lead = [f"Model {variant}{weather}", percent(each.survival, 1), decimal(each.reproduction)]
        for aim, path in each.paths.items():
            cells = ["No rate does", MISSING, MISSING]
            if path:
                bags = (path.harvests[-1], sum(path.harvests))
                cells = [percent(path.rates[-1], 1), *(whole(bag, 100) for bag in bags)]
            rows.append([*lead, aim.capitalize(), *cells])
            lead = [""] * len(lead)
    header = ["Scenario", "Survival", "Young per adult", "Aim", "Rate", "Last bag", "All four"]
    above, _ = starting_populations(goal)
    variables = {"fits_goal": whole(goal), "fits_above": whole(float(above.total), 100)}
    return Content(
        variables, {"fits-scenarios": Table(header, rows, "llllrrr")}, flags={"fits_scenarios"}
    )


def _draw_counts(models: Sequence[StateSpaceFit], canvas: "Canvas") -> None:
    grid = canvas.subplots(len(models), 2, sharex=True, sharey="col", squeeze=False)
    for pair, fit in zip(grid, models, strict=True):
        for axes, (name, check) in zip(pair, fit.checks.items(), strict=True):
            lower, upper = check.predicted.lower * THOUSANDS, check.predicted.upper * THOUSANDS
            axes.plot(
                fit.years, check.observed * THOUSANDS, "o", c=style.INK, ms=2.5, label="Count"
            )
            axes.plot(
                fit.years, fit.series[name].median * THOUSANDS, c=style.BLUE, lw=1, label="Fitted"
            )
            axes.fill_between(
                fit.years, lower, upper, color=style.BLUE, alpha=0.25, lw=0, label="95% of counts"
            )
            axes.set_title(f"Model {fit.variant}: {_COUNTED[name].lower()}")
            style.whole_years(axes, 5)
    for axes in grid[0]:
        axes.set_ylim(bottom=0)
    canvas.supylabel("Thousands", fontsize="medium")
    style.legend_above(grid[0, 0])


def _draw_rates(models: Sequence[StateSpaceFit], canvas: "Canvas") -> None:
    left, right = canvas.subplots(1, 2, sharex=True)
    for fit in models:
        # Model 4 gets the solid line, and the palest colour for its wide band.
        place = LOGNORMAL - fit.variant
        line: dict[str, Any] = {"label": f"Model {fit.variant}", "ls": style.LINES[place]}
        colour = (style.SKY, style.VERMILION, style.GREEN, style.INK)[place]
        band(left, fit.series["survival"], PERCENT, colour, lw=1.2, **line)
        band(right, fit.series["reproduction"], 1, colour, lw=1.2, **line)
    left.set(title="Natural survival", ylabel="% a year")
    right.set(title="Reproduction", ylabel="Young per adult", ylim=(0, None))
    style.whole_years(left, 5)
    style.legend_above(left)
