"""Caps, penalties and cycles, against their limiting cases and a solution written out in full."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pinkfoot.decisions.grid import Grid
from pinkfoot.dynamics.ipm import IpmParameters
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.dynamics.outcomes import Discrete
from pinkfoot.strategy.constraints import QuotaConstraints
from pinkfoot.strategy.control_rules import ObservedState
from pinkfoot.strategy.harvest import Planner, solve_strategy
from pinkfoot.strategy.problem import HarvestProblem
from pinkfoot.strategy.settings import Objective

QUOTAS = np.arange(0, 30_001, 5000.0)
IPM = HarvestProblem(
    IpmParameters(0.93, 0.02, -1.8, 0.3, 0.1),
    Grid((np.arange(0, 120_001, 4000.0),), keep_alive=True),
    tuple(QUOTAS),
    Objective(goal=60_000, width=10_000, shape="bell"),
    Discrete((4, 14), (0.7, 0.3)),
)
NINE = replace(
    IPM,
    dynamics=WeightedModels((0.5, 0, 0, 0, 0.5, 0, 0, 0, 0)),
    grid=Grid((np.arange(0, 24_001, 8000.0), np.arange(0, 96_001, 6000.0)), keep_alive=True),
    objective=Objective(goal=60_000, width=10_000, shape="bell", values_harvest=True),
)
PROBLEMS = pytest.mark.parametrize("problem", [IPM, NINE], ids=["ipm", "nine"])


def managed(problem):
    """The grid states that management ever meets. Far from them all quotas are worth the same."""
    return np.abs(sum(problem.grid.states) - 60_000) <= 30_000


@PROBLEMS
@pytest.mark.parametrize(
    "constraints",
    [QuotaConstraints(penalty=0.0), QuotaConstraints(cap=30_000), QuotaConstraints(cycle=1)],
    ids=["no penalty", "a cap that never binds", "a one-year cycle"],
)
def test_constraints_that_bind_nothing_give_the_plain_strategy(problem, constraints):
    plain = QUOTAS[solve_strategy(problem).policy][:, managed(problem), None]
    rule = Planner(problem).plan(constraints=replace(constraints, horizon=math.inf)).rule
    assert np.all(rule.table[:, managed(problem)] == plain)
    assert np.all(rule.opening[:, managed(problem)] == plain)


def dense(problem):
    """Return the rewards [May, state, quota], and the chance of each next state."""
    size, noise = problem.grid.size, np.ones((1, 1))
    for kernel in problem.grid.noise_kernels(
        [(f.values, f.probabilities) for f in problem.dynamics.noise]
    ):
        noise = np.kron(noise, kernel.toarray())
    outcomes = [problem.outcomes(problem.grid.states, days) for days in problem.thaw_days.values]
    yearly = np.array([problem.scored(problem.grid.states, d)[0] for d in problem.thaw_days.values])
    moves = [
        problem.grid.interpolation([(o.probability, o.state) for o in each]) for each in outcomes
    ]
    step = np.array([(move @ noise).reshape(size, -1, size) for move in moves])
    return yearly, step


def discounted_values(problem, constraints):
    """Return each quota's value [May, state, last quota, quota], by dense value iteration."""
    size, chances, (yearly, step) = (
        problem.grid.size,
        problem.thaw_days.probabilities,
        dense(problem),
    )
    reward, reach = yearly.copy(), step
    for _ in range(constraints.cycle - 1):
        reward += np.einsum("esat,f,fta->esa", reach, chances, yearly)
        reach = np.einsum("esat,tau->esau", reach, np.tensordot(chances, step, 1))
    change = QUOTAS - QUOTAS[:, None]
    cost = (constraints.penalty or 0) * (change / 10_000) ** 2
    cost[np.abs(change) > (constraints.cap or np.inf)] = np.inf
    values, discount = (
        np.zeros((size, len(QUOTAS))),
        (1 - 1 / constraints.horizon) ** constraints.cycle,
    )
    for _ in range(300):
        worth = (reward + discount * np.einsum("esat,ta->esa", reach, values))[:, :, None] - cost
        values = np.tensordot(chances, worth.max(axis=-1), 1)
    return worth / constraints.cycle, np.abs(yearly).max()


@PROBLEMS
@pytest.mark.parametrize(
    ("cycle", "cap", "penalty"),
    [(3, None, 0), (1, 5000, 0), (1, None, 0.2), (2, 10_000, 0.2)],
)
def test_every_choice_is_the_best_of_a_dense_solution(problem, cycle, cap, penalty):
    unit = 8000 if problem.objective.values_harvest else 1
    constraints = QuotaConstraints(cycle, cap, penalty * unit or None, horizon=20)
    worth, scale = discounted_values(problem, constraints)
    table = Planner(problem).plan(constraints=constraints).rule.table
    chosen = np.broadcast_to(np.searchsorted(QUOTAS, table), worth.shape[:-1])
    lost = worth.max(axis=-1) - np.take_along_axis(worth, chosen[..., None], -1)[..., 0]
    # The solver stops at 1e-4 of the largest reward a year, and looks 20 years ahead.
    assert lost.max() <= 20 * 1e-4 * scale


@PROBLEMS
def test_the_quota_at_a_state_is_the_tables_when_the_state_is_a_node(problem):
    planner = Planner(problem)
    held, bound = (
        planner.plan(constraints=QuotaConstraints(3)),
        planner.plan(constraints=QuotaConstraints(2, 10_000, 0.2)),
    )
    for node in np.flatnonzero(managed(problem)):
        state = tuple(np.array(birds[node]) for birds in problem.grid.states)
        observed = ObservedState(0, state, state, np.array(14.0))
        assert held.exact(observed) == held.rule.table[1, node, 0]
        assert np.array_equal(
            bound.exact(replace(observed, past=(QUOTAS,))), bound.rule.table[1, node]
        )


def test_a_last_quota_from_which_the_cap_allows_nothing_gives_no_quota():
    plan, state = Planner(IPM).plan(constraints=QuotaConstraints(cap=5000)), (np.array(60_000.0),)
    after = plan.exact(
        ObservedState(0, state, state, np.array(4.0), (np.array([35_000.0, 36_000.0]),))
    )
    np.testing.assert_equal(after, [30_000, np.nan])


@PROBLEMS
@pytest.mark.parametrize("emergency", ["closure", "revision"])
def test_a_cycles_first_quota_is_the_best_one_given_its_emergencies(problem, emergency):
    planner, size, numbers = Planner(problem), problem.grid.size, np.arange(len(QUOTAS))
    yearly, step = dense(problem)
    chances, mays = problem.thaw_days.probabilities, np.array(problem.thaw_days.values)[:, None]
    excess = problem.expected(problem.grid.states, mays) - 60_000
    if emergency == "closure":
        taken, kept = np.where(excess < -10_000, 0, numbers), np.broadcast_to(numbers, excess.shape)
    else:
        revised = np.searchsorted(QUOTAS, planner.plan().rule.table)
        taken = kept = np.where(np.abs(excess) > 10_000, revised, numbers)
    may, state = np.arange(2)[:, None, None], np.arange(size)[:, None]
    values = np.zeros(size)
    for _ in range(150):
        onward = np.tile(0.95**3 * values[:, None], len(QUOTAS))
        for _ in range(2):
            later = yearly[may, state, taken] + (step[may, state, taken] * onward.T[kept]).sum(-1)
            onward = np.tensordot(chances, later, 1)
        worth = yearly + np.einsum("esat,ta->esa", step, onward)
        values = chances @ worth.max(axis=-1)
    plan = planner.plan(constraints=QuotaConstraints(3, horizon=20, emergency=emergency))
    chosen = np.take_along_axis(worth, np.searchsorted(QUOTAS, plan.rule.table), -1)[..., 0]
    assert (worth.max(axis=-1) - chosen).max() / 3 <= 20 * 1e-4 * np.abs(yearly).max()
    states = problem.grid.states
    for number, quota in enumerate(QUOTAS):
        observed = ObservedState(1, states, states, mays, (np.array(quota),))
        assert np.array_equal(plan.rule(observed), QUOTAS[taken[..., number]])
        same = plan.exact(observed) == plan.rule(observed)
        assert same[:, managed(problem)].all()


def test_another_objective_on_shared_transitions_equals_a_fresh_solution():
    other = Objective(goal=50_000, width=5_000, shape="plateau", values_harvest=True)
    fresh = solve_strategy(replace(IPM, objective=other))
    assert np.array_equal(Planner(IPM).plan(other).rule.table[..., 0], QUOTAS[fresh.policy])
