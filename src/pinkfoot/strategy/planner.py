"""Many strategies from one model's transitions, which are the costly part and are built once."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pinkfoot.arrays import Floats
from pinkfoot.decisions.solver import best_action, solve
from pinkfoot.dynamics.outcomes import State
from pinkfoot.errors import ConvergenceError
from pinkfoot.strategy.commitment import CommittedProblem, HeldQuota, Terms
from pinkfoot.strategy.problem import Aim, GridProblem, HarvestProblem
from pinkfoot.strategy.rules import Lookup

YEARLY = Terms()
# What is still unsettled at this tolerance is the value of a population already lost.
_TOLERANCE = 1e-4
_MAX_IMPROVEMENTS = 30
_YEARLY_IMPROVEMENTS = 12


@dataclass(frozen=True)
class Plan:
    """A solved strategy. `future` is indexed [next grid state before noise, quota]."""

    problem: HarvestProblem
    terms: Terms
    rule: Lookup
    future: Floats
    tie_margin: float

    def quota_at(self, state: State, thaw_days: float) -> float:
        """Return the quota at one state on the grid, if no earlier quota binds."""
        values, tie_cost = self._values(state, thaw_days)
        return float(self.rule.quotas[best_action(values, self.tie_margin, tie_cost)])

    def quotas_after(self, state: State, thaw_days: float, last: Floats) -> dict[int, int]:
        """Return the quota at one state for each last quota from which some quota is allowed."""
        values, tie_cost = self._values(state, thaw_days)
        change = self.rule.quotas - last[:, None]
        allowed = self.terms.allows(change)
        values = np.where(allowed, values - self.terms.cost(change), -np.inf)
        chosen = self.rule.quotas[best_action(values, self.tie_margin, tie_cost)]
        pairs = np.array([last, chosen]).T[allowed.any(axis=1)]
        return {round(before): round(now) for before, now in pairs}

    def _values(self, state: State, thaw_days: float) -> tuple[Floats, Floats]:
        outcomes = self.problem.outcomes(state, thaw_days)
        reward, tie_cost = self.problem.reward_and_tie_cost(outcomes)
        future = (self.problem.move(outcomes).toarray() * self.future.T).sum(axis=1)
        return reward / self.terms.cycle + future, tie_cost


class Planner:
    """Solves one model and grid for any objective and terms."""

    def __init__(self, problem: HarvestProblem) -> None:
        self.problem, self.yearly = problem, GridProblem(problem)
        self.quotas = np.array(problem.actions, dtype=float)

    @cached_property
    def held(self) -> HeldQuota:
        return HeldQuota(self.yearly)

    def plan(self, objective: Aim | None = None, terms: Terms = YEARLY) -> Plan:
        """Solve for an objective, by default the problem's own."""
        problem = replace(self.problem, objective=objective or self.problem.objective)
        yearly = (
            self.yearly if problem.objective == self.problem.objective else self._aimed(problem)
        )
        if terms != YEARLY:
            return self._committed(problem, yearly, terms)
        try:
            solution, future = yearly.solved(_YEARLY_IMPROVEMENTS)
        except ConvergenceError:
            # No quota holds this population for ever, so only a finite horizon has an answer.
            return self._committed(problem, yearly, terms)
        rule = Lookup.of(problem, solution.policy)
        return Plan(problem, terms, rule, future[:, None], solution.tie_margin)

    def onto_goal(self) -> Lookup:
        """Return the rule that puts next year's expected population nearest the goal."""
        return Lookup.of(self.problem, self.yearly.tie_cost.argmin(axis=-1))

    def _aimed(self, problem: HarvestProblem) -> GridProblem:
        """Return the same transitions with another objective's rewards."""
        aimed, states = copy(self.yearly), problem.grid.states
        by_may = [
            problem.reward_and_tie_cost(problem.outcomes(states, days))
            for days in problem.thaw_days.values
        ]
        aimed.rewards, aimed.tie_cost = (np.array(part) for part in zip(*by_may, strict=True))
        return aimed

    def _committed(self, problem: HarvestProblem, yearly: GridProblem, terms: Terms) -> Plan:
        committed = CommittedProblem(self.held, yearly.rewards, self.quotas, terms)
        tie_cost = committed.by_choice(yearly.tie_cost)
        solution = solve(committed, tie_cost, _TOLERANCE, _MAX_IMPROVEMENTS)
        after_cycle = committed.before_noise(solution.values)
        # No quota is in force in the first year, so its choice is free.
        free = committed.cycle_rewards + self.held.first_year(after_cycle)
        opening = self.quotas[best_action(free, solution.tie_margin, yearly.tie_cost)]
        table = self.quotas[committed.quota_numbers(solution.policy)]
        rule = Lookup(problem.grid, self.quotas, table, opening[..., None], terms.cycle)
        future = (after_cycle + committed.later_rewards / terms.cycle).reshape(-1, len(self.quotas))
        return Plan(problem, terms, rule, future, solution.tie_margin)
