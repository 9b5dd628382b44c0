"""What a user can state, against closed forms and QuantEcon's DiscreteDP."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from quantecon_peer import DiscreteDP, backward_induction, needs_quantecon
from scipy import stats
from small_problems import from_arrays, random_arrays, stock

import pinkfoot
from pinkfoot.decisions import discounting

pytestmark = pytest.mark.filterwarnings("ignore:.*on the grid's edge")
SEEDS = st.integers(0, 10_000)


@needs_quantecon
@settings(max_examples=25)
@given(SEEDS, st.integers(2, 6), st.integers(2, 4), st.sampled_from([0, 0.5, 0.9, 0.9999]))
def test_explicit_chances_with_forbidden_actions_agree_with_discrete_dp(seed, n, m, discount):
    rewards, chances = random_arrays(seed, n, m)
    allowed = np.random.default_rng(seed).random((n, m)) < 0.6
    allowed[np.arange(n), np.arange(n) % m] = True
    problem = from_arrays(rewards, chances, discount=discount, allowed=lambda s, a: allowed[s, a])
    table = pinkfoot.solve(problem).table
    theirs = DiscreteDP(np.where(allowed, rewards, -np.inf), chances, discount).solve("pi")
    assert table.a.tolist() == theirs.sigma.tolist()
    np.testing.assert_allclose(table.value, theirs.v, rtol=1e-8, atol=1e-10)


@needs_quantecon
@settings(max_examples=15)
@given(SEEDS, st.integers(1, 6))
def test_a_horizon_agrees_with_backward_induction(seed, horizon):
    rewards, chances = random_arrays(seed)
    problem = from_arrays(rewards, chances, discount=0.9, horizon=horizon, terminal=lambda s: s**2)
    strategy = pinkfoot.solve(problem)
    values, actions = backward_induction(
        DiscreteDP(rewards, chances, 0.9), horizon, np.arange(4.0) ** 2
    )
    assert strategy.table.period.tolist() == np.repeat(np.arange(horizon) + 1, 4).tolist()
    assert strategy.table.a.tolist() == actions.ravel().tolist()
    np.testing.assert_allclose(strategy.table.value, values[:-1].ravel())
    assert strategy.at(s=2, period=horizon).value == pytest.approx(values[-2, 2])


@settings(max_examples=15)
@given(SEEDS)
def test_the_average_reward_is_the_best_of_all_policies(seed):
    rewards, chances = random_arrays(seed, 3, 2)

    def earns(policy):
        limit = np.linalg.matrix_power(chances[range(3), policy], 2**12)
        return limit[0] @ rewards[range(3), policy]

    strategy = pinkfoot.solve(from_arrays(rewards, chances))
    best = max(map(earns, product(range(2), repeat=3)))
    assert strategy.average_reward == pytest.approx(best, abs=1e-7)
    assert earns(strategy.table.a) == pytest.approx(best, abs=1e-7)


def hats(value, axis, extend):
    """One value's share of each node, written without the engine's grid."""
    value = value if extend else np.clip(value, axis[0], axis[-1])
    below = np.clip(np.searchsorted(axis, value) - 1, 0, len(axis) - 2)
    up = (value - axis[below]) / (axis[below + 1] - axis[below])
    return np.eye(len(axis))[below] * (1 - up) + np.eye(len(axis))[below + 1] * up


NEXT_Y = {
    "on its own shock": lambda x, y, u, v: 0.5 * y + v,
    "on a shared shock": lambda x, y, u, v: 0.2 * x + u + v,
    "exogenous": lambda x, y, u, v: 1 + v,
    "without chance": lambda x, y, u, v: 0.3 * x,
}


@needs_quantecon
@pytest.mark.parametrize("edge", ["clamp", "extend"])
@pytest.mark.parametrize("order", ["xy", "yx"])
@pytest.mark.parametrize("next_y", NEXT_Y.values(), ids=NEXT_Y)
def test_the_factored_transition_is_the_whole_matrix(next_y, order, edge):
    axes = {"x": np.array([0, 1, 2.5, 4]), "y": np.array([0, 1.0, 3])}
    us, vs = {-0.4: 0.3, 0.5: 0.7}, {-0.5: 0.2, 0.1: 0.5, 1.2: 0.3}
    actions = list(product([0, 0.5, 1], [1, 2]))

    def step(x, y, take, care, u, v):
        return {"x": x * (0.7 + 0.1 * y * care) - take + u, "y": next_y(x, y, u, v)}

    def reward(x, y, take, care, u):
        return take * x * (1 + u) - 0.2 * care * y - take**2

    states = [dict(zip(order, each, strict=True)) for each in product(*map(axes.get, order))]
    rewards, chances = np.zeros((12, 6)), np.zeros((12, 6, 12))
    for (i, s), (j, (take, care)), u, v in product(enumerate(states), enumerate(actions), us, vs):
        to = step(**s, take=take, care=care, u=u, v=v)
        shares = [hats(to[name], axes[name], edge == "extend") for name in order]
        chances[i, j] += us[u] * vs[v] * np.kron(*shares)
        rewards[i, j] += us[u] * vs[v] * reward(**s, take=take, care=care, u=u)
    # Its solvers refuse the negative shares of an extended edge.
    theirs, values = DiscreteDP(rewards, chances, 0.7), np.zeros(12)
    for _ in range(500):
        values = theirs.bellman_operator(values)

    problem = pinkfoot.Problem(
        states={name: axes[name] for name in order},
        actions={"take": [0, 0.5, 1], "care": [1, 2]},
        shocks={"u": us, "v": (list(vs), list(vs.values()))},
        step=step,
        reward=reward,
        discount=0.7,
        edge=edge,
    )
    strategy = pinkfoot.solve(problem)
    table = strategy.table
    assert list(table.columns) == [*order, "take", "care", "value"]
    assert table[list(order)].to_dict("records") == states
    np.testing.assert_allclose(table.value, values, atol=1e-9)
    again = strategy.at(x=table.x, y=table.y)
    pd.testing.assert_frame_equal(again[table.columns], table)
    assert len(strategy._model_set.first.exogenous) == (next_y is NEXT_Y["exogenous"])


def test_the_best_escapement_is_where_growth_equals_the_interest():
    # Clark's golden rule: 1 + r(1 - 2x/K) = 1/discount, so x = 7.5 for r = 0.8 and K = 20.
    grid = np.arange(0, 20.1, 0.25)
    problem = pinkfoot.Problem(
        states={"x": grid},
        actions={"leave": grid},
        step=lambda leave: {"x": leave + 0.8 * leave * (1 - leave / 20)},
        reward=lambda x, leave: x - leave,
        allowed=lambda x, leave: leave <= x,
        discount=1 / 1.2,
    )
    table = pinkfoot.solve(problem).table
    assert table.leave.tolist() == np.minimum(grid, 7.5).tolist()
    assert table.value.iloc[-1] == pytest.approx(20 - 7.5 + 3.75 / 0.2)


def test_extending_gives_a_linear_value_exactly_and_clamping_does_not():
    def value(edge, discount=0.9):
        problem = pinkfoot.Problem(
            states={"x": [0, 1, 2]},
            actions={"rate": [0.1]},
            shocks={"g": stats.lognorm(0.2)},
            step=lambda x, rate, g: {"x": 1.1 * (1 - rate) * x * g},
            reward=lambda x, rate: rate * x,
            discount=discount,
            edge=edge,
        )
        return pinkfoot.solve(problem).table.value.iloc[-1]

    exact = 0.2 / (1 - 0.9 * 0.99 * np.exp(0.02))
    assert value("extend") == pytest.approx(exact)
    assert value("clamp") < 0.9 * exact
    with pytest.raises(pinkfoot.ConvergenceError, match="without bound"):
        value("extend", discount=0.999)


def test_states_and_actions_may_be_labels():
    # Repairing at a cost of 2 pays: g = (1 - q·2)/(1 + q), with a chance q = 1/4 of breaking.
    problem = pinkfoot.Problem(
        states={"fence": ["whole", "broken"]},
        actions={"work": ["wait", "mend"]},
        shocks={"storm": stats.bernoulli(0.25)},
        step=lambda fence, work, storm: {
            "fence": np.where(np.where(fence == "whole", storm, work == "wait"), "broken", "whole")
        },
        reward=lambda fence, work: (fence == "whole") - 2.0 * (work == "mend"),
    )
    strategy = pinkfoot.solve(problem)
    assert strategy.table.work.tolist() == ["wait", "mend"]
    assert strategy.average_reward == pytest.approx(0.4)
    assert strategy.long_run().share.tolist() == pytest.approx([0.8, 0.2])
    assert strategy.at(fence="broken").runner_up_work == "wait"
    assert set(strategy.simulate(runs=3).fence) == {"whole", "broken"}


def test_the_reward_may_use_the_next_state():
    def expected(reward):
        return pinkfoot.solve(stock(reward=reward)).table.value

    def by_hand(x, catch, z):
        return catch - (stock().step(x, catch, z)["x"] - 12) ** 2

    by_name = expected(lambda catch, next_x: catch - (next_x - 12) ** 2)
    np.testing.assert_allclose(by_name, expected(by_hand))


def test_a_nan_where_the_action_is_forbidden_is_no_fault():
    problem = stock(
        reward=lambda x, catch: np.sqrt(x - catch) + catch, allowed=lambda x, catch: catch <= x
    )
    strategy = pinkfoot.solve(problem)
    assert (strategy.table.catch <= strategy.table.x).all()
    only = strategy.at(x=0)
    assert only.lead == np.inf
    assert pd.isna(only.runner_up_catch)


@pytest.mark.parametrize("discount", [0.9, 0.99999])
def test_the_solver_for_large_problems_gives_the_same_values(monkeypatch, discount):
    problem = stock(discount=discount, states={"x": np.arange(1, 31)})
    dense = pinkfoot.solve(problem).table
    monkeypatch.setattr(discounting, "_LARGEST_DENSE", 0)
    pd.testing.assert_frame_equal(pinkfoot.solve(problem).table, dense, rtol=1e-8)
