"""Ordinary ways of stating a problem that could give a wrong number without a word."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_problems import from_arrays, random_arrays, stock

import pinkfoot
from pinkfoot.core.errors import ConvergenceError


def hunted(penalty=0, lowest=0, **changes):
    def reward(x, catch):
        return np.sqrt(catch) - penalty * (x <= lowest)

    return stock(**{"reward": reward, "allowed": lambda x, catch: catch <= x} | changes)


@pytest.mark.parametrize(
    "objective",
    [{"discount": 1}, {"discount": 0.95}, {"discount": 0.999}, {"horizon": 30}],
    ids=str,
)
@pytest.mark.filterwarnings("error")
@settings(max_examples=8, derandomize=True, deadline=None)
@given(power=st.integers(6, 12), lowest=st.integers(0, 3))
def test_the_size_of_a_penalty_that_is_avoided_changes_nothing(objective, power, lowest):
    small, large = (
        pinkfoot.solve(hunted(penalty, lowest, sd=0.1, **objective)).table.query("x >= 8")
        for penalty in (1e4, 10.0**power)
    )
    assert small.catch.tolist() == large.catch.tolist()


def test_a_remote_risk_of_dying_out_leaves_the_average_reward_with_a_warning():
    with pytest.warns(UserWarning, match="can die out"):
        found = pinkfoot.solve(
            hunted(discount=1, growth=0.5, sd=0.2, states={"x": range(0, 31, 2)})
        )
    patient = pinkfoot.solve(
        hunted(discount=0.999, growth=0.5, sd=0.2, states={"x": range(0, 31, 2)})
    )
    assert found.average_reward == pytest.approx(patient.simulate(periods=300).reward.mean(), 0.03)


def test_a_stock_that_runs_out_needs_a_discount():
    with pytest.warns(UserWarning, match="average reward is 0"):
        pinkfoot.solve(hunted(discount=1, shocks=None, step=lambda x, catch: x - catch))


def declining(lowest):
    return stock(states={"x": range(lowest, 31)}, shocks=None, step=lambda x: 0.7 * x - 1)


def test_dying_out_is_no_reason_to_widen_the_grid_unless_it_stops_short_of_zero():
    assert not pinkfoot.solve(declining(0)).warnings
    with pytest.warns(UserWarning, match=r"at the lowest x \(2\)"):
        pinkfoot.solve(declining(2))


@pytest.mark.parametrize("end", [0, -1])
def test_the_states_of_a_transition_matrix_have_no_edge(end):
    rewards, chances = random_arrays(1, states=6)
    assert not pinkfoot.solve(from_arrays(rewards, (chances + np.eye(6)[end]) / 2)).warnings


def test_numbered_states_have_an_edge_only_if_a_step_can_leave_them():
    def warned(step):
        problem = stock(states={"x": range(1, 7)}, shocks=None, step=step)
        return pinkfoot.solve(problem).warnings

    assert not warned(lambda x: np.minimum(x + 1, 6))
    assert not warned(lambda x: np.maximum(x - 1, 1))
    for step in (lambda x: x + 1, lambda x: np.minimum(1.3 * x, 6)):
        with pytest.warns(UserWarning, match=r"at the highest x \(6\)"):
            warned(step)


def test_whole_numbers_do_not_overflow_and_still_index():
    def problem(kind, reward):
        birds = np.arange(0, 200_001, 20_000, dtype=kind)
        return pinkfoot.Problem({"n": birds}, {"a": [0]}, None, lambda n: n, reward, discount=0)

    fourth = pinkfoot.solve(problem(int, lambda n: -((n - 60_000) ** 4))).table
    assert fourth.value.iloc[-1] == pytest.approx(-(140_000.0**4))
    looked_up = pinkfoot.solve(problem(int, lambda next_n: np.arange(11)[next_n // 20_000]))
    assert looked_up.table.value.tolist() == [*range(11)]


def test_functions_made_in_a_loop_are_noticed():
    problems, found = {}, {}
    for price in (1, 2):
        problems[str(price)] = stock(reward=lambda x, catch: price * np.minimum(x, catch))  # noqa: B023
        found[price] = pinkfoot.solve(problems[str(price)])
    assert found[2].at({"x": 20}).catch > 0
    for question in (lambda: found[1].at(x=20), found[1].simulate):
        with pytest.raises(pinkfoot.InputError, match="has changed since"):
            question()
    with pytest.warns(UserWarning, match="'1' and '2' are the same"):
        pinkfoot.solve(problems)


def test_a_series_of_chances_and_a_frame_of_draws_go_by_their_labels():
    def values(shocks):
        return pinkfoot.solve(stock(shocks=shocks)).table.value.to_numpy()

    draws = pd.Series([-0.2, 0.1, 0.1, 0.1])
    expected = pytest.approx(values({"z": draws}))
    assert values({"z": draws.value_counts(normalize=True)}) == expected
    assert values(pd.DataFrame({"sigma[1]": 2.0, "z": draws})) == expected
    assert values({"z": pd.DataFrame({"other": 2.0, "z": draws})}) == expected


def test_a_function_of_single_numbers_may_be_vectorized():
    found = pinkfoot.solve(stock(reward=np.vectorize(lambda x, catch: min(x, catch))))
    assert found.table.equals(pinkfoot.solve(stock()).table)


def test_an_update_takes_the_bag_as_it_was_and_warns_of_what_no_model_expects():
    found = pinkfoot.solve({"a": hunted(growth=0.5), "b": hunted(growth=0.9)})
    low, between, high = (
        found.update({"x": 12}, {"catch": c}, {"x": 12})["b"] for c in (2, 2.5, 3)
    )
    assert low < between < high
    with pytest.warns(UserWarning, match="No model expects"):
        found.update({"x": 12}, {"catch": 2}, {"x": 12_000})
    with pytest.raises(pinkfoot.InputError, match="not allowed"):
        found.update({"x": 3}, {"catch": 5}, {"x": 1})


def test_the_value_of_information_says_that_it_keeps_every_ban():
    found = pinkfoot.solve({"a": hunted(), "b": hunted(allowed=lambda x, catch: 3 * catch <= x)})
    with pytest.warns(UserWarning, match="forbid different actions"):
        assert found.performance().evpi(found.weights) == pytest.approx(0)


def test_growth_that_only_just_outruns_the_discount_has_no_value():
    options = {"shocks": None, "reward": lambda x: x, "discount": 0.999, "edge": "extend"}
    with pytest.raises(ConvergenceError, match="without bound"):
        pinkfoot.solve(stock(step=lambda x: 1.005 * x, **options))
    with pytest.warns(UserWarning, match="grid's edge"):
        drifting = pinkfoot.solve(stock(step=lambda x: x + 1, **options))
    assert drifting.table.value[0] == pytest.approx(0.999 / 0.001**2)
