"""A discount of 1 on deterministic, periodic and multichain problems."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, sparse
from small_problems import from_arrays, limiting_gain, stock

import pinkfoot
from pinkfoot.decisions.solver import TIE

pytestmark = pytest.mark.filterwarnings("error")

# The oysters' equations are those of Chapter_11_oysters.m in
# github.com/FredJohnson00/Adaptive-Management.
NODES, FISHERS, EVEN = np.arange(42) / 40, np.arange(0, 251, 5), [0.2, 0.4, 0.6, 0.8]


def catch(n, fishers):
    return np.clip(0.001 * fishers * (n - 0.05) / (n + 0.05), 0, n)


def reef(n, h, fishers):
    taken = catch(n, fishers)
    built, lost = n * np.expm1(0.3 * (1 - h)), h * np.expm1(0.16 + 0.09 * np.log1p(taken / n))
    # As Matlab's max does, fmax turns the NaN of an empty reef into 0.
    return {
        "n": np.fmax(0, n * np.exp(0.4 * (1 - n / h)) - taken),
        "h": np.fmax(0, h + built - lost),
    }


def utility(n, fishers):
    return np.log(catch(n, fishers) + 1e-6)


def oysters(nodes=NODES, **options):
    states, actions = {"n": nodes, "h": nodes}, {"fishers": FISHERS}
    return pinkfoot.Problem(states, actions, step=reef, reward=utility, **options)


@pytest.mark.parametrize("edge", ["clamp", "extend"])
@pytest.mark.parametrize("discount", [0.99999, 1])
def test_the_oyster_fishers_are_those_of_mdpsolves_vanishing_discount(discount, edge):
    strategy = pinkfoot.solve(oysters(discount=discount, edge=edge))
    assert strategy.at(n=EVEN, h=EVEN).fishers.tolist() == [25, 55, 90, 140]


def best_gain(rewards, chances):
    """Solve the multichain linear program (Puterman 1994, section 9.3)."""
    states, actions = rewards.shape
    own = sparse.kron(sparse.eye_array(states), np.ones((actions, 1)))
    limits = sparse.block_array([[chances - own, None], [-own, chances - own]])
    bounds = np.append(0 * rewards, -rewards)
    return optimize.linprog(np.repeat([1, 0], states), limits, bounds, bounds=(None, None)).x[
        :states
    ]


def test_the_oyster_policy_earns_the_linear_programs_gain_from_every_state():
    # The whole grid makes the linear program slow, and a coarser one needs no vanishing discount.
    nodes = np.linspace(0, 1, 27)
    n, h, fishers = (each.ravel() for each in np.meshgrid(nodes, nodes, FISHERS, indexing="ij"))
    with np.errstate(all="ignore"):
        after = reef(n, h, fishers).values()
    hats = [np.array([np.interp(x, nodes, unit) for unit in np.eye(len(nodes))]) for x in after]
    chances = np.einsum("ir,jr->rij", *hats).reshape(len(n), -1)
    rewards = utility(n, fishers)
    best = best_gain(rewards.reshape(-1, len(FISHERS)), sparse.csr_array(chances))
    chosen = fishers == np.repeat(pinkfoot.solve(oysters(nodes)).table.fishers.array, len(FISHERS))
    assert limiting_gain(rewards[chosen], chances[chosen]) == pytest.approx(best, abs=1e-6)
    assert np.ptp(best) > 9


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 10_000))
def test_no_policy_beats_that_of_a_deterministic_problem_with_windfalls(seed):
    generator, states = np.random.default_rng(seed), np.arange(6)
    chances = np.eye(6)[generator.integers(6, size=(6, 2))]
    chances[:2] = np.eye(6)[:2, None]
    rewards = generator.random((6, 2)) * generator.choice([1, 1000], (6, 2))
    rewards[:2] = generator.random((2, 2))

    def gain(policy):
        return limiting_gain(rewards[states, policy], chances[states, policy])

    strategy = pinkfoot.solve(from_arrays(rewards, chances))
    best = np.max([*map(gain, product(range(2), repeat=6))], axis=0)
    assert gain(strategy.table.a) == pytest.approx(best, abs=TIE * rewards.max())
    assert strategy.at(s=states).a.equals(strategy.table.a)


@pytest.mark.parametrize("windfall", [1e3, 1e6])
def test_no_windfall_is_worth_a_lower_reward_for_ever(windfall):
    rewards, chances = np.array([[0.5, 0.5], [windfall, 1]]), np.eye(2)[[[0, 0], [0, 1]]]
    strategy = pinkfoot.solve(from_arrays(rewards, chances))
    assert (strategy.table.a[1], strategy.average_reward) == (1, pytest.approx(1))


def test_a_tie_does_not_go_to_an_action_with_a_lower_gain():
    rewards, chances = np.array([[0, 0], [0.3, 0.1 + 0.2]]), np.eye(2)[[[0, 0], [0, 1]]]
    assert pinkfoot.solve(from_arrays(rewards, chances)).table.a[1] == 1


def test_a_long_rotation_has_the_best_mean_yield():
    ages = np.arange(300)
    timber = (1 - np.exp(-ages / 120)) ** 3
    forest = pinkfoot.Problem(
        states={"age": ages},
        actions={"fell": [0, 1]},
        step=lambda age, fell: np.where(fell, 0, np.minimum(age + 1, ages[-1])),
        reward=lambda age, fell: fell * timber[age],
    )
    strategy, mean_yield = pinkfoot.solve(forest), timber / (ages + 1)
    assert strategy.table.fell.argmax() == mean_yield.argmax()
    assert strategy.average_reward == pytest.approx(mean_yield.max(), abs=1e-7)


@pytest.mark.parametrize("discount", [0.99999, 1])
def test_a_reward_hundreds_of_periods_away_is_found(discount):
    problem = pinkfoot.Problem(
        states={"x": range(250)},
        actions={"wait": [0, 1]},
        step=lambda x, wait: np.minimum(x + wait, 249),
        reward=lambda x, wait: np.where(x == 249, 1.1, 1 - wait),
        discount=discount,
    )
    assert pinkfoot.solve(problem).table.wait[:-1].all()


def test_a_reward_that_grows_for_ever_has_no_average():
    problem = stock(
        step=lambda x: x + 1, shocks=None, reward=lambda x: x, discount=1, edge="extend"
    )
    with pytest.raises(pinkfoot.ConvergenceError):
        pinkfoot.solve(problem)
