"""The optimal harvest strategy: solving for it, what it advises in any state, and where it leads.

It is passive adaptive: the best average reward, with the model weights held fixed.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from pinkfoot.core.arrays import Booleans, Floats, Integers
from pinkfoot.core.cache import Task, cached, source_digest
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.core.progress import step
from pinkfoot.decisions.solver import best_action, long_run_distribution, mean_reward, solve
from pinkfoot.decisions.transitions import along_axes
from pinkfoot.decisions.value_of_information import WEIGHTED, Performance, shares_of
from pinkfoot.dynamics.outcomes import State
from pinkfoot.strategy.constraints import YEARLY, CommittedProblem, HeldQuota, QuotaConstraints
from pinkfoot.strategy.control_rules import Lookup, ObservedState, in_birds
from pinkfoot.strategy.problem import GridProblem, HarvestProblem, Restarting, with_restart
from pinkfoot.strategy.settings import Objective

T = TypeVar("T")

# What is still unsettled at this tolerance is the value of a population already lost.
_CONSTRAINED_TOLERANCE = 1e-4
_CONSTRAINED_IMPROVEMENTS, _YEARLY_IMPROVEMENTS = 30, 12
_YEARS_TO_SETTLE, _YEARS_ADRIFT = 100_000, 1000


@dataclass(frozen=True)
class HarvestStrategy:
    """A solved problem. `rule` reads it at the nearest grid state, and `exact` at any state."""

    problem: HarvestProblem
    rule: Lookup
    policy: Integers  # the solver's, indexed [thaw-day value, state]
    gain: Floats  # each state's average reward; with the restarts, if there are any
    future_values: Floats  # of next year's grid states before noise; by quota too, if that binds
    tie_margin: float
    constraints: QuotaConstraints = YEARLY
    revised: "HarvestStrategy | None" = None  # sets the quota in an emergency revision

    def action_values(self, state: State, days: Floats | float) -> tuple[Floats, Floats | None]:
        """Return each action's value and tie cost at the state itself, not at a grid point."""
        year, future = self.problem.year(state, days), self.future_values
        if future.ndim == 1:
            return year.action_values(future), year.tie_cost
        move = year.move.tocoo()
        by_entry = move.data * future[move.col, move.row % future.shape[1]]
        onward = np.bincount(move.row, by_entry, year.rewards.size).reshape(year.rewards.shape)
        return year.rewards / self.constraints.cycle + onward, year.tie_cost

    def choose(self, state: State, thaw_days: Floats | float) -> Floats:
        """Return the best action with no quota in force. A state past the grid is refused."""
        if not self.problem.grid.holds(state):
            raise InputError("The state lies outside the grid on which the strategy was solved.")
        return self.exact(ObservedState(0, state, state, np.asarray(thaw_days)))

    def exact(self, observed: ObservedState) -> Floats:
        """Return the quota, or NaN if a cap allows none. Ties go to what lands nearest the goal."""
        constraints = self.constraints
        back = constraints.years_back(observed.year) if observed.past else 0
        if back and observed.year % constraints.cycle:
            return self._within_cycle(observed, observed.past[-back])
        values, tie_cost = self.action_values(observed.count, observed.thaw_days)
        if back:
            change = np.array(self.problem.actions) - observed.past[-1][..., None]
            values = values - np.where(constraints.allows(change), constraints.cost(change), np.inf)
        chosen = best_action(values, self.tie_margin, tie_cost)[..., None]
        quota = in_birds(self.problem, observed.count, chosen)[..., 0]
        return np.where(np.isfinite(values).any(axis=-1), quota, np.nan)

    def _within_cycle(self, observed: ObservedState, in_force: Floats) -> Floats:
        standing = np.zeros_like(observed.count[0] + observed.thaw_days) + in_force
        if not self.constraints.emergency:
            return standing
        alone = replace(self.problem, actions=(float(in_force),))
        is_emergency = _emergencies(alone, self.constraints, observed.count, observed.thaw_days)
        instead = self.revised.exact(observed) if self.revised else 0
        return np.where(is_emergency[..., 0], instead, standing)


def solve_strategy(
    problem: HarvestProblem, gridded: GridProblem | None = None, rounds: int = 200
) -> HarvestStrategy:
    """Solve for a quota that is set freely each year. `gridded` has any transitions at hand."""
    gridded, restarts = gridded or GridProblem(problem), not problem.is_endless
    process = Restarting(gridded) if restarts else gridded
    found = solve(process, gridded.tie_cost, max_improvements=rounds, is_ergodic=restarts)
    values = with_restart(found.values) if restarts else found.values
    rule, future = Lookup.of(problem, found.policy), along_axes(gridded.kernels, values)
    return HarvestStrategy(problem, rule, found.policy, found.gain, future, found.tie_margin)


def _emergencies(
    problem: HarvestProblem, constraints: QuotaConstraints, state: State, thaw_days: Floats
) -> Booleans:
    """Say which quotas would be expected to leave the population below, or outside, the range."""
    excess = problem.expected(state, thaw_days) - problem.objective.goal
    miss = -excess if constraints.emergency == "closure" else np.abs(excess)
    return np.asarray(miss > problem.objective.width)


def _kept(solving: Callable[..., T], *arguments: object) -> T:
    # The options bring objectives and dynamics of their own, whose code the key must cover.
    return Task.keyed([arguments, source_digest("mse")], solving, *arguments).result()


class Planner:
    """A solver for any objective and constraints, which builds the costly transitions once.

    Its strategies are cached, so that the advice, the options and the what-if page share them.
    """

    def __init__(self, problem: HarvestProblem) -> None:
        problem.check_size()
        self.problem, self.quotas = problem, np.array(problem.actions, dtype=float)

    @cached_property
    def yearly(self) -> GridProblem:
        return GridProblem(self.problem)

    @cached_property
    def held(self) -> HeldQuota:
        return HeldQuota(self.yearly)

    def optimal(self) -> HarvestStrategy:
        """Return what `solve_strategy` does."""
        return _kept(self._solve_briefly, self.problem) or cached(solve_strategy, self.problem)

    def plan(
        self, objective: Objective | None = None, constraints: QuotaConstraints = YEARLY
    ) -> HarvestStrategy:
        """Solve for an objective, by default the problem's own."""
        problem = replace(self.problem, objective=objective or self.problem.objective)
        # If no quota holds the population for ever, only a finite horizon has an answer.
        if constraints == YEARLY and (settled := _kept(self._solve_briefly, problem)):
            return settled
        return _kept(self._solve_constrained, problem, constraints)

    def _solve_briefly(self, problem: HarvestProblem) -> HarvestStrategy | None:
        with suppress(ConvergenceError), step("Solving the harvest strategy"):
            return solve_strategy(problem, self._scored(problem), _YEARLY_IMPROVEMENTS)
        return None

    def _scored(self, problem: HarvestProblem) -> GridProblem:
        """Return the transitions with the rewards of a problem that differs in its objective."""
        if problem.objective == self.problem.objective:
            return self.yearly
        yearly, states = copy(self.yearly), problem.grid.states
        by_may = [problem.scored(states, days) for days in problem.thaw_days.values]
        yearly.rewards, yearly.tie_cost = map(np.array, zip(*by_may, strict=True))
        return yearly

    def onto_goal(self) -> Lookup:
        """Return the rule that puts next year's expected population nearest the goal."""
        return Lookup.of(self.problem, self.yearly.tie_cost.argmin(axis=-1))

    def _solve_constrained(
        self, problem: HarvestProblem, constraints: QuotaConstraints
    ) -> HarvestStrategy:
        yearly = self._scored(problem)
        held, states, emergencies, revised = self.held, problem.grid.states, None, None
        if constraints.emergency:
            revised = self.plan(problem.objective) if constraints.emergency == "revision" else None
            mays = np.array(problem.thaw_days.values)[:, None]
            instead = revised.rule.table if revised else np.zeros(1)
            is_emergency = _emergencies(problem, constraints, states, mays)
            emergencies = np.where(is_emergency, instead, np.nan)
            later = np.where(is_emergency, np.searchsorted(self.quotas, instead), held.later)
            held = held.with_emergencies(later, constraints.emergency)
        committed = CommittedProblem(held, yearly.rewards, self.quotas, constraints)
        tie_cost = committed.by_choice(yearly.tie_cost)
        limits = (_CONSTRAINED_TOLERANCE, _CONSTRAINED_IMPROVEMENTS)
        found = solve(committed, tie_cost, *limits, is_ergodic=constraints.continuing < 1)
        after_cycle = committed.before_noise(found.values)
        # No quota is in force in the first year, so its choice is free.
        free = committed.cycle_rewards + held.first_year(after_cycle)
        opening = best_action(free, found.tie_margin, yearly.tie_cost)[..., None]
        table = in_birds(problem, states, committed.quota_numbers(found.policy))
        rule = Lookup(problem, table, in_birds(problem, states, opening), constraints, emergencies)
        future = (after_cycle + committed.later_rewards / constraints.cycle).reshape(held.shape[1:])
        return HarvestStrategy(
            problem, rule, found.policy, found.gain, future, found.tie_margin, constraints, revised
        )


@dataclass(frozen=True)
class LongRun:
    """A policy's exact stationary distribution. Arrays are indexed [thaw-day value, grid state]."""

    probability: Floats
    state: State
    action: Floats

    @property
    def population(self) -> Floats:
        return np.asarray(sum(self.state))

    def mean(self, quantity: Floats) -> float:
        return float((self.probability * quantity).sum())

    def mean_and_sd(self, quantity: Floats) -> tuple[float, float]:
        mean = self.mean(quantity)
        return mean, float(np.sqrt(self.mean((quantity - mean) ** 2)))

    def population_below(self, birds: float) -> float:
        """Return the share of years under `birds`; a node on the line counts half."""
        return self.mean((1 + np.sign(birds - self.population)) / 2)


def long_run(problem: HarvestProblem, policy: Integers) -> LongRun:
    """Follow a policy from the goal for ever. It may come from another problem on this grid."""
    gridded = GridProblem(problem)
    # Where control can be lost, the shares drift on for ever.
    years = _YEARS_TO_SETTLE if problem.is_endless else _YEARS_ADRIFT
    states, is_settled = long_run_distribution(gridded.chain(policy), at_goal(problem), years)
    if problem.is_endless and not is_settled:
        raise ConvergenceError(f"The long-run distribution did not settle in {years:,} periods.")
    return LongRun(
        np.outer(gridded.shock_probabilities, states),
        tuple(np.broadcast_to(birds, policy.shape) for birds in problem.grid.states),
        np.array(problem.actions, dtype=float)[policy],
    )


def at_goal(problem: HarvestProblem) -> Floats:
    """Return the distribution over grid states of a population at the goal, all adults."""
    young = (np.zeros(1),) * (len(problem.grid.axes) - 1)
    state = (*young, np.array([problem.objective.goal], dtype=float))
    return np.asarray(problem.grid.interpolation([(1.0, state)]).toarray()[0])


def performance_table(
    strategies: Mapping[str, HarvestStrategy],
    models: Mapping[str, HarvestProblem],
    years: int = 1000,
) -> Performance:
    """Return each strategy's exact expected mean reward over `years`, starting at the goal.

    All must share a grid. The horizon is finite because a strategy for the wrong model may lose
    control once in many thousand years, and an infinite average would show nothing else.
    """
    values = np.empty((len(strategies), len(models)))
    for column, problem in enumerate(models.values()):
        gridded, start = GridProblem(problem), at_goal(problem)
        for row, strategy in enumerate(strategies.values()):
            values[row, column] = mean_reward(gridded, strategy.policy, start, years)
    return Performance(tuple(strategies), tuple(models), values)


def compare_models(
    problem_for: Callable[[tuple[float, ...]], HarvestProblem],
    weights: Mapping[str, float],
    years: int = 1000,
    solve: Callable[[HarvestProblem], HarvestStrategy] = solve_strategy,
) -> tuple[dict[str, HarvestStrategy], Performance]:
    """Try each model's strategy, and the weighted one, under every model (2014, section 2.4.2)."""
    shares = shares_of(list(weights.values()), len(weights))
    if WEIGHTED in weights:
        raise InputError(f"No model may be named {WEIGHTED!r}.")
    models = {name: problem_for(tuple(float(name == n) for n in weights)) for name in weights}
    problems = {**models, WEIGHTED: problem_for(tuple(shares.tolist()))}
    strategies = {name: solve(problem) for name, problem in problems.items()}
    return strategies, performance_table(strategies, models, years)
