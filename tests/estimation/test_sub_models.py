"""The survival and beta-binomial fits, against printed coefficients and simulated truths."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.special import expit

from pinkfoot.assessment.fitting.sub_models import REPRODUCTION_MODELS, fitted, survival_fits
from pinkfoot.core.errors import InputError
from pinkfoot.core.project import bundled
from pinkfoot.estimation.sub_models.beta_binomial import Trials, maximum_likelihood, posterior
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.engines import resolve_engine


def test_the_reviewers_survival_regression_is_as_printed():
    fit = survival_fits(read_monitoring(bundled("data", "review-2013.csv")))["reviewers_density"]
    assert round(fit["intercept"], 3) == 4.114
    assert (round(fit["thaw_days"], 4), round(fit["population"], 4)) == (0.0488, -0.0366)


def test_both_beta_binomial_fits_recover_simulated_parameters():
    random, years = np.random.default_rng(1), 120
    truth = {"intercept": -1.5, "thaw_days": 0.05, "adults": -0.015, "precision": 60}
    days, adults = random.uniform(0, 25, years), random.uniform(20, 80, years)
    share = expit(truth["intercept"] + truth["thaw_days"] * days + truth["adults"] * adults)
    geese = random.integers(20_000, 90_000, years)
    young = random.binomial(geese, random.beta(60 * share, 60 * (1 - share)))
    data = Trials(np.arange(years), young, geese, {"thaw_days": days, "adults": adults})
    sampled = posterior(data, resolve_engine("stanli"), 1)
    for estimates in (maximum_likelihood(data).parameters, sampled.summaries):
        for name, true in truth.items():
            assert abs(estimates[name].mean - true) < 3.5 * estimates[name].sd < abs(true), name


def test_counts_with_no_extra_variation_put_the_precision_at_its_bound():
    fit = maximum_likelihood(Trials(np.arange(8), np.array([7, 8] * 4), np.full(8, 31), {}))
    assert expit(fit["intercept"]) == pytest.approx(7.5 / 31, abs=1e-4)
    assert fit["precision"] == pytest.approx(1e5)
    assert np.isnan(fit.parameters["precision"].sd)


def test_a_slope_that_runs_to_infinity_is_refused():
    young, warm = np.array([300, 100, 250, 120, 200, 1000]), np.array([0.0, 0, 0, 0, 0, 20])
    with pytest.raises(InputError, match="no clear maximum"):
        maximum_likelihood(Trials(np.arange(6), young, np.full(6, 1000), {"thaw_days": warm}))


def column(*extremes, low, high):
    cell = st.one_of(st.floats(low, high), st.floats(low, high), st.sampled_from(extremes))
    return st.lists(cell, min_size=12, max_size=12).map(np.array)


@pytest.mark.filterwarnings("error")
@settings(phases=[Phase.generate])  # shrinking 48 cells takes minutes
@given(
    st.fixed_dictionaries(
        {
            "thaw_days": column(np.nan, 0, 31, low=0, high=31),
            "november_count": column(np.nan, 0, 1, low=1000, high=500_000).map(np.rint),
            "proportion_young": column(np.nan, 0, 1, low=0.01, high=0.4),
            "annual_survival": column(np.nan, np.nan, 1, low=0.3, high=0.99),
        }
    )
)
def test_any_table_gives_finite_estimates_or_a_reason(columns):
    table = Monitoring(np.arange(2000, 2012), columns)
    fits = list(fitted(survival_fits(table)).values())
    for trials in REPRODUCTION_MODELS.values():
        with suppress(InputError):
            fits.append(maximum_likelihood(trials(table)))
    for fit in fits:
        assert all(np.isfinite(estimate.mean) for estimate in fit.parameters.values())
