"""Does the IPM project the growth that it fitted, and predict years that it has not seen?"""

from dataclasses import replace

import numpy as np
import pytest
from ipm_fits import COMPLETE, SHORT, fitted
from simulated import TRUTH

from pinkfoot.assessment.records import load_inputs
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.estimation.ipm.hindcast import hindcast

REAL = load_inputs(2019).table


@pytest.mark.parametrize(
    "table", [REAL, COMPLETE.table, SHORT.table], ids=["real", "long", "short"]
)
@pytest.mark.slow
def test_a_sound_fit_is_not_named_as_a_steady_error(table):
    fit = fitted(table)
    assert fit.hindcast.lower < 0 < fit.hindcast.upper
    assert "steadily" not in " ".join(fit.warnings)


@pytest.mark.parametrize("error", [0, 0.01, -0.01])
def test_the_gap_and_its_interval_are_those_of_a_known_error_in_growth(error):
    """One record cannot show an error of 1% a year, so each draw is a SIMULATED record."""
    random, shape = np.random.default_rng(1), (2000, 100)
    days, killed = random.uniform(0, 20, shape[1]), random.uniform(0.05, 0.2, shape[1])
    usual = TRUTH["age_ratio_intercept"] + TRUTH["age_ratio_slope"] * days / 10
    ratio = random.lognormal(usual, TRUTH["age_ratio_variation"], shape)
    deviation = random.normal(0, TRUTH["mortality_variation"], shape) * np.e / (np.e - 1)
    survival = TRUTH["survival"] ** np.log1p((np.e - 1) * np.exp(deviation))
    growth = survival * (1 + ratio - killed) + error
    may = 50_000 * np.cumprod(np.column_stack([np.ones(shape[0]), growth]), axis=1)
    draws = IpmDraws.of(**TRUTH, population=may[:, -1])
    found = hindcast(
        draws, may, np.broadcast_to(days, shape), killed * may[:, :-1], np.full(shape, error)
    )
    # Four standard errors. Those of a normal's median and 95% limits are 1.25 and 2.67 sd / √n.
    sd = growth.mean(axis=1).std()
    of_median, of_limit = 4 * np.array([1.25, 2.67]) * sd / np.sqrt(shape[0])
    assert found.gap == pytest.approx(error, abs=of_median)
    assert found.fitted == pytest.approx(growth.mean() - 1, abs=of_median)
    assert found.projected == pytest.approx(growth.mean() - 1 - error, abs=of_median)
    limits = (error - 1.96 * sd, error + 1.96 * sd)
    assert (found.lower, found.upper) == pytest.approx(limits, abs=of_limit)


def test_the_solvers_own_outcomes_give_the_hindcasts_growth():
    fit = fitted(COMPLETE.table)
    median = {name: band.median for name, band in fit.series.items()}
    start, kill = median["may_population"][:-1], median["harvest"] / (1 - median["crippling"])
    table = IpmTable.of(replace(fit.projection, crippling=0 * fit.projection.crippling))
    (outcome, *_) = table.outcomes((start,), median["thaw_days"], kill)
    # Medians do not quite multiply. Projecting with the median age ratio would cost 1%.
    assert np.mean(outcome.expected / start) - 1 == pytest.approx(fit.hindcast.projected, abs=0.003)


@pytest.mark.slow
def test_a_prior_that_the_counts_contradict_is_named_as_a_steady_error():
    fit = fitted(REAL, survival=(0.925, 0.935))
    assert fit.hindcast.gap > 0.03
    assert any("steadily grown" in text and "probably too small" in text for text in fit.warnings)


def test_one_die_off_is_no_steady_error():
    draws = fitted(SHORT.table).projection
    may, nothing = np.full((len(draws), 11), 5e4), np.zeros((len(draws), 10))
    rates = draws.mean_rates(5e4, 0)
    kill = (rates.summer(5e4) - 5e4 / rates.survival)[:, None] + nothing
    may[:, -1] = 2e4
    change = np.array([[0.01, -0.01] * 4 + [0.01, -0.9]])
    found = hindcast(draws, may, nothing, kill, change)
    assert found.upper < 0 and not found.is_one_sided
