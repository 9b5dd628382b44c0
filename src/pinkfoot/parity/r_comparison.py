"""Our results beside R's, which the scripts in tests/r compute independently from the same data.

R's are stored in data/r-reference with their versions, so that the comparison needs no R.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pinkfoot.assessment.fitting import sub_models as fits
from pinkfoot.assessment.fitting.ipm import fit_ipm_for
from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.project import bundled
from pinkfoot.core.serialisation import leaves, plain
from pinkfoot.dynamics.three_stage import scenario
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.estimation.sub_models.estimates import ClassicalFit
from pinkfoot.estimation.sub_models.weights import kolmogorov_smirnov, weight_history
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.parity import ipm_twin
from pinkfoot.parity.r_rows import STANDARD_ERRORS, RRow, estimate, sampled_rows
from pinkfoot.sampling.engines import Engine

FORMAT = 1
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


@dataclass(frozen=True)
class RComparison:
    """`versions` are those of R, JAGS and the packages that gave the stored results."""

    rows: tuple[RRow, ...]
    versions: Mapping[str, str]

    @property
    def agrees(self) -> bool:
        return all(row.agrees for row in self.rows)


def compare_with_r(engine: Engine, seed: int) -> RComparison:
    """Compare every stored R result with ours."""
    quick, jags, ipm = (
        read_reference(bundled("data", "r-reference", name))
        for name in ("sub-models.json", "three-stage.json", "ipm.json")
    )
    rows = (
        *sub_model_rows(quick, engine, seed),
        *three_stage_rows(jags, engine, seed),
        *ipm_rows(ipm, engine, seed),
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
    for group, ours, tolerance in (
        ("survival", survival, EXACT),
        ("predictions", _predictions(), EXACT),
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


def ipm_rows(stored: Mapping[str, Any], engine: Engine, seed: int) -> Iterator[RRow]:
    """Yield the standard IPM's posterior, prediction and quota for the bundled table."""
    table = read_monitoring(bundled("data", "monitoring.csv")).seen_by_may(_IPM_YEAR)
    fit = fit_ipm_for(table, IpmForm(), engine, seed)
    yield from ipm_twin.posterior_rows(stored, fit)
    yield ipm_twin.quota_row(bundled("data", "r-reference", "ipm-draws.csv"), fit)


def _classical(fit: ClassicalFit) -> dict[str, Any]:
    return {**plain(fit.parameters), "aic": fit.aic}


def _predictions() -> dict[str, Any]:
    table = read_monitoring(bundled("data", "monitoring.csv")).seen_by_may(2016)
    distance, p_value = kolmogorov_smirnov(weight_history(table))
    return {"nine_models": {"distance": distance, "p_value": p_value}}


def _scenarios() -> dict[str, Any]:
    return {
        aim: {"rate": path.rates[-1], "bag": sum(path.harvests)}
        for aim, path in scenario(*_SCENARIO_RATES).paths.items()
        if path
    }
