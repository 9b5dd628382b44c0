"""Fit the three-stage state-space models (Baveco et al. 2013, appendix A).

Models 1 to 3 are the reviewers': constant rates; rates that depend on thaw days; and on numbers
too. Model 4 is model 2 with lognormal count error and yearly variation in the rates.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import expit

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.core.formatting import year_spans
from pinkfoot.core.progress import step
from pinkfoot.dynamics.three_stage import Stages
from pinkfoot.estimation.three_stage import data as prepare
from pinkfoot.estimation.three_stage.data import Series
from pinkfoot.sampling.chains import SHORT_DRAWS, Tuning
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import LENIENT, Band, Diagnostics, Fit, Summary, summarise
from pinkfoot.sampling.sampler import sample

LEAST_P = 0.025


@dataclass(frozen=True)
class CheckSummary:
    """A posterior predictive check: how many counts lie inside their 95% interval, and its P."""

    counts: int
    covered: int
    largest_residual: float  # from the mean replicate, in standard deviations of the replicates
    p_value: float  # how often replicates stray further from the states than the counts (χ²)


@dataclass(frozen=True)
class CountCheck:
    """The posterior predictive check of one series of counts. A missing count is NaN."""

    observed: Floats
    predicted: Band
    summary: CheckSummary

    @property
    def passed(self) -> bool:
        return self.summary.p_value >= LEAST_P


def check_counts(
    years: Integers, observed: Floats, states: Floats, replicates: Floats
) -> CountCheck:
    """Compare counts with replicates. `states` and `replicates` are shaped (draw, year)."""
    seen = np.isfinite(observed)
    # One bird is the least variance that a count can usefully have.
    variance = np.maximum((replicates - states).var(axis=0), 1)

    def discrepancy(counts: Floats) -> Floats:
        return np.asarray(((counts - states) ** 2 / variance)[:, seen].sum(axis=1))

    band = Band.of(years, replicates)
    covered = int(((band.lower <= observed) & (observed <= band.upper)).sum())
    residuals = (observed - replicates.mean(axis=0)) / np.maximum(replicates.std(axis=0), 1)
    largest = float(np.nanmax(np.abs(residuals)))
    p_value = float(np.mean(discrepancy(replicates) >= discrepancy(observed)))
    return CountCheck(observed, band, CheckSummary(int(seen.sum()), covered, largest, p_value))


VARIANTS = (1, 2, 3, 4)
LOGNORMAL = 4
# The review centres its covariates, so its intercepts are the logits at these values.
CENTRES = {"days": 8, "adults": 30_000, "population": 45_000}
# Below this many deaths a year, real-valued birds stop behaving like whole ones.
_FEWEST_DEATHS = 3

_TERMS = {
    "survival": ("intercept", "thaw_days", "population"),
    "reproduction": ("intercept", "thaw_days", "adults"),
}
_COEFFICIENTS = ("survival_coefficients", "reproduction_coefficients")
_SPREADS = ("survival_sd", "reproduction_sd", "count_sd")
_YEARLY = ("young", "subadults", "adults", "survival", "reproduction")
_KEPT = (*_COEFFICIENTS, *_SPREADS, *_YEARLY, "young_replicate", "total_replicate")


@dataclass(frozen=True)
class StateSpaceFit:
    """One model's posterior. Row i of every array in `draws` belongs to the same draw.

    Model 1's parameters are survival and reproduction. The others' are on the logit scale:
    survival_intercept, survival_thaw_days, survival_population (a thousand birds), and
    reproduction_intercept, reproduction_thaw_days, reproduction_adults, as far as they apply.
    Model 4 adds survival_sd (log scale), reproduction_sd (logit scale) and count_sd (log scale).
    """

    variant: int
    years: Integers
    parameters: Mapping[str, Summary]
    draws: Mapping[str, Floats]
    series: Mapping[str, Band]  # November's total and stages, and the rates that led to them
    checks: Mapping[str, CountCheck]  # of the total count and of the young
    deathless_years: tuple[int, ...]
    """Years in which survival is so near 1 that models 1-3 only roughly match the exact model."""
    diagnostics: Diagnostics
    engine: Engine
    seed: int

    @property
    def fits_counts(self) -> bool:
        """Whether the model passes both predictive checks."""
        return all(check.passed for check in self.checks.values())

    @property
    def deathless_note(self) -> str:
        if not self.deathless_years:
            return ""
        return (
            f"Model {self.variant} has almost no natural deaths in "
            f"{year_spans(self.deathless_years)}, so its survival is only approximate."
        )

    def typical_rates(self, thaw_days: float, november: Stages) -> tuple[float, float]:
        """Return θ and r at the parameters' posterior means, as the review's scenarios do."""
        means = {name: summary.mean for name, summary in self.parameters.items()}
        if self.variant == 1:
            return means["survival"], means["reproduction"]
        covariates = {
            "intercept": 1,
            "thaw_days": thaw_days - CENTRES["days"],
            "population": (november.total - CENTRES["population"]) / 1000,
            "adults": (november.adults - CENTRES["adults"]) / 1000,
        }
        survival, reproduction = (
            float(expit(sum(means.get(f"{rate}_{term}", 0) * covariates[term] for term in terms)))
            for rate, terms in _TERMS.items()
        )
        return survival, reproduction


def fit_state_space(
    series: Series, variant: int, engine: Engine, seed: int, briefly: bool = False
) -> StateSpaceFit:
    """Fit model 1, 2, 3 or 4 to `usable_series(table)`.

    `briefly` tries a short fit under the lenient gate first.

    Raises:
        ConvergenceError: if the sample fails its diagnostics.
    """
    if variant > 1 and np.ptp(series.thaw_days[1:]) == 0:
        raise InputError("the data on thaw days vary too little to estimate an effect")
    with step(f"Fitting three-stage model {variant} to {series.years[0]}–{series.years[-1]}"):
        fit = _sample(series, variant, engine, seed, briefly)
    draws, years = _parameter_draws(fit, variant), series.years
    states = Stages(fit.draws["young"], fit.draws["subadults"], fit.draws["adults"])
    yearly = {"total": np.asarray(states.total)} | {name: fit.draws[name] for name in _YEARLY}
    deaths = ((1 - yearly["survival"]) * yearly["young"][:, :-1]).mean(axis=0)
    deathless = years[1:][deaths < _FEWEST_DEATHS].tolist() if variant != LOGNORMAL else []
    return StateSpaceFit(
        variant=variant,
        years=years,
        parameters={name: summarise(values) for name, values in draws.items()},
        draws=draws,
        series={name: Band.of(years[-each.shape[1] :], each) for name, each in yearly.items()},
        checks={
            name: check_counts(years, counts, yearly[name], fit.draws[f"{name}_replicate"])
            for name, counts in (("total", series.total), ("young", series.young))
        },
        deathless_years=tuple(deathless),
        diagnostics=fit.diagnostics,
        engine=engine,
        seed=seed,
    )


def _sample(series: Series, variant: int, engine: Engine, seed: int, briefly: bool) -> Fit:
    # With a good metric a transition takes 7 to 31 steps. The cap keeps a hopeless fit short.
    if variant == LOGNORMAL:
        program, data = "three_stage_lognormal", prepare.lognormal_data(series)
        inits = prepare.lognormal_inits(series)
        tuning = Tuning(
            draws=1500, acceptance=0.9, max_depth=6, dense=True, from_mode=True, held=_SPREADS
        )
    else:
        program, data = "three_stage", prepare.poisson_data(series, variant)
        inits = prepare.poisson_inits(series, variant)
        tuning = Tuning(max_depth=6, dense=True, from_mode=True)
    judged = (*_COEFFICIENTS, *_SPREADS, "young", "adults")
    sampled = partial(sample, program, data, inits, engine, seed, summarise=judged, keep=_KEPT)
    if briefly:
        with suppress(ConvergenceError):
            return sampled(tuning=replace(tuning, draws=SHORT_DRAWS), gate=LENIENT)
    return sampled(tuning=tuning)


def _parameter_draws(fit: Fit, variant: int) -> dict[str, Floats]:
    if variant == 1:
        return {rate: fit.draws[rate][:, 0].copy() for rate in _TERMS}
    coefficients = {
        f"{rate}_{term}": column.copy()
        for rate, terms in _TERMS.items()
        for term, column in zip(terms, fit.draws[f"{rate}_coefficients"].T, strict=False)
    }
    return coefficients | {name: fit.draws[name] for name in _SPREADS if name in fit.draws}
