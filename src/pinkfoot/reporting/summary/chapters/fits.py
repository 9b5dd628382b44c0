"""The chapter on the fitted sub-models: survival, reproduction, and how all were sampled."""

from collections.abc import Mapping

from pinkfoot.assessment.fitting.sub_models import (
    TITLES,
    BetaBinomialFit,
    SubModelFits,
    fitted,
    not_fitted,
)
from pinkfoot.core.formatting import MISSING, decimal, listing, minus, percent, whole, year_spans
from pinkfoot.estimation.sub_models.estimates import ClassicalFit, Estimate
from pinkfoot.estimation.three_stage.fit import StateSpaceFit
from pinkfoot.rendering.content import Content, Table, holding
from pinkfoot.reporting.summary.chapters import fits_stages
from pinkfoot.reporting.summary.chapters.fits_stages import credible, number
from pinkfoot.sampling.posterior import MAX_RHAT, MIN_ESS, Fit, Summary

# Models whose AICs differ by less than this are about as good as each other.
_CLEAR_AIC = 2
_FORMS = {"authors": "Authors’", "reviewers": "Reviewers’"}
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
        chapter.add(fits_stages.content(fits, goal))
    chapter.add(_sampling(fits))
    return chapter


def _missing(fits: SubModelFits) -> Content:
    by_reason: dict[str, list[str]] = {}
    for name, each in not_fitted(fits.models).items():
        by_reason.setdefault(each.reason, []).append(f"“{TITLES[name]}”")
    if not by_reason:
        return Content()
    lines = [f"{listing(titles)}. {reason}" for reason, titles in by_reason.items()]
    return Content(lists={"fits-missing": lines}, flags={"fits_missing"})


def _with_error(estimate: Estimate | None) -> str:
    if estimate is None:
        return MISSING
    return f"{number(estimate.mean, estimate.sd)} ({number(estimate.sd, estimate.sd)})"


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
    return Content(
        variables, tables, flags=holding(fits_survival=True, fits_regressions=bool(rows))
    )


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
            rows.append([title, label, _with_error(estimate), credible(sampled), aic])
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
    close = [
        words for words, aic in aics.items() if words != best and aic - aics[best] < _CLEAR_AIC
    ]
    verdict = f"For the young, the model with {best} has the lowest AIC"
    if not close:
        return f"{verdict}, by a clear margin."
    rivals = "the others" if len(close) > 1 else f"the one with {close[0]}"
    return f"{verdict}, but the data cannot tell it from {rivals}."


def _sampling(fits: SubModelFits) -> Content:
    young = {name: fit.posterior for name, fit in fitted(fits.reproduction).items()}
    stages = fitted(fits.state_space)
    samples: list[tuple[str, Fit | StateSpaceFit, Mapping[str, Summary]]] = [
        *((TITLES[name], fit, fit.summaries) for name, fit in young.items()),
        *((f"Three-stage model {fit.variant}", fit, fit.parameters) for fit in stages.values()),
    ]
    if not samples:
        return Content()
    rows = [
        [
            title,
            str((run := fit.diagnostics).attempts),
            whole(run.draws),
            str(run.divergences),
            decimal(run.rhat),
            whole(run.ess_bulk),
            whole(run.ess_tail),
            percent(max(each.mcse / each.sd for each in parameters.values()), 1),
        ]
        for title, fit, parameters in samples
    ]
    first = samples[0][1]
    variables = {
        "fits_sampler": f"{first.engine} (seed {first.seed})",
        "fits_max_rhat": str(MAX_RHAT),
        "fits_min_ess": str(MIN_ESS),
    }
    header = ["Model", "Try", "Draws", "Diverged", "R-hat", "Bulk ESS", "Tail ESS", "MC error"]
    return Content(
        variables, {"fits-sampling": Table(header, rows, "lrrrrrrr")}, flags={"fits_sampled"}
    )
