"""What a solved problem tells its user."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats
from small_problems import from_arrays, random_arrays, stock

import pinkfoot


@pytest.fixture(scope="module")
def strategy():
    return pinkfoot.solve({"slow": stock(0.5), "fast": stock(0.9)})


def test_between_the_nodes_the_choice_is_made_at_the_state_itself():
    problem = pinkfoot.Problem(
        states={"x": [0, 10]},
        actions={"a": [0, 3, 4, 10]},
        step=lambda x: {"x": x},
        reward=lambda x, a: -((x - a) ** 2),
        discount=0.5,
    )
    best = pinkfoot.solve(problem).at(x=3.4)
    assert (best.a, best.runner_up_a) == (3, 4)
    assert best.lead == pytest.approx(0.6**2 - 0.4**2)


def test_the_long_run_is_the_stationary_distribution():
    rewards, chances = random_arrays(1)
    found = pinkfoot.solve(from_arrays(rewards, chances, discount=0.9))
    table = found.long_run()
    np.testing.assert_allclose(table.share @ chances[range(4), table.a], table.share, atol=1e-10)
    assert found.average_reward == pytest.approx(table.share @ rewards[range(4), table.a])


def test_simulation_earns_the_value_in_the_table():
    rewards, chances = random_arrays(2)
    found = pinkfoot.solve(from_arrays(rewards, chances, discount=0.7))
    runs = found.simulate({"s": 1}, runs=1000, periods=30)
    earned = (runs.reward * 0.7 ** (runs.period - 1)).groupby(runs.run).sum()
    assert earned.mean() == pytest.approx(found.table.value[1], abs=4 * earned.sem())


@pytest.mark.parametrize("truth", ["slow", "fast"])
def test_simulation_under_a_model_settles_where_its_long_run_does(truth):
    def on_the_grid(growth):
        step = stock(growth).step
        deviates = {"z": [-0.2, 0, 0.2]}
        return stock(shocks=deviates, step=lambda x, catch, z: np.round(step(x, catch, z)["x"]))

    strategy = pinkfoot.solve({"slow": on_the_grid(0.5), "fast": on_the_grid(0.9)})
    last = strategy.simulate(runs=1000, periods=15, truth=truth).query("period == 15").x
    exact = strategy.long_run(truth=truth)
    assert last.mean() == pytest.approx(exact.share @ exact.x, abs=4 * last.sem())


def test_a_seed_repeats_a_simulation(strategy):
    one, again, other = (strategy.simulate(runs=5, periods=4, seed=seed) for seed in (7, 7, 8))
    pd.testing.assert_frame_equal(one, again)
    assert not one.x.equals(other.x)
    assert list(one.columns) == ["run", "truth", "period", "x", "catch", "reward"]


def test_the_truth_may_be_a_problem_that_the_strategy_never_knew(strategy):
    halved = stock(shocks=None, step=lambda x: {"x": x / 2})
    runs = strategy.simulate({"x": 20}, runs=1, periods=3, truth=halved)
    assert runs.x.tolist() == [20, 10, 5]


def test_simulated_shocks_come_from_the_distribution_itself():
    pair = stats.multivariate_normal([1, -2], [[0.5, -0.3], [-0.3, 0.4]])
    problem = pinkfoot.Problem(
        states={"x": [-9, 9], "y": [-9, 9]},
        actions={"a": [0]},
        shocks={("u", "v"): pair},
        step=lambda u, v: {"x": u, "y": v},
        reward=lambda x: x,
        nodes=1,
    )
    drawn = pinkfoot.solve(problem).simulate(runs=4000, periods=2).query("period == 2")[["x", "y"]]
    # Four standard errors of 4,000 draws.
    np.testing.assert_allclose(drawn.mean(), pair.mean, atol=0.045)
    np.testing.assert_allclose(drawn.cov(), pair.cov, atol=0.045)


@pytest.mark.parametrize("options", [{}, {"discount": 1}, {"horizon": 20}])
def test_a_grid_that_is_too_narrow_is_named(options):
    with pytest.warns(UserWarning, match=r"on the grid's edge, at the highest x \(9\)"):
        narrow = pinkfoot.solve(stock(states={"x": np.arange(10)}, **options))
    assert len(narrow.warnings) == 1
    assert not pinkfoot.solve(stock(**options)).warnings


def test_one_state_is_plotted_as_a_line(strategy):
    axes = strategy.plot(ax=Figure().subplots())
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("x", "catch")
    assert axes.lines[0].get_ydata().tolist() == strategy.table.catch.tolist()


def test_a_state_and_a_weight_are_plotted_as_a_map():
    models = {"slow": stock(0.3, nodes=41), "fast": stock(0.9, nodes=41)}
    active = pinkfoot.solve(models, learning="active", steps=2)
    axes = active.plot(ax=Figure().subplots())
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("x", "weight_slow")
    cells = active.table.pivot(index="weight_slow", columns="x", values="catch")
    np.testing.assert_array_equal(axes.collections[0].get_array(), cells)
