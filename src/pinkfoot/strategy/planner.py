"""Many strategies from one model's transitions, which are the costly part and are built once."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pinkfoot.core.arrays import Booleans, Floats
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.decisions.solver import best_action, solve
from pinkfoot.strategy.constraints import YEARLY, CommittedProblem, HeldQuota, QuotaConstraints
from pinkfoot.strategy.control_rules import Lookup, ObservedState, in_birds
from pinkfoot.strategy.problem import GridProblem, HarvestProblem, ObjectiveFunction

# What is still unsettled at this tolerance is the value of a population already lost.
_TOLERANCE = 1e-4
_MAX_IMPROVEMENTS = 30
_YEARLY_IMPROVEMENTS = 12


@dataclass(frozen=True)
class Plan:
    """A solved strategy. `future` is indexed [next grid state before noise, quota].

    `revised` is the yearly strategy that sets the quota in an emergency revision.
    """

    problem: HarvestProblem
    constraints: QuotaConstraints
    rule: Lookup
    future: Floats
    tie_margin: float
    revised: "Plan | None" = None

    def exact(self, known: ObservedState) -> Floats:
        """Return the quota at the states themselves, or NaN where a cap allows none."""
        back = self.constraints.years_back(known.year) if known.past else 0
        if back and known.year % self.constraints.cycle:
            return self._within_cycle(known, known.past[-back])
        values, tie_cost = self._values(known)
        if back:
            change = np.array(self.problem.actions) - known.past[-1][..., None]
            values = np.where(
                self.constraints.allows(change), values - self.constraints.cost(change), -np.inf
            )
        chosen = best_action(values, self.tie_margin, tie_cost)[..., None]
        quota = in_birds(self.problem, known.count, chosen)[..., 0]
        return np.where(np.isfinite(values).any(axis=-1), quota, np.nan)

    def _within_cycle(self, known: ObservedState, in_force: Floats) -> Floats:
        standing = np.zeros_like(known.count[0] + known.thaw_days) + in_force
        if not self.constraints.emergency:
            return standing
        alone = replace(self.problem, actions=(float(in_force),))
        is_emergency = _emergencies(alone, self.constraints, known)[..., 0]
        return np.where(is_emergency, self.revised.exact(known) if self.revised else 0, standing)

    def _values(self, known: ObservedState) -> tuple[Floats, Floats | None]:
        year = self.problem.year(known.count, known.thaw_days)
        move = year.move.tocoo()
        onward = move.data * self.future[move.col, move.row % self.future.shape[1]]
        future = np.bincount(move.row, onward, year.rewards.size).reshape(year.rewards.shape)
        return year.rewards / self.constraints.cycle + future, year.tie_cost


def _emergencies(
    problem: HarvestProblem, constraints: QuotaConstraints, known: ObservedState
) -> Booleans:
    """Say which quotas would be expected to leave the population below, or outside, the range."""
    excess = problem.expected(known.count, known.thaw_days) - problem.objective.goal
    miss = -excess if constraints.emergency == "closure" else np.abs(excess)
    return np.asarray(miss > problem.objective.width)


class Planner:
    """Solves one model and grid for any objective and terms."""

    def __init__(self, problem: HarvestProblem) -> None:
        self.problem, self.yearly = problem, GridProblem(problem)
        self.quotas = np.array(problem.actions, dtype=float)

    @cached_property
    def held(self) -> HeldQuota:
        return HeldQuota(self.yearly)

    def plan(
        self, objective: ObjectiveFunction | None = None, constraints: QuotaConstraints = YEARLY
    ) -> Plan:
        """Solve for an objective, by default the problem's own."""
        problem = replace(self.problem, objective=objective or self.problem.objective)
        yearly = (
            self.yearly if problem.objective == self.problem.objective else self._aimed(problem)
        )
        if constraints != YEARLY:
            return self._committed(problem, yearly, constraints)
        try:
            solution, future = yearly.solved(_YEARLY_IMPROVEMENTS)
        except ConvergenceError:
            # No quota holds this population for ever, so only a finite horizon has an answer.
            return self._committed(problem, yearly, constraints)
        rule = Lookup.of(problem, solution.policy)
        return Plan(problem, constraints, rule, future[:, None], solution.tie_margin)

    def onto_goal(self) -> Lookup:
        """Return the rule that puts next year's expected population nearest the goal."""
        return Lookup.of(self.problem, self.yearly.tie_cost.argmin(axis=-1))

    def _aimed(self, problem: HarvestProblem) -> GridProblem:
        """Return the same transitions with another objective's rewards."""
        aimed, states = copy(self.yearly), problem.grid.states
        by_may = [problem.judged(states, days) for days in problem.thaw_days.values]
        aimed.rewards, aimed.tie_cost = (np.array(part) for part in zip(*by_may, strict=True))
        return aimed

    def _committed(
        self, problem: HarvestProblem, yearly: GridProblem, constraints: QuotaConstraints
    ) -> Plan:
        held, states, emergencies, revised = self.held, problem.grid.states, None, None
        if constraints.emergency:
            revised = self.plan(problem.objective) if constraints.emergency == "revision" else None
            mays = np.array(problem.thaw_days.values)[:, None]
            instead = revised.rule.table if revised else np.zeros(1)
            is_emergency = _emergencies(
                problem, constraints, ObservedState(0, states, states, mays)
            )
            emergencies = np.where(is_emergency, instead, np.nan)
            later = np.where(is_emergency, np.searchsorted(self.quotas, instead), held.later)
            held = held.overruled(later, constraints.emergency)
        committed = CommittedProblem(held, yearly.rewards, self.quotas, constraints)
        tie_cost = committed.by_choice(yearly.tie_cost)
        solution = solve(committed, tie_cost, _TOLERANCE, _MAX_IMPROVEMENTS)
        after_cycle = committed.before_noise(solution.values)
        # No quota is in force in the first year, so its choice is free.
        free = committed.cycle_rewards + held.first_year(after_cycle)
        opening = best_action(free, solution.tie_margin, yearly.tie_cost)[..., None]
        table = in_birds(problem, states, committed.quota_numbers(solution.policy))
        rule = Lookup(problem, table, in_birds(problem, states, opening), constraints, emergencies)
        future = (after_cycle + committed.later_rewards / constraints.cycle).reshape(
            -1, len(self.quotas)
        )
        return Plan(problem, constraints, rule, future, solution.tie_margin, revised)
