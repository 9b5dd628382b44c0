import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from workspace import data_copy, edit

import pinkfoot
from pinkfoot.assessment.advice import advise
from pinkfoot.assessment.annual.decision_analysis import (
    decision_table,
    long_run_summary,
    sensitivity,
)
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.records import load_inputs
from pinkfoot.core.errors import InputError
from pinkfoot.strategy.harvest import solve_strategy
from pinkfoot.strategy.quota_rule import advised_quota, problem_for, strategy_for
from pinkfoot.strategy.settings import GridSettings
from pinkfoot.strategy.simulation import simulate

EDITIONS = [(2016, "nine"), (2019, "nine"), (2019, "ipm")]


def test_2016_gives_the_published_quota_from_computed_weights():
    advice = pinkfoot.quota(2016)
    assert (advice.quota, advice.norway, advice.denmark) == (25_000, 7_500, 17_500)
    assert (advice.model, advice.source) == ("nine", "data")
    assert load_inputs(2016).settings.published.weights is None


def test_2019_gives_the_published_quota_and_owns_up_to_its_near_tie():
    advice = pinkfoot.quota()
    assert (advice.year, advice.model, advice.source) == (2019, "ipm", "published")
    assert (advice.quota, advice.norway, advice.denmark) == (22_000, 6_600, 15_400)
    assert advice.near_tie == 23_000
    # Printed to the nearest 100, from inputs whose own rounding moves it by as much again.
    predicted = advice.predicted
    assert (predicted.median, predicted.lower, predicted.upper) == pytest.approx(
        (64_900, 50_300, 83_700), abs=100
    )
    assert pinkfoot.quota(2019, model="nine").quota == 40_000


@pytest.mark.parametrize(("year", "model"), EDITIONS)
@pytest.mark.parametrize("grid", [{"steps_to_goal": 60}, {"goals_to_top": 6}])
@pytest.mark.slow
def test_a_finer_or_wider_grid_leaves_the_advice_unchanged(year, model, grid):
    inputs = load_inputs(year, model=model)
    fitted = fitted_model(inputs)
    other = inputs.settings.model_copy(update={"grid": GridSettings(**grid)})
    assert problem_for(other, fitted.dynamics).grid.size > (
        problem_for(inputs.settings, fitted.dynamics).grid.size
    )
    moved = advised_quota(other, fitted.dynamics, fitted.state(), fitted.thaw_days)
    assert moved == advise(inputs, fitted).quota


def test_a_state_beyond_the_grid_widens_it(tmp_path):
    data = data_copy(tmp_path)
    edit(
        data / "settings" / "2019.toml",
        "maximum = 50000\nstep = 1000",
        "maximum = 400000\nstep = 5000",
    )
    advice = pinkfoot.quota(2019, data, population=300_000)
    assert 50_000 < advice.predicted.median < 70_000
    assert advice.quota > 280_000


@pytest.mark.parametrize("survival", [0.6, 0.86, 0.93])
def test_the_rule_for_huge_populations_agrees_with_solving(survival):
    inputs = load_inputs(2019)
    dynamics = replace(fitted_model(inputs).dynamics, survival=survival)
    state = (np.array([160_000.0, 230_000.0]),)
    solved = solve_strategy(problem_for(inputs.settings, dynamics, state)).choose(state, 8)
    assert solved.tolist() == advised_quota(inputs.settings, dynamics, state, 8).tolist()


@pytest.mark.parametrize(("year", "largest"), [(2016, 30_000), (2019, 50_000)])
def test_the_extremes_close_the_season_or_warn_that_the_quota_falls_short(year, largest):
    assert [pinkfoot.quota(year, population=n).quota for n in (0, 2_000, 30_000)] == [0, 0, 0]
    huge = pinkfoot.quota(year, population=2_000_000)
    assert huge.quota == largest
    assert any("does not stop the population from growing" in w for w in huge.warnings)


@given(st.floats(0, 1e6), st.floats(0, 20_000), st.floats(0, 31))
def test_more_geese_never_lower_the_ipm_quota(population, more, days):
    inputs = load_inputs(2019)
    state = (np.array([population, population + more]),)
    low, high = advised_quota(inputs.settings, fitted_model(inputs).dynamics, state, days)
    assert low <= high


def test_predicting_at_the_quota_repeats_the_advice():
    assert pinkfoot.predict(25_000, 2016).predicted == pinkfoot.quota(2016).predicted
    assert pinkfoot.predict(0, 2016).predicted.median > pinkfoot.quota(2016).predicted.median
    assert "more birds than there are" in pinkfoot.predict(500_000, 2016).warnings[0]


def test_the_decision_table_is_ordered_and_its_chances_add_up():
    inputs = load_inputs(2019)
    fitted = fitted_model(inputs)
    rows = decision_table(inputs, fitted, 22_000)
    quotas = [row.quota for row in rows]
    assert quotas == [0, 10_000, 20_000, 22_000, 28_000, 30_000, 40_000, 50_000]
    assert max(rows, key=lambda row: row.within).quota == 28_000
    assert all(row.below + row.within + row.above == pytest.approx(1) for row in rows)
    assert np.all(np.diff([row.below for row in rows]) > 0)
    # Φ(ln(50/64.9)/0.13) and 1 - Φ(ln(70/64.9)/0.13)
    assert (rows[3].below, rows[3].above) == pytest.approx((0.022, 0.281), abs=0.002)
    moves = sensitivity(inputs, fitted)
    assert (moves.populations[0], moves.populations[-1]) == (66_800, 86_600)
    assert moves.quotas[0] < moves.quotas[2] == 22_000 < moves.quotas[-1]


def test_the_long_run_agrees_with_a_simulation_off_the_grid():
    inputs = load_inputs(2019)
    fitted = fitted_model(inputs)
    rule = strategy_for(inputs.settings, fitted.dynamics).choose
    years = list(simulate(fitted.dynamics, rule, (np.full(1000, 60_000.0),), 60, seed=1))[20:]
    quotas = np.array([quota for quota, _ in years])
    exact = long_run_summary(inputs.settings, fitted)
    error = quotas.mean(axis=0).std() / np.sqrt(1000)
    assert exact.mean_quota == pytest.approx(quotas.mean(), abs=4 * error)
    assert exact.quota_shares.sum() == pytest.approx(1)
    assert not exact.escapes


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"young": 10_000}, "both young and adults"),
        ({"young": 1, "adults": 2, "population": 3}, "not both"),
        ({"population": 76.5}, "whole birds"),
        ({"population": -1}, "from 0 to"),
        ({"population": float("nan")}, "from 0 to"),
        ({"days": 40}, "0 to 31"),
        ({"days": float("nan")}, "0 to 31"),
        ({"weights": [0.5, 0.5]}, "need 9"),
        ({"weights": [0.1] * 9}, "sum to 0.9"),
        ({"weights": [-1, 2, *[0] * 7]}, "zero or more"),
        ({"model": "ipm", "young": 1, "adults": 2}, "belong to the nine models"),
        ({"model": "IPM"}, "must be"),
        ({"year": 2017}, "proportion of young in 2016"),
        ({"year": 2030}, "covers 1990–2019"),
    ],
)
def test_bad_arguments_are_explained(arguments, cause):
    with pytest.raises(InputError, match=cause):
        pinkfoot.quota(**arguments)


def test_a_number_that_looks_like_thousands_is_flagged():
    assert "76 thousand" in pinkfoot.quota(population=76).warnings[0]
    assert "22 thousand" in pinkfoot.predict(22).warnings[0]


@pytest.mark.parametrize("slight", [1e-5, 1e-3])
def test_a_slight_weight_on_a_crash_neither_trips_the_solver_nor_closes_the_season(slight):
    weights = [0, 0, 0, 0, 0, 0, 1 - slight, 0, slight]
    assert pinkfoot.quota(2016, population=120_000, weights=weights).quota == 30_000


def test_a_quota_that_waits_for_next_year_says_so():
    advice = pinkfoot.quota(2016, population=91_000, days=8)
    assert advice.quota < 30_000
    assert "gains more by waiting" in advice.warnings[-1]


def test_a_wide_utility_never_pays_for_shooting_birds_that_are_not_there(tmp_path):
    data = data_copy(tmp_path)
    settings = 'model = "nine"\n[objective]\nshape = "bell"\nwidth = 50000\nvalues_harvest = true\n'
    (data / "settings" / "2016.toml").write_text(settings, encoding="utf-8")
    advice = pinkfoot.quota(2016, data, young=2_000, adults=18_000)
    assert advice.quota == 0 and advice.predicted.median > 20_000


@pytest.mark.parametrize("year", [2016, 2019])
def test_a_prediction_has_the_chances_that_its_interval_implies(year, cli):
    found = json.loads(cli("predict", "--harvest", 15_000, "--year", year, "--json").stdout)
    assert sum(found["chances"].values()) == pytest.approx(1)
    assert (found["chances"]["above"] > 0.5) == (found["predicted"]["median"] > 70_000)
    at_limit = pinkfoot.predict(22_000, 2019)  # whose lower limit is 50,300
    assert at_limit.chances.below == pytest.approx(0.025, abs=0.004)
    assert "Chances: 2% below the acceptable range, 70% within it and 28% above" in str(at_limit)
