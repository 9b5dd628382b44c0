"""The solver's few outcomes against years that are simulated one by one. SIMULATED draws."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pinkfoot.dynamics.ipm import IpmRates
from pinkfoot.dynamics.ipm_draws import DEVIATES_A_YEAR, IpmDraws
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.strategy.harvest import long_run
from pinkfoot.strategy.quota_rule import advised_quota, strategy_for
from pinkfoot.strategy.settings import QuotaSet, StrategySettings


def posterior(months=0, crowding=0.0):
    """Survival and breeding trade off, as they do in a real fit."""
    z = np.random.default_rng(1).standard_normal((5, 2000))
    return IpmDraws.of(
        months,
        population=70_000 * np.exp(0.05 * z[0]),
        survival=0.94 + 0.012 * z[1],
        age_ratio_intercept=-1.9 - 0.08 * z[1] + 0.08 * z[2],
        age_ratio_slope=0.3 + 0.1 * z[3],
        crippling=0.06 * np.exp(0.3 * z[4]),
        crowding=crowding,
        mortality_variation=0.3,
        age_ratio_variation=0.4,
        process_error=0.03,
    )


CASES = [(draws, IpmTable.of(draws)) for draws in (posterior(), posterior(4, crowding=0.1))]


def tabled(table, birds, days, bag):
    """Return next May's possible populations and their chances."""
    outcomes, (noise,) = list(table.outcomes((np.array(birds),), days, bag)), table.noise
    populations = np.outer([each.population for each in outcomes], noise.values)
    return populations.ravel(), np.outer(table.chances, noise.probabilities).ravel()


@settings(max_examples=12)
@given(st.sampled_from(CASES), st.floats(30e3, 150e3), st.floats(0, 31), st.floats(0, 0.3))
def test_the_table_has_the_mean_spread_and_skew_of_simulated_years(case, birds, days, share):
    draws, table = case
    deviates = np.random.default_rng(2).standard_normal((DEVIATES_A_YEAR, 150, len(draws)))
    today = birds * draws.population / np.median(draws.population)
    simulated = draws.step(today, days, share * birds, deviates)
    populations, chances = tabled(table, birds, days, share * birds)
    mean = chances @ populations
    spread = np.sqrt(chances @ (populations - mean) ** 2)
    # The simulation's own errors are 0.03% of the mean, 0.5% of the spread and 0.05 of the skew.
    assert mean == pytest.approx(simulated.mean(), rel=0.003)
    assert spread == pytest.approx(simulated.std(), rel=0.03)
    skew = np.mean((simulated - simulated.mean()) ** 3) / simulated.std() ** 3
    assert chances @ (populations - mean) ** 3 / spread**3 == pytest.approx(skew, abs=0.25)


def test_projecting_at_the_medians_would_miss_the_growth_that_the_skew_adds():
    draws, table = CASES[0]
    (outcome, *_) = table.outcomes((np.array(60e3),), 8.0, 0.0)
    usual = np.exp(-1.9 + 0.3 * 0.8)
    assert outcome.expected - IpmRates(0.94, usual, 0).next_may(60e3, 0) == pytest.approx(
        900, abs=250
    )
    assert outcome.expected == pytest.approx(draws.expected(60e3, 8, 0).mean(), rel=0.003)


def test_a_later_hunt_takes_birds_that_have_had_less_time_to_die():
    assert IpmRates(0.88, 0.25, 0, 4).next_may(60, 8) == pytest.approx(
        0.88 * 75 - 0.88 ** (2 / 3) * 8
    )


@pytest.mark.parametrize("largest", [5_000, 15_000, 20_000])
def test_a_quota_too_small_to_hold_the_population_for_ever_still_has_a_strategy(largest):
    table, chosen = CASES[0][1], StrategySettings(quotas=QuotaSet(maximum=largest))
    quotas = advised_quota(chosen, table, (np.array([40e3, 60e3, 100e3]),), 8.0)
    assert quotas[0] == 0 < quotas[1] <= quotas[2] == largest
    strategy = strategy_for(chosen, table)
    assert long_run(strategy.problem, strategy.policy).probability.sum() == pytest.approx(1)


def test_the_table_follows_any_rate_that_depends_on_the_population():
    class Competing(IpmDraws):
        def usual_rates(self, may, thaw_days):
            rates = super().usual_rates(may, thaw_days)
            return rates._replace(survival=rates.survival ** (1 + may / 60_000))

    given = {"population": 60_000, "survival": 0.9, "age_ratio_intercept": np.log(0.25)}
    assert not IpmDraws.of(**given).density_dependent
    outcomes = IpmTable.of(Competing.of(**given)).outcomes((np.array(90_000.0),), np.array(8.0), 0)
    assert next(outcomes).population == pytest.approx(90_000 * 1.25 * 0.9**2.5)
