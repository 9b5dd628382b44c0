import itertools

import numpy as np
import pytest
from dense_problem import DenseChain, DenseProblem
from hypothesis import given
from hypothesis import strategies as st
from small_problems import limiting_gain

from pinkfoot.core.errors import ConvergenceError
from pinkfoot.decisions.solver import long_run_distribution, solve, taken


def random_problem(seed, shocks, states, actions, density=1.0):
    rng = np.random.default_rng(seed)
    shape = (shocks, states, actions, states)
    masses = rng.uniform(0.2, 1, shape) * (rng.random(shape) < density)
    masses += (masses.sum(-1, keepdims=True) == 0) * np.eye(states)[:, None]
    transitions = masses / masses.sum(-1, keepdims=True)
    return DenseProblem(rng.random(shape[:3]), transitions, rng.dirichlet(np.full(shocks, 5)))


def exact_gain(problem, policy):
    rewards = problem.shock_probabilities @ taken(problem.rewards, policy)
    return limiting_gain(rewards, problem.chain(policy).matrix)


@pytest.mark.parametrize(("cost", "repairs"), [(1.0, True), (2.9, True), (3.1, False)])
def test_repair_pays_exactly_below_its_closed_form_cost(cost, repairs):
    # A machine earns 1 and breaks with chance q. Repair takes a period: g = (1 - q·cost)/(1 + q).
    q = 1 / 3
    problem = DenseProblem.without_shocks(
        [[1, 1], [0, -cost]], [[[1 - q, q], [1 - q, q]], [[0, 1], [1, 0]]]
    )
    solution = solve(problem)
    assert solution.policy[0, 1] == repairs
    assert solution.gain == pytest.approx(max(0, (1 - q * cost) / (1 + q)), abs=1e-7)


def test_constant_escapement_gives_the_maximum_sustainable_yield():
    # Logistic growth with r = 0.8 and K = 20 yields rK/4 = 4 from an escapement of K/2.
    stock = np.arange(21.0)
    left = np.minimum(stock[:, None], stock)
    grown = left + 0.8 * left * (1 - left / 20)
    transitions = np.maximum(0, 1 - np.abs(grown[..., None] - stock))
    solution = solve(DenseProblem.without_shocks(stock[:, None] - left, transitions))
    assert solution.gain[1:] == pytest.approx(4)
    assert solution.gain[0] == 0
    assert (solution.policy[0, 11:] == 10).all()


def test_a_windfall_that_brings_extinction_is_refused():
    problem = DenseProblem.without_shocks([[0, 0], [1, 500]], [[[1, 0], [1, 0]], [[0, 1], [1, 0]]])
    solution = solve(problem)
    assert solution.policy[0, 1] == 0
    assert solution.gain == pytest.approx([0, 1])


def test_an_unavoidable_risk_of_extinction_lowers_only_that_states_gain():
    problem = DenseProblem.without_shocks(
        [[0], [5], [2]], [[[1, 0, 0]], [[0.2, 0.2, 0.6]], [[0, 0, 1]]]
    )
    assert solve(problem).gain == pytest.approx([0, 1.5, 2])


def test_a_periodic_chain_converges():
    problem = DenseProblem.without_shocks([[1], [3]], [[[0, 1]], [[1, 0]]])
    assert solve(problem).gain == pytest.approx([2, 2])
    shares, is_settled = long_run_distribution(DenseChain(np.eye(2)[::-1]), np.eye(2)[0], 1000)
    assert is_settled and shares == pytest.approx([0.5, 0.5])


def test_ties_go_to_the_lowest_cost_and_then_to_the_first_action():
    problem = DenseProblem.without_shocks([[0.5, 1, 1 + 1e-9, 1]], np.ones((1, 4, 1)))
    assert solve(problem).policy.item() == 1
    assert solve(problem, tie_cost=np.array([[[0.0, 2, 2, 1]]])).policy.item() == 3


def test_running_out_of_rounds_is_an_error():
    slow = DenseProblem.without_shocks([[0], [1]], [[[0.999, 0.001]], [[0.001, 0.999]]])
    with pytest.raises(ConvergenceError, match="did not converge in 3 rounds"):
        solve(slow, max_improvements=3)
    assert not long_run_distribution(slow.chain(np.zeros((1, 2), int)), np.eye(2)[0], 9)[1]
    assert solve(slow).gain == pytest.approx(0.5, abs=1e-5)


@given(st.integers(0, 10_000), st.sampled_from([0.25, 0.5, 1.0]))
def test_no_policy_beats_the_solution_from_any_state(seed, density):
    problem = random_problem(seed, shocks=2, states=3, actions=2, density=density)
    policies = (np.reshape(p, (2, 3)) for p in itertools.product(range(2), repeat=6))
    best = np.max([exact_gain(problem, policy) for policy in policies], axis=0)
    solution = solve(problem)
    assert solution.gain == pytest.approx(best, abs=1e-6)
    assert exact_gain(problem, solution.policy) == pytest.approx(best, abs=1e-6)


@given(st.integers(0, 10_000))
def test_solving_for_a_slow_ergodic_chains_values_gives_what_the_sweeps_do(seed):
    quick = random_problem(seed, shocks=2, states=6, actions=3)
    stays = 0.99 * np.eye(6)[:, None]
    slow = DenseProblem(quick.rewards, stays + 0.01 * quick.transitions, quick.shock_probabilities)
    swept, solved = solve(slow), solve(slow, is_ergodic=True)
    assert np.array_equal(solved.policy, swept.policy)
    assert solved.gain == pytest.approx(exact_gain(slow, solved.policy), abs=1e-6)
    assert solved.improvements <= swept.improvements
