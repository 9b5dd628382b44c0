from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from pinkfoot.core.errors import InputError
from pinkfoot.decisions.grid import Grid
from pinkfoot.decisions.value_of_information import WEIGHTED, Performance
from pinkfoot.dynamics.harvest_rate import RateModels
from pinkfoot.dynamics.nine_models import MODELS
from pinkfoot.strategy.objectives import Objective
from pinkfoot.strategy.problem import HarvestProblem
from pinkfoot.strategy.value_of_information import compare_models, performance_table

TABLE = Performance(
    ("bold", "safe", "middle"),
    ("a", "b", "c"),
    np.array([[10.0, 0, 6], [4, 4, 4], [7, 3, 5]]),
)
tables = arrays(float, (3, 4), elements=st.floats(-100, 100)).map(
    lambda values: Performance(tuple("xyz"), tuple("abcd"), values)
)
weights = st.lists(st.floats(0.01, 1), min_size=4, max_size=4)


def test_a_table_by_hand():
    assert TABLE.regret.tolist() == [[0, 4, 0], [6, 0, 2], [3, 1, 1]]
    assert (TABLE.maximin(), TABLE.minimax_regret()) == ("safe", "middle")
    assert TABLE.expected([1, 2, 1]).tolist() == [4, 4, 4.5]
    assert TABLE.evpi([1, 2, 1]) == 6 - 4.5
    assert TABLE.evpxi([1, 2, 1], ["first", "rest", "rest"]) == 2.5 + 3 - 4.5


@given(tables, weights)
def test_finer_information_is_never_worth_less(table, weights):
    none, some, more = (table.evpxi(weights, groups) for groups in ("aaaa", "aabb", "aabc"))
    assert none == pytest.approx(0, abs=1e-9)
    assert np.diff([none, some, more, table.evpi(weights)]).min() >= -1e-9


@given(tables, weights)
def test_evpi_is_the_least_expected_regret(table, weights):
    regret = table.regret @ np.array(weights) / sum(weights)
    assert table.evpi(weights) == pytest.approx(regret.min(), abs=1e-9)


@pytest.mark.parametrize("bad", [[1, 1], [0, 0, 0], [2, -1, 0], [1, np.nan, 1], [np.inf, 1, 1]])
def test_bad_weights_are_refused(bad):
    with pytest.raises(InputError, match="3 weights"):
        TABLE.evpi(bad)


def test_bad_groups_and_gaps_are_refused():
    with pytest.raises(InputError, match="a group for each"):
        TABLE.evpxi([1, 1, 1], "ab")
    with pytest.raises(InputError, match="a number for each"):
        replace(TABLE, values=np.full((3, 3), np.nan))


def problem_for(weights):
    grid = Grid((np.linspace(0, 20e3, 5), np.linspace(0, 120e3, 25)), keep_alive=True)
    dynamics = RateModels(weights, (MODELS[2], MODELS[4]))
    return HarvestProblem(dynamics, grid, (0, 0.08, 0.16), Objective(60e3, 10e3, "bell", True))


@pytest.fixture(scope="module")
def compared():
    return compare_models(problem_for, {"M2": 3, "M4": 1}, years=10_000)


def test_any_model_set_does_best_under_its_own_strategy(compared):
    strategies, table = compared
    assert table.strategies == ("M2", "M4", WEIGHTED)
    assert strategies[WEIGHTED].problem.dynamics.weights == (0.75, 0.25)
    assert table.values.argmax(axis=0).tolist() == [0, 1]
    gains = [strategies[name].average_reward for name in table.models]
    assert table.values.diagonal() == pytest.approx(gains, rel=1e-3)


def test_one_year_is_the_reward_at_the_goal(compared):
    strategy = compared[0]["M4"]
    problem, state = strategy.problem, (np.array(0.0), np.array(60e3))
    days = np.array(problem.thaw_days.values)
    (outcome,) = problem.dynamics.outcomes(state, days, strategy.choose(state, days))
    reward = problem.objective.reward(outcome.population, outcome.harvest)
    table = performance_table({"s": strategy}, {"m": problem}, years=1)
    assert table.values[0, 0] == pytest.approx(problem.thaw_days.probabilities @ reward)


def test_a_strategy_for_other_actions_is_refused(compared):
    other = replace(problem_for((1, 0)), actions=(0, 0.1, 0.2))
    with pytest.raises(InputError, match="other actions"):
        performance_table(compared[0], {"other": other})
