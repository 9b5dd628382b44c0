"""Our results beside R's, which the scripts in tests/r compute independently from the same data.

R's are stored in data/r-reference with their versions, so that the comparison needs no R. The
IPM's twin in JAGS, tests/r/ipm.jags, was written from the equations alone.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from arviz_stats.base.array import array_stats

from pinkfoot.assessment.draws import supplied_draws
from pinkfoot.assessment.fitted_model import from_draws
from pinkfoot.assessment.fitting import sub_models as fits
from pinkfoot.assessment.fitting.ipm import ipm_task
from pinkfoot.assessment.settings.estimates import DrawNames, DrawsSettings
from pinkfoot.assessment.settings.schema import Settings
from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.project import bundled
from pinkfoot.core.serialisation import leaves, plain
from pinkfoot.dynamics.ipm_draws import DEVIATES_A_YEAR, IpmDraws
from pinkfoot.dynamics.three_stage import scenario
from pinkfoot.estimation.ipm.priors import PARAMETERS
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.ipm.scales import to_scale
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.estimation.sub_models.estimates import ClassicalFit
from pinkfoot.estimation.sub_models.weights import kolmogorov_smirnov, weight_history
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.parity.verdicts import RComparison, RRow
from pinkfoot.sampling.chains import CHAINS
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import summarise
from pinkfoot.strategy.quota_rule import advised_quota
from pinkfoot.strategy.settings import QuotaSet, StrategySettings

FORMAT = 1
STANDARD_ERRORS = 4
_QUANTILES = {"q025": 0.025, "q50": 0.5, "q75": 0.75, "q975": 0.975}
# Finer than a real quota's step, which would hide a difference or magnify it.
QUOTA_STEP = 250
_IPM_STATISTICS = ("mean", "sd", "q025", "q975")
EXACT, OPTIMISED = 1e-6, 1e-4
_SAMPLED = f"{STANDARD_ERRORS} Monte Carlo errors"
# What each group of rows compares, how R computes it, and its tolerance in words.
GROUPS = {
    "survival": ("Survival regressions and Beta moments", "lm", f"{EXACT:.6f}"),
    "predictions": ("Kolmogorov-Smirnov test", "ks.test", f"{EXACT:.6f}"),
    "beta": ("Beta likelihood", "VGAM", f"{OPTIMISED:.4f}"),
    "beta_binomial": ("Beta-binomial likelihoods", "VGAM", f"{OPTIMISED:.4f}"),
    "scenarios": ("Harvest scenarios", "uniroot", f"{OPTIMISED:.4f}"),
    "beta_binomial_posterior": ("Beta-binomial posteriors", "a sum over a grid", _SAMPLED),
    "three_stage": ("Three-stage posteriors", "JAGS, with whole birds", _SAMPLED),
    "ipm": ("IPM posterior and prediction", "JAGS", _SAMPLED),
    "ipm_quota": ("IPM quota", "JAGS’s draws, in our strategy", f"{_SAMPLED} and a step"),
}
_STATISTICS = ("mean", "sd", "q025", "q75", "q975")
# The rates at which tests/r/sub_models.R solves the scenarios.
_SCENARIO_RATES = (0.96, 0.25)
_IPM_YEAR = 2019


def compare_with_r(engine: Engine, seed: int) -> RComparison:
    """Compare every stored R result with ours."""
    files = ("sub-models.json", "three-stage.json", "ipm.json")
    quick, jags, ipm = (read_reference(bundled("data", "r-reference", name)) for name in files)
    table = read_monitoring(bundled("data", "monitoring.csv")).seen_by_may(_IPM_YEAR)
    fit = ipm_task(table, IpmForm(), engine, seed).result()
    rows = (
        *sub_model_rows(quick, engine, seed),
        *three_stage_rows(jags, engine, seed),
        *posterior_rows(ipm, fit),
        quota_row(bundled("data", "r-reference", "ipm-draws.csv"), fit),
    )
    return RComparison(rows, quick["versions"] | jags["versions"])


def read_reference(path: Path) -> dict[str, Any]:
    try:
        stored: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}.") from None
    if stored.get("format") != FORMAT:
        raise InputError(f"{path} has format {stored.get('format')}; this pinkfoot reads {FORMAT}.")
    return stored


def sub_model_rows(stored: Mapping[str, Any], engine: Engine, seed: int) -> Iterator[RRow]:
    """Yield a row for each number that tests/r/sub_models.R computes."""
    review = read_monitoring(bundled("data", "review-2013.csv"))
    survival = {name: _classical(fit(review)) for name, fit in fits.SURVIVAL_MODELS.items()}
    young = fits.reproduction_fits(review, engine, seed)
    for missing in fits.not_fitted(young).values():
        raise PinkfootError(missing.reason)
    likeliest = {name: _classical(fit.likeliest) for name, fit in fits.fitted(young).items()}
    table = read_monitoring(bundled("data", "monitoring.csv")).seen_by_may(2016)
    distance, p_value = kolmogorov_smirnov(weight_history(table))
    for group, ours, tolerance in (
        ("survival", survival, EXACT),
        ("predictions", {"nine_models": {"distance": distance, "p_value": p_value}}, EXACT),
        ("beta", survival, OPTIMISED),
        ("beta_binomial", likeliest, OPTIMISED),
        ("scenarios", _scenarios(), OPTIMISED),
    ):
        mine = leaves(ours, "/")
        for quantity, theirs in leaves(stored[group], "/").items():
            yield RRow(group, quantity, mine[quantity], theirs, tolerance)
    for quantity, theirs in leaves(stored["beta_binomial_posterior"], "/").items():
        model, parameter, statistic = quantity.split("/")
        value, error = estimate(fits.fitted(young)[model].posterior.draws[parameter], statistic)
        yield RRow("beta_binomial_posterior", quantity, value, theirs, STANDARD_ERRORS * error)


def three_stage_rows(stored: Mapping[str, Any], engine: Engine, seed: int) -> Iterator[RRow]:
    """Yield each parameter's mean, sd and three quantiles. Both sides have Monte Carlo error."""
    review = read_monitoring(bundled("data", "review-2013.csv"))
    for variant, parameters in stored["models"].items():
        draws = fits.state_space_fit(review, int(variant), engine, seed).draws
        for name, statistics in parameters.items():
            quantity = f"model_{variant}/{name}"
            yield from sampled_rows("three_stage", quantity, draws[name], statistics, _STATISTICS)


def _classical(fit: ClassicalFit) -> dict[str, Any]:
    return {**plain(fit.parameters), "aic": fit.aic}


def _scenarios() -> dict[str, Any]:
    return {
        aim: {"rate": path.rates[-1], "bag": sum(path.harvests)}
        for aim, path in scenario(*_SCENARIO_RATES).paths.items()
        if path
    }


def posterior_rows(stored: Mapping[str, Any], fit: IpmFit) -> Iterator[RRow]:
    """Compare parameters on their priors' scales and populations as logs, as R stores them."""
    for name in fit.form.parameters:
        draws = to_scale(fit.draws[name], PARAMETERS[name].scale)
        theirs = stored["parameters"][name]
        yield from sampled_rows("ipm", f"ipm/{name}", draws, theirs, _IPM_STATISTICS)
    for year, birds in zip(fit.years.tolist(), fit.may_population.T, strict=True):
        theirs = stored["may_population"][str(year)]
        yield from sampled_rows("ipm", f"ipm/may_{year}", np.log(birds), theirs, ("mean", "sd"))
    # One year for each draw, as in R. The heavy tails leave only the quantiles to compare.
    theirs, fitted = stored["prediction"], fit.projection
    deviates = np.random.default_rng(fit.seed).standard_normal((DEVIATES_A_YEAR, len(fitted)))
    days = float(fit.table["thaw_days"][-1])
    next_may = np.log(fitted.step(fitted.population, days, theirs["bag"], deviates))
    yield from sampled_rows("ipm", "ipm/next_may", next_may, theirs, ("q025", "q50", "q975"))


def quota_row(path: Path, fit: IpmFit) -> RRow:
    """Solve the strategy over each side's draws. JAGS's are read as any analyst's would be."""
    names = DrawNames(may_population=f"Nm[{len(fit.years)}]")
    settings = Settings(draws=DrawsSettings(birds="thousands", names=names))
    jags = supplied_draws(path, settings, fit.table, int(fit.years[-1])).projection
    days = float(fit.table["thaw_days"][-1])
    (ours, error), (theirs, their_error) = _quota(fit.projection, days), _quota(jags, days)
    tolerance = STANDARD_ERRORS * float(np.hypot(error, their_error)) + QUOTA_STEP
    return RRow("ipm_quota", "ipm/quota/total", ours, theirs, tolerance)


def _quota(draws: IpmDraws, thaw_days: float) -> tuple[float, float]:
    """Return the quota, with the Monte Carlo error of the median bag that would leave no birds.

    The quota moves bird for bird with that bag, since the strategy aims at a fixed remainder.
    """
    fitted = from_draws(draws, "draws", "bag", thaw_days)
    settings = StrategySettings(quotas=QuotaSet(step=QUOTA_STEP))
    quota = float(advised_quota(settings, fitted.dynamics, fitted.state(), thaw_days))
    all_birds: Floats = draws.expected(draws.population, thaw_days, 0) / draws.mean_survival
    return quota, estimate(all_birds * (1 - draws.crippling), "q50")[1]


def sampled_rows(
    group: str, quantity: str, draws: Floats, stored: Mapping[str, Any], statistics: Iterable[str]
) -> Iterator[RRow]:
    """Yield a row for each statistic. Both sides have Monte Carlo error."""
    for statistic in statistics:
        (ours, error), theirs = estimate(draws, statistic), stored[statistic]
        tolerance = STANDARD_ERRORS * float(np.hypot(error, theirs["mcse"]))
        yield RRow(group, f"{quantity}/{statistic}", ours, theirs["value"], tolerance)


def estimate(draws: Floats, statistic: str) -> tuple[float, float]:
    """Return a statistic of the draws and its Monte Carlo error."""
    if statistic == "mean":
        summary = summarise(draws)
        return summary.mean, summary.mcse
    if statistic == "sd":
        # From the mean squared deviation. Stan's draws tend to alternate about the mean, which
        # helps a mean but not a spread.
        sd = float(draws.std(ddof=1))
        return sd, summarise((draws - draws.mean()) ** 2).mcse / (2 * sd)
    share = _QUANTILES[statistic]
    error = array_stats.mcse(draws.reshape(CHAINS, -1), method="quantile", prob=share)
    return float(np.quantile(draws, share)), float(error)
