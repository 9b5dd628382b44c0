"""Beta-binomial regression, by maximum likelihood and in Stan (Johnson et al. 2014, 2.3.2-2.3.3).

successes ~ BetaBinomial(trials, p·φ, (1 - p)·φ), with logit p linear in the covariates. The paper
writes θ for the precision φ. Adults are in thousands inside a regression, as in its equation 16.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaln, digamma, expit, ndtr

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.errors import InputError
from pinkfoot.core.intervals import Z95_EXACT
from pinkfoot.estimation.sub_models.estimates import (
    ClassicalFit,
    Estimate,
    complete_rows,
    design_matrix,
    last_year,
)
from pinkfoot.monitoring.columns import DAYS_IN_MAY
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.chains import Tuning
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import Fit
from pinkfoot.sampling.sampler import sample

# The bounds of stan/beta_binomial.stan. At the upper one the counts are as good as binomial.
_LOG_PRECISIONS = (float(np.log(0.1)), float(np.log(1e5)))
_FLAT = 1e-6  # the curvature at which a standard error is 1,000
_NO_MAXIMUM = "the beta-binomial likelihood has no clear maximum"
_KEPT = ("intercept", "slopes", "precision")


@dataclass(frozen=True)
class Trials:
    """Binomial data with covariates, one row a year."""

    years: Integers
    successes: Integers
    trials: Integers
    covariates: Mapping[str, Floats]

    @property
    def design(self) -> Floats:
        if not 0 < self.successes.sum() < self.trials.sum():
            raise InputError("the proportion is 0, or 1, in every year")
        return design_matrix(self.covariates, list(self.covariates), len(self.years))


def young_among_geese(table: Monitoring, covariates: Sequence[str] = ()) -> Trials:
    """Return the young in each census, with that May's "thaw_days" and last autumn's "adults".

    Years that lack either covariate are left out of every model, so that their AICs compare.
    """
    census, young = table.census, table["proportion_young"]
    known = {"thaw_days": table["thaw_days"], "adults": last_year(census * (1 - young)) / 1000}
    needs = "thaw days, and a count and a proportion of young in that year and the one before"
    rows = complete_rows(table.years, needs, census, young, *known.values())
    return Trials(
        table.years[rows],
        np.rint(census * young)[rows].astype(np.int64),
        np.rint(census)[rows].astype(np.int64),
        {name: known[name][rows] for name in covariates},
    )


def thaw_days_in_may(table: Monitoring) -> Trials:
    """Return each May's thaw days out of 31. A two-station mean ending in a half is rounded up."""
    rows = complete_rows(table.years, "thaw days", table["thaw_days"])
    days = np.floor(table["thaw_days"][rows] + 0.5).astype(np.int64)
    return Trials(table.years[rows], days, np.full(len(rows), DAYS_IN_MAY), {})


def maximum_likelihood(data: Trials) -> ClassicalFit:
    """Return the intercept, slopes and precision, with errors from the observed information."""
    design = data.design
    best = _likeliest(data, design)
    errors = _standard_errors(best, data, design)
    names = ["intercept", *data.covariates]
    parameters = {
        name: Estimate(b, sd, b - Z95_EXACT * sd, b + Z95_EXACT * sd, float(2 * ndtr(-abs(b) / sd)))
        for name, b, sd in zip(names, best[:-1].tolist(), errors[:-1].tolist(), strict=True)
    }
    precision = float(np.exp(best[-1]))
    parameters["precision"] = Estimate.positive(precision, precision * errors[-1])
    aic = _deviance(best, data, design)[0] + 2 * len(best)
    return ClassicalFit(tuple(data.years.tolist()), parameters, aic)


def _standard_errors(best: Floats, data: Trials, design: Floats) -> Floats:
    from statsmodels.tools.numdiff import approx_fprime

    with np.errstate(all="ignore"):
        hessian = approx_fprime(best, lambda x: _deviance(x, data, design)[1] / 2, centered=True)
    # A precision at its bound has no standard error, and is held there for the others'.
    free = slice(None) if _LOG_PRECISIONS[0] < best[-1] < _LOG_PRECISIONS[1] else slice(-1)
    information = ((hessian + hessian.T) / 2)[free, free]
    # A coefficient runs off to infinity if a covariate singles out a year with no young, or all.
    if not (np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > _FLAT):
        raise InputError(_NO_MAXIMUM)
    errors = np.full(len(best), np.nan)
    errors[free] = np.sqrt(np.diag(np.linalg.inv(information)))
    return errors


def _deviance(point: Floats, data: Trials, design: Floats) -> tuple[float, Floats]:
    """Return -2 log likelihood and its gradient, at the coefficients and the log precision."""
    y, n = data.successes, data.trials
    p, precision = expit(design @ point[:-1]), np.exp(point[-1])
    a, b = p * precision, (1 - p) * precision
    log_choose = -np.log(n + 1) - betaln(y + 1, n - y + 1)
    log_likelihood = np.sum(log_choose + betaln(y + a, n - y + b) - betaln(a, b))
    shared = digamma(precision) - digamma(n + precision)
    by_a, by_b = digamma(y + a) - digamma(a) + shared, digamma(n - y + b) - digamma(b) + shared
    gradient = np.append(design.T @ ((by_a - by_b) * a * (1 - p)), np.sum(by_a * a + by_b * b))
    return float(-2 * log_likelihood), -2 * gradient


def _likeliest(data: Trials, design: Floats) -> Floats:
    from scipy import optimize

    # The search runs on orthonormal covariates, where a step means the same in each direction.
    basis, triangle = np.linalg.qr(design)
    logits = np.log((data.successes + 0.5) / (data.trials - data.successes + 0.5))
    with np.errstate(all="ignore"):
        found = optimize.minimize(
            _deviance,
            np.append(basis.T @ logits, np.log(20)),
            args=(data, basis),
            jac=True,
            method="L-BFGS-B",
            bounds=[(None, None)] * design.shape[1] + [_LOG_PRECISIONS],
            options={"ftol": 1e-15, "gtol": 1e-7},
        )
    # Rounding often ends the line search at the optimum, so the gradient is the judge.
    inside = _LOG_PRECISIONS[0] < found.x[-1] < _LOG_PRECISIONS[1]
    if not np.abs(found.jac if inside else found.jac[:-1]).max() < 0.05:
        raise InputError(_NO_MAXIMUM)
    return np.append(np.linalg.solve(triangle, found.x[:-1]), found.x[-1])


def posterior(data: Trials, engine: Engine, seed: int) -> Fit:
    """Sample the same model in Stan. Parameters are named as `maximum_likelihood` names them."""
    covariates = data.design[:, 1:]
    share = data.successes.sum() / data.trials.sum()
    given = {
        "n_years": len(data.years),
        "n_covariates": covariates.shape[1],
        "trials": data.trials,
        "successes": data.successes,
        "covariates": covariates,
    }
    level = float(np.log(share / (1 - share)))
    start = {"level": level, "slopes": np.zeros(covariates.shape[1]), "log_precision": 3.0}
    tuning = Tuning(acceptance=0.85, from_mode=True)
    fit = sample(
        "beta_binomial", given, start, engine, seed, summarise=_KEPT, keep=_KEPT, tuning=tuning
    )
    names = ["intercept", *data.covariates, "precision"]
    summaries = dict(zip(names, fit.summaries.values(), strict=True))
    columns = np.column_stack(list(fit.draws.values())).T
    return replace(fit, summaries=summaries, draws=dict(zip(names, columns, strict=True)))
