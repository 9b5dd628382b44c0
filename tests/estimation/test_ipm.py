"""The IPM on SIMULATED tables whose truth is known. benchmarks/ipm_coverage.py has replicates."""

import logging

import numpy as np
import pytest
from ipm_fits import COMPLETE, SHORT, changed, fitted
from scipy.stats import norm
from simulated import TRUTH

from pinkfoot.dynamics.ipm import IpmRates
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.estimation.ipm.data import STREAMS
from pinkfoot.estimation.ipm.priors import PARAMETERS
from pinkfoot.estimation.ipm.scales import to_scale
from pinkfoot.estimation.ipm.variants import IpmForm

# In posterior standard deviations. A sound model passes with all 20 parameters 99 times in 100.
FAR = norm.isf(0.01 / 2 / len(TRUTH))
NAN = np.nan


@pytest.fixture(scope="module")
def fit():
    return fitted(COMPLETE.table)


@pytest.fixture(scope="module")
def sparse():
    """May counts, young, Danish bags and thaw days, each with gaps, and no other stream."""
    kept = {"may_count", "proportion_young", "harvest_denmark", "thaw_days"}
    absent = set(SHORT.table.columns) - kept
    table = changed(
        SHORT.table,
        **dict.fromkeys(absent),
        may_count={1993: NAN, 1997: NAN},
        proportion_young={1991: NAN},
        harvest_denmark={1994: NAN, 1995: 0},
        thaw_days={1992: NAN},
    )
    return fitted(table, crippling=(0.3, 0.4))


def errors_in_sds(fit, truth):
    draws = np.log(fit.may_population)
    return np.abs(draws.mean(axis=0) - np.log(truth)) / draws.std(axis=0)


@pytest.mark.parametrize("name", IpmForm().parameters)
def test_each_parameter_is_recovered(fit, name):
    found = fit.parameters[name]
    values = np.array([found.lower, found.median, found.upper, TRUTH[name]])
    lower, median, upper, truth = to_scale(values, PARAMETERS[name].scale)
    assert abs(median - truth) < FAR * (upper - lower) / (2 * 1.96)


def test_the_population_is_recovered_better_than_by_either_count(fit):
    assert errors_in_sds(fit, COMPLETE.may).max() < FAR
    estimates = [COMPLETE.table[name] for name in ("may_count", "may_estimate")]
    *counts, model = (
        np.mean(np.log(birds / COMPLETE.may) ** 2)
        for birds in (*estimates, fit.series["may_population"].median)
    )
    assert model < min(counts)


def test_complete_data_settle_all_but_the_vulnerability_of_young(fit):
    for name in ("survival", "crippling", "age_ratio_intercept", "age_ratio_slope"):
        assert fit.overlap[name].rests_on == "data", name
    assert fit.overlap["vulnerability"].width_ratio > 0.8


def test_every_stream_is_checked_and_sound_data_raise_no_alarm_on_the_latest_year(fit):
    assert fit.checks.keys() == STREAMS.keys() - {"census", "harvest_total"} | {"unexplained"}
    for name, check in fit.checks.items():
        assert check.p_values.keys() == {"level", "scatter", "worst", "runs"}, name
        assert all(0.001 < p < 0.999 for p in check.p_values.values()), name
    assert not [text for text in fit.warnings if "advice" in text or "lack" in text]


def test_the_strategy_steps_forward_as_the_stan_program_does(fit):
    median = {name: band.median for name, band in fit.series.items()}
    rates = IpmRates(median["survival"], median["age_ratio"], median["crippling"])
    stepped = rates.next_may(median["may_population"][:-1], median["harvest"])
    stepped *= 1 + median["unexplained"]
    # Medians do not quite multiply. Leaving out the bag or natural deaths would cost over 5%.
    assert stepped == pytest.approx(median["may_population"][1:], rel=0.015)


@pytest.mark.slow
def test_missing_cells_and_streams_are_estimated_with_wider_intervals(sparse):
    assert sparse.checks.keys() == {
        "may_count",
        "proportion_young",
        "harvest_denmark",
        "unexplained",
    }
    assert errors_in_sds(sparse, SHORT.may).max() < FAR
    width = np.log(sparse.may_population).std(axis=0)
    assert width[-1] > width[-2]
    days = sparse.series["thaw_days"]
    assert days.years[days.upper > days.lower].tolist() == [1992]
    assert sparse.series["harvest_denmark"].at(1995).upper == 0


@pytest.mark.slow
def test_what_no_stream_measures_keeps_the_prior_that_was_set(sparse):
    crippling = sparse.parameters["crippling"]
    # The Monte Carlo error of these limits is about 0.002.
    assert (crippling.lower, crippling.upper) == pytest.approx((0.3, 0.4), abs=0.01)
    for name in ("crippling", "vulnerability", "denmark_share", "november_count_error"):
        assert sparse.overlap[name].rests_on == "prior", name


@pytest.mark.slow
def test_the_gaps_are_named(sparse):
    assert sparse.warnings[0].startswith("There is no May count or mark-resight estimate for 1997")
    assert (
        "The data lack the Norwegian bag of 1990–1996, the Danish bag of 1994, the "
        "proportion of young of 1991 and the number of thaw days of 1992."
    ) in " ".join(sparse.warnings)


def test_a_fit_from_the_cache_is_not_announced(fit, caplog):
    with caplog.at_level(logging.INFO, "pinkfoot"):
        again = fitted(COMPLETE.table)
    assert np.array_equal(again.may_population, fit.may_population)
    assert not caplog.records


def test_the_residual_error_matches_a_simulated_year():
    draws = IpmDraws.of(**TRUTH | {"process_error": 0})
    random, size = np.random.default_rng(1), 200_000
    usual = np.exp(TRUTH["age_ratio_intercept"] + TRUTH["age_ratio_slope"] * 0.8)
    ratio = usual * random.lognormal(0, TRUTH["age_ratio_variation"], size)
    deviation = random.normal(0, TRUTH["mortality_variation"], size) * np.e / (np.e - 1)
    survival = TRUTH["survival"] ** np.log1p((np.e - 1) * np.exp(deviation))
    steady_bag = 1 + usual - 1 / TRUTH["survival"]
    spread = np.log(IpmRates(survival, ratio, 0).next_may(1, steady_bag)).std()
    assert draws.equivalent_residual_sd(8) == pytest.approx(spread, rel=0.01)
