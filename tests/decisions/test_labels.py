"""Labels as indices and keys give what numbered states and actions do."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_problems import from_arrays, random_arrays, stock

import pinkfoot

# Neither is in alphabetical order.
LEVELS, SEASONS = ["low", "middle", "high"], ["open", "closed"]


def labelled(**functions):
    return pinkfoot.Problem({"s": LEVELS}, {"a": SEASONS}, discount=0.9, **functions)


def look_ups(chances):
    """Return the ways to write `chance` for an array [state, action, next state]."""
    flat = dict(zip(product(LEVELS, SEASONS, LEVELS), chances.flat, strict=True))
    series, lists = pd.Series(flat), chances.tolist()
    frames = {a: pd.DataFrame(chances[:, i], LEVELS, LEVELS) for i, a in enumerate(SEASONS)}
    opened, closed = chances.swapaxes(0, 1)
    return [
        lambda s, a, next_s: chances[s, a, next_s],
        lambda s, a, next_s: lists[s][a][next_s],
        lambda s, a, next_s: flat[s, a, next_s],
        lambda s, a, next_s: series.loc[s, a, next_s],
        lambda s, a, next_s: frames[a].loc[s, next_s],
        lambda s, a, next_s: np.where(a == "open", opened[s, next_s], closed[s, next_s]),
        lambda s, a, next_s: (opened if a == "open" else closed)[s, next_s],
    ]


@settings(max_examples=5, derandomize=True, deadline=None)
@given(st.integers(0, 10_000))
def test_labels_index_any_kind_of_table_as_their_numbers_do(seed):
    rewards, chances = random_arrays(seed, 3, 2)
    numbered = pinkfoot.solve(from_arrays(rewards, chances, discount=0.9)).table
    for chance in look_ups(chances):
        table = pinkfoot.solve(labelled(chance=chance, reward=lambda s, a: rewards[s, a])).table
        assert table.a.tolist() == [SEASONS[number] for number in numbered.a]
        np.testing.assert_allclose(table.value, numbered.value)


def test_a_step_may_look_up_its_labels_and_return_them():
    rises, worth = np.array([[0.25, 0.5, 0.5], [0.75, 1, 1]]), np.array([0, 1, 4])
    above = np.array(["middle", "high", "high"])

    def solved(**dynamics):
        return pinkfoot.solve(
            labelled(reward=lambda a, next_s: worth[next_s] - worth[a], **dynamics)
        )

    stepped = solved(
        shocks={"luck": [0.1, 0.4, 0.6, 0.9]},
        step=lambda s, a, luck: {"s": np.where(luck < rises[a, s], above[s], s)},
    )
    explicit = solved(
        chance=lambda s, a, next_s: (
            rises[a, s] * (next_s == above[s]) + (1 - rises[a, s]) * (next_s == s)
        )
    )
    pd.testing.assert_frame_equal(stepped.table, explicit.table)
    np.testing.assert_allclose(stepped.at(s=stepped.table.s).value, stepped.table.value)
    assert {*stepped.simulate({"s": "low"}, runs=20, periods=5).s} == {*LEVELS}


def test_labelled_actions_and_shocks_mix_with_a_numbered_state():
    bags, effects = np.array([4, 0]), {"wet": 0.1, "dry": -0.1}

    def model(growth):
        return stock(
            actions={"season": SEASONS},
            shocks={"spring": {"wet": 0.6, "dry": 0.4}},
            step=lambda x, season, spring: stock(growth).step(x, bags[season], effects[spring]),
            reward=lambda x, season: np.minimum(x, bags[season]),
        )

    def numbered(growth):
        return stock(growth, actions={"catch": bags}, shocks={"z": {0.1: 0.6, -0.1: 0.4}})

    found, expected = (pinkfoot.solve({"a": m(0.7), "b": m(0.8)}) for m in (model, numbered))
    np.testing.assert_allclose(found.table.value, expected.table.value)
    weights = expected.update({"x": 10}, {"catch": 4}, {"x": 10})
    assert found.update({"x": 10}, {"season": "open"}, {"x": 10}) == pytest.approx(weights)


def test_a_label_that_a_table_lacks_is_named():
    problem = labelled(step=lambda s: s, reward=lambda a: {"open": 1}[a])
    with pytest.raises(pinkfoot.InputError, match=r"reward failed: 'closed'.*every combination"):
        pinkfoot.solve(problem)


def test_a_label_that_is_a_key_still_compares_as_an_array_does():
    problem = pinkfoot.Problem(
        states={"s": ["low", "high"]},
        actions={"a": ["rest", "hunt"]},
        step=lambda s: {"s": s},
        reward=lambda s, a: {"low": 1, "high": 5}[s] * ~(a == "rest") + ~(a != "rest"),
        discount=0.5,
    )
    assert pinkfoot.solve(problem).table.value.tolist() == pytest.approx([2, 10])
