"""The chapter on the integrated population model: its findings and parameters."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from pinkfoot.assessment.fitted_model import count_errors
from pinkfoot.assessment.fitting.ipm import Retrospective
from pinkfoot.assessment.settings.estimates import PublishedEstimate
from pinkfoot.core.formatting import (
    MISSING,
    as_given,
    chance,
    compound,
    decimal,
    extent,
    from_to,
    hundreds,
    listing,
    minus,
    percent,
    plural,
    signed_percent,
    whole,
    year_spans,
)
from pinkfoot.core.intervals import Interval
from pinkfoot.estimation.ipm.priors import PARAMETERS, RECORDS, IpmPriors
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.ipm.trends import RECENT_YEARS
from pinkfoot.estimation.ipm.variants import VARIANTS, IpmForm
from pinkfoot.monitoring.columns import LABELS, SCHEMA
from pinkfoot.rendering.content import Content, Figure, Table, true_flags
from pinkfoot.reporting.summary.chapters import ipm_checks, ipm_figures
from pinkfoot.reporting.summary.chapters.reading import harvest_rates
from pinkfoot.sampling.posterior import Summary, interval

# The rows of Table A2 in Johnson et al. (2019), and how a sentence names them.
KEY_PARAMETERS = {
    "survival": "natural survival",
    "vulnerability": "the vulnerability of young",
    "crippling": "the crippling rate",
    "age_ratio_intercept": "the age ratio’s intercept",
    "age_ratio_slope": "the effect of thaw days",
    "residual_sd": "the residual error",
}
_NAMES = {"may_population": "the May population"} | KEY_PARAMETERS
_TENTHS = partial(percent, places=1)

HasInterval = Interval[float] | Summary | PublishedEstimate


def content(
    fit: IpmFit,
    retrospective: Retrospective | None = None,
    published: Mapping[str, HasInterval] | None = None,
) -> Content:
    """Return the chapter. `published` may hold may_population and any of KEY_PARAMETERS."""
    variables = _findings(fit) | _gaps(fit) | {"ipm_identified": _identified(fit)}
    tables = {"ipm-parameters": _parameters(fit, published), "ipm-priors": _priors(fit.form)}
    variables["ipm_variant"] = VARIANTS[fit.form.name].label
    variables["ipm_hunt_months"] = str(fit.form.hunt_months)
    variables["ipm_hunt_delay"] = plural(fit.form.hunt_months, "month")
    least = fit.priors.annual_survival_least_error
    variables["ipm_fixed"] = (
        f"The errors of a bag ({fit.priors.bag_error:g}) and of the proportion of young "
        f"({fit.priors.proportion_young_error:g}) are fixed, since no data tell them from real "
        f"change. A survival estimate’s error is at least {least:g}."
    )
    chapter = Content(variables, tables, _figures(fit, variables))
    chapter.flags |= true_flags(
        ipm_closed=fit.table.harvest[-2] == 0,
        ipm_bag_missing=bool(np.isnan(fit.table.harvest[-2])),
        ipm_variant=fit.form.name != "standard",
        ipm_no_crippling=not fit.form.crippling,
        ipm_later_hunt=fit.form.hunt_months > 0,
        ipm_one_sided=fit.hindcast.is_one_sided,
    )
    if published:
        chapter.add(_against_published(fit, published))
    chapter.add(ipm_checks.content(fit))
    if retrospective:
        chapter.add(ipm_checks.retrospective_content(fit, retrospective))
    return chapter


def _with_interval(estimate: HasInterval, show: Callable[[Any], str], note: str = "") -> str:
    template = "{value} (" + note + "{lower} to {upper})"
    value, lower, upper = map(show, (estimate.median, estimate.lower, estimate.upper))
    return compound(template, value=value, lower=lower, upper=upper)


def _growth(share: float) -> str:
    return minus(percent(share, 1))


def _findings(fit: IpmFit) -> dict[str, str]:
    year, back = int(fit.years[-1]), min(RECENT_YEARS, len(fit.years) - 1)
    may, kill = fit.series["may_population"], fit.series["kill_rate"]
    change = interval(fit.may_population[:, -1] / fit.may_population[:, -1 - back] - 1)
    trend = "has grown" if change.lower > 0 else "has fallen" if change.upper < 0 else None
    amount = _with_interval(change, signed_percent)
    past, slope = fit.hindcast, fit.draws["age_ratio_slope"]
    return {
        "ipm_year": str(year),
        "ipm_season": str(year - 1),
        "ipm_may": _with_interval(may.at(year), hundreds, "95% credible interval "),
        "ipm_november": _with_interval(fit.series["november_population"].at(year - 1), hundreds),
        "ipm_trend": (
            f"Since May {year - back} it {trend or 'shows no clear trend'}, "
            f"with a change of {amount}."
        ),
        "ipm_count_error": percent(count_errors(fit)[0]),
        "ipm_survival": _with_interval(fit.parameters["survival"], _TENTHS),
        "ipm_kill_last": _with_interval(kill.at(year - 1), percent),
        "ipm_kill_range": (
            f"about {percent(kill.median.min())} in {kill.years[kill.median.argmin()]} to "
            f"about {percent(kill.median.max())} in {kill.years[kill.median.argmax()]}"
        ),
        "ipm_countries": harvest_rates(fit),
        "ipm_growth_fitted": _growth(past.fitted),
        "ipm_growth_projected": _growth(past.projected),
        "ipm_growth_gap": extent((past.lower, past.upper), _growth),
        "ipm_young": _with_interval(fit.trends.young, percent),
        "ipm_thaw_effect": _with_interval(interval(np.exp(slope)), partial(decimal, places=2)),
        "ipm_thaw_chance": chance(float(np.mean(slope > 0))),
    }


def _gaps(fit: IpmFit) -> dict[str, str]:
    """Say under each figure where the data stop short."""

    def lacking(*columns: str) -> str:
        parts = []
        for column in columns:
            rows = slice(None if SCHEMA[column].season == "spring" else -1)
            missing = np.isnan(fit.table[column][rows])
            if column == "denmark_share_before_november":
                missing &= fit.table["harvest_denmark"][rows] != 0
            if missing.any():
                years = year_spans(fit.years[rows][missing].tolist())
                parts.append(f"no {LABELS[column]} for {'any year' if missing.all() else years}")
        return f"The data have {', and '.join(parts)}." if parts else ""

    return {
        "ipm_may_gaps": lacking("may_count", "may_estimate"),
        "ipm_november_gaps": lacking("november_count", "denmark_share_before_november"),
        "ipm_survival_gaps": lacking("annual_survival", "crippling_rate"),
        "ipm_harvest_gaps": lacking("harvest_norway", "harvest_denmark"),
        "ipm_breeding_gaps": lacking("proportion_young", "thaw_days"),
    }


def _figures(fit: IpmFit, words: Mapping[str, str]) -> dict[str, Figure]:
    span, may = f"{fit.years[0]}–{fit.years[-1]}", fit.series["may_population"].median
    alts = {
        "may": f"The May population, {span}, {from_to(hundreds(may[0]), hundreds(may[-1]))}.",
        "seasons": f"The population in May and November, {span}. The last November estimate is "
        f"{words['ipm_november']}.",
        "survival": f"Natural survival, kill rate, annual survival and unexplained change, {span}. "
        f"The kill rate runs from {words['ipm_kill_range']}.",
        "harvest": f"Each country's harvest rate, {span}. {words['ipm_countries']}.",
        "breeding": f"The age ratio and thaw days, {span}. Young average {words['ipm_young']} of "
        "all.",
        "priors": "Prior and posterior intervals of the main parameters. "
        f"{words['ipm_identified']}",
    }
    return {
        f"ipm-{draw.__name__}": Figure(partial(draw, fit), alts[draw.__name__], height)
        for draw, height in ipm_figures.HEIGHTS.items()
    }


def _identified(fit: IpmFit) -> str:
    frames = {
        "data": "The data outweigh the prior for {}.",
        "both": "They narrow {}, but there the prior still matters.",
        "prior": "They say little about {}, so there the estimate is mostly an assumption.",
    }
    sentences: list[str] = []
    judged = [name for name in KEY_PARAMETERS if name in fit.overlap]
    for rests_on, frame in frames.items():
        names = [KEY_PARAMETERS[name] for name in judged if fit.overlap[name].rests_on == rests_on]
        if names:
            sentence = frame.format(listing(names))
            sentences.append(sentence if sentences else sentence.replace("They", "The data", 1))
    return " ".join(sentences)


def _against_published(fit: IpmFit, published: Mapping[str, HasInterval]) -> Content:
    """Say which of our intervals leave out the published median, and give both figures."""
    may = fit.series["may_population"].at(int(fit.years[-1]))
    fresh: dict[str, HasInterval] = {"may_population": may, **fit.parameters}
    outside, both = [], []
    for name, ours in fresh.items():
        # The two residual errors are of different things.
        theirs = None if name == "residual_sd" else published.get(name)
        if theirs and not ours.lower <= theirs.median <= ours.upper:
            show = hundreds if name == "may_population" else lambda x: minus(decimal(x, 2))
            figures = f"{show(ours.median)} against the published {show(theirs.median)}"
            outside.append(_NAMES[name])
            if name != "survival":  # which always has a sentence
                both.append(f"{_NAMES[name]} ({figures})")
    verdict = "Every comparable published median lies within the fresh fit’s interval."
    if outside:
        verdict = (
            f"The published median lies outside the fresh fit’s interval for {listing(outside)}."
        )
    why = "probably because the published fit had data and priors that are not in hand"
    variables = {
        "ipm_published_verdict": verdict,
        "ipm_published_survival": _with_interval(published["survival"], _TENTHS),
        "ipm_disagreements": f"The fits disagree on {listing(both)}, {why}." if both else "",
    }
    return Content(variables, flags={"ipm_published"})


def _parameters(fit: IpmFit, published: Mapping[str, HasInterval] | None) -> Table:
    def row(label: str, name: str, fresh: HasInterval, show: Callable[[Any], str]) -> list[str]:
        overlap = fit.overlap.get(name)
        rests_on = ipm_figures.RESTS_ON[overlap.rests_on] if overlap else MISSING
        cells = [label, _with_interval(fresh, show)]
        if published:
            cells.append(_with_interval(published[name], show) if name in published else MISSING)
        return [*cells, rests_on]

    year = int(fit.years[-1])
    may = fit.series["may_population"].at(year)
    rows = [row(f"May {year} population", "may_population", may, hundreds)]
    for name in (*KEY_PARAMETERS, *(name for name in PARAMETERS if PARAMETERS[name].headline)):
        if fresh := fit.parameters.get(name):
            rows.append(row(RECORDS[name].label, name, fresh, lambda x: minus(decimal(x))))
    estimates = ["Fresh fit", "Published (an input)"] if published else ["Estimate"]
    return Table(["Parameter", *estimates, "Rests on"], rows, f"l{'r' * len(estimates)}l")


def _priors(form: IpmForm) -> Table:
    defaults, rows, variant = IpmPriors(), [], VARIANTS[form.name]
    for name in (*form.parameters, *(name for name in PARAMETERS if PARAMETERS[name].initial)):
        record, limits = PARAMETERS[name], getattr(form.priors, name)
        chosen = variant.reason if name in variant.priors else "Chosen in the settings."
        reason = record.reason if limits == getattr(defaults, name) else chosen
        lower, upper = (whole(x) if x >= 1000 else as_given(x) for x in limits)
        shown = compound("{lower} to {upper}", lower=lower, upper=upper)
        rows.append([record.label, minus(shown), reason])
    return Table(["Parameter", "Range", "Reason"], rows, "lrl")
