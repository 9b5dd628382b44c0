"""A mistake in a problem is named, and never solved as if it were meant."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from small_problems import from_arrays, random_arrays, stock

import pinkfoot
from pinkfoot import InputError
from pinkfoot.decisions.model_set import ModelSet

PROBLEMS = {
    "no argument 'discont'. Is discount meant": {"discont": 0.9},
    "step asks for 'cach'.*Is catch meant": {"step": lambda x, cach, z: {"x": x}},
    "step returns 'X'": {"step": lambda x, z: {"X": x + z}},
    "'x' has the wrong shape": {"step": lambda x, z: {"x": (x + z).ravel()}},
    "reward is NaN or infinite at x=0, catch=1": {"reward": lambda x, catch: np.sqrt(x - catch)},
    "'x' is NaN or infinite at x=7": {"step": lambda x, z: {"x": (x + z) / (x - 7)}},
    "step failed.*np.maximum": {"step": lambda x, z: {"x": max(x + z, 0)}},
    "reward failed.*np.exp": {"reward": lambda x: math.exp(x)},
    "must not sum over": {"reward": lambda x, catch: np.sum(x * catch)},
    "or draw random numbers": {"step": lambda x, z: x + z + np.random.default_rng().normal()},
    "must be numbers, and is NoneType": {"reward": lambda x: None},
    "sum to 0.9, not to one": {"shocks": {"z": ([0, 1], [0.5, 0.4])}},
    "3 values and 2 chances": {"shocks": {"z": ([0, 1, 2], [0.5, 0.5])}},
    "'z' has a value that is NaN": {"shocks": {"z": [0.1, np.nan, 0.3]}},
    "a frozen SciPy distribution": {"shocks": {"z": stats.norm}},
    "no finite mean": {"shocks": {"z": stats.norm(0, 0)}},
    "uses the shock 'w'": {"shocks": {"z": stats.norm(), "w": stats.norm()}},
    "'x' must rise": {"states": {"x": [0, 2, 1]}},
    "'catch' has a value twice": {"actions": {"catch": [0, 1, 1]}},
    "'x' is used twice": {"actions": {"x": [0, 1]}},
    "discount is 95": {"discount": 95},
    "edge is 'wrap'": {"edge": "wrap"},
    "either step or chance": {"chance": lambda x, next_x: x == next_x},
    "terminal needs a horizon": {"terminal": lambda x: x},
    "No action is allowed at x=0": {"allowed": lambda x, catch: catch < x},
    "allowed gives another result": {"allowed": lambda x, catch: catch <= np.max(x)},
    "terminal gives another result": {"terminal": lambda x: np.max(x - 20, 0), "horizon": 2},
    "'z' is a pair": {"shocks": {"z": (0, 0.15)}},
    "has no column 'w'": {"shocks": {("z", "w"): pd.DataFrame({"W": [1, 2], "z": [0, 1]})}},
    "'p' that sums to one": {"shocks": pd.DataFrame({"z": [0, 1], "p": [0.2, 0.8]})},
    "mixes numbers and labels": {"actions": {"catch": [0, 5, "closed"]}},
    "reward asks for 'given'": {"reward": lambda *given: sum(given)},
    "for forbidden actions too": {"reward": lambda x, catch: np.ones(31)[x + catch]},
}


@pytest.mark.parametrize("message", PROBLEMS)
def test_a_mistake_in_a_problem_is_named(message):
    with pytest.raises(InputError, match=message):
        pinkfoot.solve(stock(**PROBLEMS[message]))


def test_explicit_chances_that_miss_one_are_named_by_their_place():
    rewards, chances = random_arrays(1)
    chances[2, 1] *= 0.8
    with pytest.raises(InputError, match=r"sum to 0.8, not to one, at s=2, a=1"):
        pinkfoot.solve(from_arrays(rewards, chances))


TWO = {"a": stock(0.5), "b": stock(0.9)}
CALLS = {
    "no argument 'weight'. Is weights meant": {"weight": {"a": 1}},
    "weights sum to 1.1": {"weights": {"a": 0.5, "b": 0.6}},
    "'b' has no weight": {"weights": {"a": 1}},
    "no model 'c'": {"weights": {"a": 0.5, "c": 0.5}},
    "weights by name": {"weights": [0.5, 0.5]},
    "learning is 'actve'": {"learning": "actve"},
    "steps is only for": {"steps": 5},
    "'b' must have the same discount": {"problem": TWO | {"b": stock(discount=0.9)}},
    "'b' must have the same states": {"problem": TWO | {"b": stock(states={"x": [0, 9]})}},
    "In the model 'b': reward is NaN": {"problem": TWO | {"b": stock(reward=lambda x: x / x)}},
}


@pytest.mark.parametrize("message", CALLS)
def test_a_mistake_in_the_call_is_named(message):
    with pytest.raises(InputError, match=message):
        pinkfoot.solve(**{"problem": TWO} | CALLS[message])


@pytest.mark.parametrize(
    "call",
    [
        {"problem": stock(states={"x": range(10**5)}, actions={"catch": range(10**4)})},
        {"problem": stock(states={"x": range(10**4)}, shocks={"z": np.linspace(0, 1, 10**5)})},
        {"problem": dict.fromkeys("abcdefghi", stock()), "learning": "active", "steps": 20},
    ],
)
def test_a_problem_too_large_is_refused_before_any_is_laid_out(monkeypatch, call):
    monkeypatch.delattr(ModelSet, "_periods")
    with pytest.raises(InputError, match="too large"):
        pinkfoot.solve(**call)


QUESTIONS = {
    "must lie on its grid, from 0 to 30": lambda found: found.at(x=31),
    "no state 'X'": lambda found: found.at(X=3),
    "holds for its own weights": lambda found: found.at(x=3, weights={"a": 1, "b": 0}),
    "no model 'c'": lambda found: found.simulate(truth="c"),
    "runs is 0": lambda found: found.simulate(runs=0),
    "not one of the problem's actions": lambda found: found.update(
        {"x": 9}, {"catch": 16}, {"x": 9}
    ),
    "Give a weight for each of a, b": lambda found: found.performance().evpi({"a": 1}),
    'needs learning="active"': lambda found: found.passive,
}


@pytest.mark.parametrize("message", QUESTIONS)
def test_a_mistake_in_a_question_is_named(message):
    with pytest.raises(InputError, match=message):
        QUESTIONS[message](pinkfoot.solve(TWO))
