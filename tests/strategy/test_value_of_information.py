"""Each goose strategy evaluated under each model."""

import numpy as np
import pytest

from benchmarks.problems import average_reward
from pinkfoot.decisions.grid import Grid
from pinkfoot.decisions.value_of_information import WEIGHTED
from pinkfoot.dynamics.harvest_rate import RateModels
from pinkfoot.dynamics.nine_models import MODELS
from pinkfoot.strategy.harvest import compare_models, performance_table
from pinkfoot.strategy.problem import HarvestProblem
from pinkfoot.strategy.settings import Objective


def problem_for(weights):
    grid = Grid((np.linspace(0, 20e3, 5), np.linspace(0, 120e3, 25)), keep_alive=True)
    dynamics = RateModels(weights, (MODELS[2], MODELS[4]))
    return HarvestProblem(
        dynamics,
        grid,
        (0, 0.08, 0.16),
        Objective(goal=60_000, width=10_000, shape="bell", values_harvest=True),
    )


@pytest.fixture(scope="module")
def compared():
    return compare_models(problem_for, {"M2": 3, "M4": 1}, years=10_000)


def test_any_model_set_does_best_under_its_own_strategy(compared):
    strategies, table = compared
    assert table.strategies == ("M2", "M4", WEIGHTED)
    assert strategies[WEIGHTED].problem.dynamics.weights == (0.75, 0.25)
    assert table.values.argmax(axis=0).tolist() == [0, 1]
    gains = [average_reward(strategies[name]) for name in table.models]
    assert table.values.diagonal() == pytest.approx(gains, rel=1e-3)


def test_one_year_is_the_reward_at_the_goal(compared):
    strategy = compared[0]["M4"]
    problem, state = strategy.problem, (np.array(0.0), np.array(60e3))
    days = np.array(problem.thaw_days.values)
    (outcome,) = problem.dynamics.outcomes(state, days, strategy.choose(state, days))
    reward = problem.objective.reward(outcome.population, outcome.harvest)
    table = performance_table({"s": strategy}, {"m": problem}, years=1)
    assert table.values[0, 0] == pytest.approx(problem.thaw_days.probabilities @ reward)
