"""The harvest strategy against QuantEcon, with its objective, forecast and tree."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from quantecon_peer import DiscreteDP, needs_quantecon
from scipy import stats

from benchmarks.problems import average_reward
from pinkfoot.core.errors import InputError
from pinkfoot.decisions.grid import Grid, stretched_axis
from pinkfoot.decisions.solver import taken
from pinkfoot.dynamics.ipm import IpmParameters
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.dynamics.outcomes import Discrete
from pinkfoot.strategy.classification_tree import fit_tree
from pinkfoot.strategy.harvest import long_run, solve_strategy
from pinkfoot.strategy.model import Forecast
from pinkfoot.strategy.problem import GridProblem, HarvestProblem
from pinkfoot.strategy.settings import Objective

SMALL = HarvestProblem(
    WeightedModels((1 / 9,) * 9),
    Grid((np.arange(0, 24_001, 8_000.0), np.arange(20_000, 100_001, 5_000.0))),
    (0, 5_000, 10_000, 20_000),
    Objective(goal=60_000, width=10_000, values_harvest=True),
    Discrete((0, 8, 20), (0.2, 0.7, 0.1)),
)


def hat(points, axis):
    """Interpolation weights by another route than the grid's own."""
    return np.stack([np.interp(points, axis, unit) for unit in np.eye(len(axis))], axis=-1)


def whole_problem(problem):
    """Write out rewards and transitions with the thaw days as part of the state."""
    young_axis, adult_axis = problem.grid.axes
    young_noise, adult_noise = (
        np.mean([hat(axis * factor, axis) for factor in noise.values], axis=0)
        for axis, noise in zip(problem.grid.axes, problem.dynamics.noise, strict=True)
    )
    days, young, adults, quota = np.meshgrid(
        problem.thaw_days.values, young_axis, adult_axis, problem.actions, indexing="ij"
    )
    rewards, transitions = 0, 0
    for model in problem.dynamics.models:
        next_young, next_adults = model.step(young, adults, days, quota)
        rewards += quota / (1 + np.exp(abs(next_young + next_adults - 60_000) / 1000 - 10)) / 9
        transitions += np.einsum(
            "d,...y,...a->...dya",
            problem.thaw_days.probabilities / 9,
            hat(next_young, young_axis) @ young_noise,
            hat(next_adults, adult_axis) @ adult_noise,
        )
    size, actions = quota[..., 0].size, len(problem.actions)
    return rewards.reshape(size, actions), transitions.reshape(size, actions, size)


@needs_quantecon
def test_the_strategy_is_quantecons_as_its_discount_vanishes():
    rewards, transitions = whole_problem(SMALL)
    discount = 1 - 1e-7
    theirs = DiscreteDP(rewards, transitions, discount).solve("policy_iteration")
    ours = solve_strategy(SMALL)
    assert ours.policy.ravel().tolist() == theirs.sigma.tolist()
    assert average_reward(ours) == pytest.approx((1 - discount) * theirs.v.mean(), rel=1e-5)
    shares = long_run(SMALL, ours.policy).probability.ravel()
    assert shares == pytest.approx(theirs.mc.stationary_distributions[0], abs=1e-9)


def test_the_long_run_reward_is_the_solvers_gain():
    strategy = solve_strategy(SMALL)
    run = long_run(SMALL, strategy.policy)
    assert run.mean(taken(GridProblem(SMALL).rewards, strategy.policy)) == pytest.approx(
        average_reward(strategy), rel=1e-7
    )


def test_choosing_at_grid_states_gives_the_policy():
    strategy = solve_strategy(SMALL)
    chosen = strategy.choose(SMALL.grid.states, np.array(SMALL.thaw_days.values)[:, None])
    assert (chosen == np.array(SMALL.actions)[strategy.policy]).all()


def test_a_state_off_the_grid_is_refused():
    with pytest.raises(InputError, match="outside the grid"):
        solve_strategy(SMALL).choose((np.array(8_000.0), np.array(100_001.0)), 8)


@pytest.mark.parametrize("survival", [0.6, 0.8, 0.83, 0.86, 0.99])
def test_shrinking_steady_and_growing_populations_all_solve(survival):
    problem = HarvestProblem(
        IpmParameters(survival, 0.02, -1.825, 0.312, 0.13),
        Grid((stretched_axis(1000, 120_000, 240_000),), keep_alive=True),
        tuple(range(0, 50_001, 2_000)),
        Objective(goal=60_000, width=10_000),
    )
    quotas = solve_strategy(problem).choose((np.array([0.0, 500, 20_000, 230_000]),), 8)
    assert quotas[:3].tolist() == [0, 0, 0]
    if survival > 0.83:  # then it does not shrink unhunted
        assert quotas[3] == 50_000


def test_a_huge_problem_is_refused_before_it_is_built():
    axis = np.arange(3000.0)
    huge = HarvestProblem(SMALL.dynamics, Grid((axis, axis)), SMALL.actions, SMALL.objective)
    with pytest.raises(InputError, match="the limit is"):
        solve_strategy(huge)


def test_utility_halves_at_the_width():
    edges = np.array([50_000.0, 70_000.0])
    assert Objective(goal=60_000, width=10_000).utility(edges) == pytest.approx(0.5)
    assert Objective(goal=60_000, width=10_000, shape="bell").utility(edges) == pytest.approx(
        np.exp(-0.5)
    )


@given(st.floats(0.01, 0.99), st.floats(100, 1e6), st.floats(0.01, 1))
def test_a_single_forecast_is_lognormal(probability, median, log_sd):
    forecast = Forecast(np.ones(1), np.array([median]), np.array([log_sd]))
    expected = stats.lognorm(log_sd, scale=median).ppf(probability)
    assert forecast.quantile(probability) == pytest.approx(expected, rel=1e-6)


def test_an_extinct_population_is_forecast_at_zero():
    assert Forecast(np.ones(1), np.zeros(1), np.array([0.1])).quantile(0.975) == 0
    half = Forecast(np.full(2, 0.5), np.array([0, 60_000.0]), np.full(2, 0.1))
    assert [round(half.quantile(p)) for p in (0.025, 0.75)] == [0, 60_000]


def test_the_tree_recovers_a_rule_with_thresholds():
    a, b = np.meshgrid(np.arange(10.0), np.arange(10.0))
    tree = fit_tree({"a": a, "b": b}, np.where(a < 4, 0, np.where(b < 7, 5, 9)))
    assert tree.agreement == 1
    assert (tree.root.variable, tree.root.threshold, tree.root.yes) == ("a", 3.5, 0)
    assert tree.action({"a": 4, "b": 7}) == 9
