"""The fitted sub-models: survival, reproduction, the three-stage models, and their sampling."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from pinkfoot.assessment.fitting import sub_models
from pinkfoot.assessment.fitting.sub_models import TITLES, BetaBinomialFit, SubModelFits, fitted
from pinkfoot.core.formatting import (
    MISSING,
    as_given,
    compound,
    decimal,
    hundreds,
    listing,
    minus,
    percent,
    plural,
    whole,
    with_interval,
    year_spans,
)
from pinkfoot.dynamics.three_stage import HarvestScenario, starting_populations
from pinkfoot.estimation.sub_models.estimates import ClassicalFit, Estimate
from pinkfoot.estimation.three_stage.fit import CENTRES, LEAST_P, LOGNORMAL, StateSpaceFit
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Canvas, Content, Figure, Strong, Table, true_flags
from pinkfoot.rendering.figure_data import note, plot
from pinkfoot.reporting.summary.chapters.ipm_figures import PERCENT, THOUSANDS, band
from pinkfoot.sampling.posterior import LENIENT, STRICT, Fit, Summary

# Models whose AICs differ by less than this are about as good as each other.
_CLEAR_AIC = 2
# The Monte Carlo error of a normal 95% limit, in standard deviations over the root of the ESS.
_LIMIT_ERROR = 2.7
_LARGE_MISS = 4  # standard deviations, beyond which a short fit does not know the tenths
_FORMS = {"authors": "Authors’", "reviewers": "Reviewers’"}
_CENTRES = "{days} thaw days, {population:,} geese and {adults:,} adults"
_COUNTED = {"total": "All geese", "young": "Young"}
_SPREADS = {
    "survival_sd": "Survival: yearly variation (sd of the log)",
    "reproduction_sd": "Reproduction: yearly variation (sd of the logit)",
    "count_sd": "Count error (sd of the log)",
}
_YOUNG = {
    "young_constant": "no covariate",
    "young_thaw_days": "thaw days",
    "young_density": "thaw days and adults",
}


def content(fits: SubModelFits, goal: float) -> Content:
    chapter = _missing(fits)
    if survival := fitted(fits.survival):
        chapter.add(_survival(survival))
    if young := fitted(fits.reproduction):
        chapter.add(_reproduction(young))
    if fitted(fits.state_space):
        chapter.add(_three_stage(fits, goal))
    return chapter.add(_sampling(fits))


def _missing(fits: SubModelFits) -> Content:
    by_reason: dict[str, list[str]] = {}
    for name, each in sub_models.not_fitted(fits.models).items():
        by_reason.setdefault(each.reason, []).append(f"“{TITLES[name]}”")
    if not by_reason:
        return Content()
    lines = [f"{listing(titles)}. {reason}" for reason, titles in by_reason.items()]
    return Content(lists={"fits-missing": lines}, flags={"fits_missing"})


def _with_error(estimate: Estimate | None) -> str:
    if estimate is None:
        return MISSING
    mean, sd = (_to_precision(each, estimate.sd) for each in (estimate.mean, estimate.sd))
    return compound("{value} ({spread})", value=mean, spread=sd)


def _survival(fits: Mapping[str, ClassicalFit]) -> Content:
    rows = [
        [
            _FORMS[form],
            year_spans(fit.years),
            *(_with_error(fit.parameters.get(t)) for t in ("intercept", "thaw_days", "population")),
            minus(decimal(fit.aic, 1)),
        ]
        for name, fit in fits.items()
        if (form := name.partition("_")[0]) in _FORMS
    ]
    betas = [
        f"Beta({fit['alpha']:,.1f}, {fit['beta']:,.2f}) by {method}"
        for name, method in (("beta_moments", "moments"), ("beta_likelihood", "maximum likelihood"))
        if (fit := fits.get(name))
    ]
    variables = {
        "fits_survival_verdict": " ".join(_density_verdict(fits, form) for form in _FORMS).strip(),
        "fits_beta": f"With no covariate, survival is {listing(betas)}." if betas else "",
    }
    header = ["Form", "Years", "Intercept", "Thaw days", "Population", "AIC"]
    tables = {"fits-survival": Table(header, rows, "llrrrr")} if rows else {}
    flags = true_flags(fits_survival=True, fits_regressions=bool(rows))
    return Content(variables, tables, flags=flags)


def _density_verdict(fits: Mapping[str, ClassicalFit], form: str) -> str:
    if not (fit := fits.get(f"{form}_density")):
        return ""
    slope = fit.parameters["population"]
    finding = "the data leave open whether survival changes"
    if slope.upper < 0 or slope.lower > 0:
        finding = f"survival {'falls' if slope.upper < 0 else 'rises'}"
    return f"In the {_FORMS[form].lower()} form, {finding} as the population grows."


def _reproduction(fits: Mapping[str, BetaBinomialFit]) -> Content:
    rows = []
    for name, fit in fits.items():
        title, aic = TITLES[name], decimal(fit.likeliest.aic, 1)
        for term, estimate in fit.likeliest.parameters.items():
            label, sampled = term.replace("_", " ").capitalize(), fit.posterior.summaries[term]
            rows.append([title, label, _with_error(estimate), _credible(sampled), aic])
            title = aic = ""
    spans = {
        "The young" if name in _YOUNG else "The thaw days": year_spans(fit.likeliest.years)
        for name, fit in fits.items()
    }
    variables = {
        "fits_young_verdict": _young_verdict(fits),
        "fits_young_years": " ".join(f"{what} are those of {at}." for what, at in spans.items()),
    }
    table = Table(["Model", "Parameter", "Likeliest", "Posterior", "AIC"], rows, "llrrr")
    return Content(variables, {"fits-young": table}, flags={"fits_young"})


def _young_verdict(fits: Mapping[str, BetaBinomialFit]) -> str:
    aics = {words: fits[name].likeliest.aic or 0 for name, words in _YOUNG.items() if name in fits}
    if len(aics) < 2:
        return ""
    best = min(aics, key=aics.__getitem__)
    close = [each for each, aic in aics.items() if each != best and aic - aics[best] < _CLEAR_AIC]
    verdict = f"For the young, the model with {best} has the lowest AIC"
    if not close:
        return f"{verdict}, by a clear margin."
    others = "the others" if len(close) > 1 else f"the one with {close[0]}"
    return f"{verdict}, but the data cannot tell it from {others}."


def _sampling(fits: SubModelFits) -> Content:
    young = {name: fit.posterior for name, fit in fitted(fits.reproduction).items()}
    stages = fitted(fits.state_space)
    samples: list[tuple[str, Fit | StateSpaceFit, Mapping[str, Summary]]] = [
        *((TITLES[name], fit, fit.summaries) for name, fit in young.items()),
        *((f"Three-stage model {fit.variant}", fit, fit.parameters) for fit in stages.values()),
    ]
    if not samples:
        return Content()
    rows = []
    for title, fit, parameters in samples:
        run, error = fit.diagnostics, max(each.mcse / each.sd for each in parameters.values())
        effort = (whole(run.attempts), whole(run.draws), as_given(run.divergences))
        mixing = (decimal(run.rhat), whole(run.ess_bulk), whole(run.ess_tail))
        rows.append([title, *effort, *mixing, percent(error, 1)])
    first = samples[0][1]
    short = [fit for fit in stages.values() if fit.variant != LOGNORMAL]
    rhat, ess = str(STRICT.max_rhat), str(STRICT.min_ess)
    if short:
        rhat += f" ({LENIENT.max_rhat} for the short fits of {_names(short)})"
        ess += f" ({LENIENT.min_ess} for those)"
    variables = {
        "fits_sampler": f"{first.engine} (seed {first.seed})",
        "fits_max_rhat": rhat,
        "fits_min_ess": ess,
    }
    header = ["Model", "Try", "Draws", "Diverged", "R-hat", "Bulk ESS", "Tail ESS", "MC error"]
    tables = {"fits-sampling": Table(header, rows)}
    return Content(variables, tables, flags={"fits_sampled"})


def _to_precision(value: float, sd: float, error: float = 0) -> str:
    """Round to the second digit of the sd, and to no digit finer than the Monte Carlo `error`."""
    places = 1 - math.floor(math.log10(sd)) if 0 < sd < math.inf else 1
    if error > 0:
        places = min(places, -math.ceil(math.log10(error)))
    return minus(decimal(value, min(max(places, 0), 5)))


def _credible(summary: Summary) -> str:
    """Return a posterior mean with its 95% credible interval."""
    error = _LIMIT_ERROR * summary.sd / math.sqrt(summary.ess_tail)
    show = partial(_to_precision, sd=summary.sd, error=error)
    return with_interval(summary.mean, summary.lower, summary.upper, show, " to ")


def _three_stage(fits: SubModelFits, goal: float) -> Content:
    """The three-stage state-space models, and the reviewers' harvest scenarios."""
    models = list(fitted(fits.state_space).values())
    years, verdict = year_spans(models[0].years.tolist()), _checks_verdict(models)
    variables = {
        "fits_years": years,
        "fits_left_out": fits.left_out,
        "fits_checks_verdict": verdict,
        "fits_deathless": " ".join(filter(None, (fit.deathless_note for fit in models))),
        "fits_least_p": f"{LEAST_P:g}",
        "fits_centres": _CENTRES.format(**CENTRES),
    }
    counts_alt = f"Counted and fitted geese and young, {years}. {verdict}"
    rates_alt = f"Survival and reproduction in {_names(models)}, {years}."
    figures = {
        "fits-counts": Figure(partial(_draw_counts, models), counts_alt, 0.7 + 1.15 * len(models)),
        "fits-rates": Figure(partial(_draw_rates, models), rates_alt, 2.7),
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
            found = check.summary
            p_value = decimal(found.p_value, 2) if found.p_value >= 0.01 else "<0.01"
            miss = found.largest_residual
            inside = compound("{value} of {n}", value=whole(found.covered), n=whole(found.counts))
            cells = [inside, decimal(miss, int(miss < _LARGE_MISS))]
            cells.append(p_value if check.passed else Strong(p_value))
            rows.append([as_given(fit.variant), _COUNTED[name], *cells])
    return Table(["Model", "Count", "Inside the 95% range", "Worst miss", "P"], rows, "llrrr")


def _parameters(models: Sequence[StateSpaceFit]) -> Table:
    def label(name: str) -> str:
        return _SPREADS.get(name) or name.replace("_", ": ", 1).replace("_", " ").capitalize()

    rows = [
        ["" if place else as_given(fit.variant), label(name), _credible(summary)]
        for fit in models
        for place, (name, summary) in enumerate(fit.parameters.items())
    ]
    return Table(["Model", "Parameter", "Estimate"], rows, "llr")


def _scenarios(scenarios: Mapping[int, HarvestScenario], goal: float) -> Content:
    rows = []
    for key, each in scenarios.items():
        name, days = sub_models.SCENARIOS[key]
        variant = sub_models.STATE_SPACE_MODELS[name]
        weather = f", {plural(days, 'thaw day')}" if variant > 1 else ""
        lead = [f"Model {variant}{weather}", percent(each.survival, 1), decimal(each.reproduction)]
        for aim, path in each.paths.items():
            cells = ["No rate does", MISSING, MISSING]
            if path:
                bags = (path.harvests[-1], sum(path.harvests))
                cells = [percent(path.rates[-1], 1), *map(hundreds, bags)]
            rows.append([*lead, aim.capitalize(), *cells])
            lead = [""] * len(lead)
    header = ["Scenario", "Survival", "Young per adult", "Aim", "Rate", "Last bag", "All four"]
    above, _ = starting_populations(goal)
    variables = {"fits_goal": whole(goal), "fits_above": hundreds(float(above.total))}
    tables = {"fits-scenarios": Table(header, rows, "llllrrr")}
    return Content(variables, tables, flags={"fits_scenarios"})


def _draw_counts(models: Sequence[StateSpaceFit], canvas: Canvas) -> None:
    grid = canvas.subplots(len(models), 2, sharex=True, sharey="col", squeeze=False)
    for pair, fit in zip(grid, models, strict=True):
        for axes, (name, check) in zip(pair, fit.checks.items(), strict=True):
            lower, upper = check.predicted.lower * THOUSANDS, check.predicted.upper * THOUSANDS
            counts, median = check.observed * THOUSANDS, fit.series[name].median * THOUSANDS
            plot(axes, "Count", fit.years, counts, "o", c=style.INK, ms=2.5)
            axes.plot(fit.years, median, c=style.BLUE, lw=1, label="Fitted")
            look = {"color": style.BLUE, "alpha": 0.25, "lw": 0, "label": "95% of counts"}
            axes.fill_between(fit.years, lower, upper, **look)
            note(axes, "Fitted", fit.years, median, lower, upper, interval="95% of counts")
            axes.set_title(f"Model {fit.variant}: {_COUNTED[name].lower()}")
            style.whole_years(axes, 5)
    for axes in grid[0]:
        axes.set_ylim(bottom=0)
    canvas.supylabel("Geese (thousands)", fontsize="medium")
    style.legend_above(grid[0, 0])


def _draw_rates(models: Sequence[StateSpaceFit], canvas: Canvas) -> None:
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
