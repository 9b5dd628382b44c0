"""Natural survival: its Beta distribution and its regressions (Johnson et al. 2014, 2.3.1).

Population is in thousands inside a regression, as in the paper's equation 12.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import year_spans
from pinkfoot.estimation.sub_models.estimates import (
    ClassicalFit,
    Estimate,
    complete_rows,
    design_matrix,
    next_year,
)
from pinkfoot.monitoring.table import Monitoring

Timing = Literal["authors", "reviewers"]


def natural_survival(annual_survival: Floats, hunting_share: float = 0.5) -> Floats:
    """Return θ = S / (1 - h), where hunting causes a share of all deaths (equations 1 and 2)."""
    return annual_survival / (1 - hunting_share * (1 - annual_survival))


def in_census_year(survival: Floats) -> Floats:
    """Move February-to-February survival to the year from November: θ[t]^¼ · θ[t+1]^¾."""
    return np.asarray(survival**0.25 * next_year(survival) ** 0.75)


def survival_series(table: Monitoring, timing: Timing, hunting_share: float = 0.5) -> Floats:
    """Return θ for each row: moved to the census year by the authors, unmoved by the reviewers."""
    survival = natural_survival(table["annual_survival"], hunting_share)
    return in_census_year(survival) if timing == "authors" else survival


def survival_regression(
    table: Monitoring, covariates: Sequence[str], timing: Timing
) -> ClassicalFit:
    """Regress logit θ on "thaw_days" and perhaps "population" by least squares (equation 10).

    The authors pair survival from November of year t with the May that falls within it, t + 1.
    The reviewers pair each row of the table as it stands. Years that lack either covariate are
    left out of both regressions, so that their AICs compare.
    """
    from statsmodels.regression.linear_model import OLS

    survival = survival_series(table, timing)
    days = next_year(table["thaw_days"]) if timing == "authors" else table["thaw_days"]
    needs = "annual survival, thaw days and a count"
    rows = complete_rows(table.years, needs, survival, days, table.census)
    values = _inside_zero_and_one(table, survival, rows)
    known = {"thaw_days": days[rows], "population": table.census[rows] / 1000}
    fit = OLS(np.log(values / (1 - values)), design_matrix(known, covariates, len(rows))).fit()
    columns = zip(fit.params, fit.bse, *fit.conf_int().T, fit.pvalues, strict=True)
    estimates = [Estimate(*map(float, column)) for column in columns]
    return ClassicalFit(
        years=tuple(table.years[rows].tolist()),
        parameters=dict(zip(["intercept", *covariates], estimates, strict=True)),
        aic=float(fit.aic + 2),  # statsmodels does not count the residual variance
    )


def survival_distribution(
    table: Monitoring, method: Literal["moments", "likelihood"], timing: Timing = "reviewers"
) -> ClassicalFit:
    """Fit θ ~ Beta(alpha, beta). Both sources print the fit to the unmoved series, the default."""
    survival = survival_series(table, timing)
    rows = complete_rows(table.years, "annual survival", survival)
    values = _inside_zero_and_one(table, survival, rows)
    shapes, errors = (_by_moments if method == "moments" else _by_likelihood)(values)
    alpha, beta = map(Estimate.positive, shapes, errors)
    return ClassicalFit(tuple(table.years[rows].tolist()), {"alpha": alpha, "beta": beta})


def _inside_zero_and_one(table: Monitoring, survival: Floats, rows: np.ndarray) -> Floats:
    values: Floats = survival[rows]
    if (extreme := (values <= 0) | (values >= 1)).any():
        years = year_spans(table.years[rows][extreme].tolist())
        raise InputError(f"survival is exactly 0 or 1 in {years}, which the model rules out")
    if np.ptp(values) < 1e-6:
        raise InputError("survival is the same in every year, so there is no variation to fit")
    return values


def _moment_shapes(values: Floats) -> Floats:
    mean = values.mean()
    precision = mean * (1 - mean) / values.var(ddof=1) - 1
    return np.array([mean * precision, (1 - mean) * precision])


def _by_moments(values: Floats) -> tuple[Floats, Floats]:
    """Return the shapes that match the mean and variance, with jackknife standard errors."""
    shapes = _moment_shapes(values)
    if shapes.min() <= 0:
        raise InputError("survival varies more than any Beta distribution does")
    with np.errstate(all="ignore"):
        without = np.array([_moment_shapes(np.delete(values, i)) for i in range(len(values))])
        return shapes, np.sqrt((len(values) - 1) * without.var(axis=0))


def _by_likelihood(values: Floats) -> tuple[Floats, Floats]:
    """Return the likeliest shapes, with standard errors from the Fisher information."""
    from scipy import special, stats

    try:
        shapes = np.array(stats.beta.fit(values, floc=0, fscale=1)[:2])
    except stats.FitError:
        raise InputError("the likelihood of the Beta distribution has no clear maximum") from None
    information = np.diag(special.polygamma(1, shapes)) - special.polygamma(1, shapes.sum())
    return shapes, np.sqrt(np.diag(np.linalg.inv(len(values) * information)))
