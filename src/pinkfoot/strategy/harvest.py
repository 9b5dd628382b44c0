"""The optimal harvest strategy: what it advises in any state, and where it leads."""

from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.errors import InputError
from pinkfoot.decisions.solver import (
    best_action,
    long_run_distribution,
    settled_distribution,
    taken,
)
from pinkfoot.dynamics.outcomes import State
from pinkfoot.strategy.problem import GridProblem, HarvestProblem

_LONGEST_RUN = 1000


@dataclass(frozen=True)
class HarvestStrategy:
    """A solved problem. `policy` holds action numbers, indexed [thaw-day value, grid state]."""

    problem: HarvestProblem
    policy: Integers
    average_reward: float  # with the restarts, if the horizon has an end
    future_values: Floats  # of next year's grid states before noise
    tie_margin: float

    def action_values(
        self, state: State, thaw_days: Floats | float
    ) -> tuple[Floats, Floats | None]:
        """Return each action's value and tie cost at the state itself, not at a grid point."""
        if not self.problem.grid.holds(state):
            raise InputError("The state lies outside the grid on which the strategy was solved.")
        year = self.problem.year(state, thaw_days)
        return year.action_values(self.future_values), year.tie_cost

    def choose(self, state: State, thaw_days: Floats | float) -> Floats:
        """Return the best action. Of tied ones, that which lands nearest the goal wins."""
        values, tie_cost = self.action_values(state, thaw_days)
        chosen = best_action(values, self.tie_margin, tie_cost)
        return np.asarray(np.array(self.problem.actions, dtype=float)[chosen])


def solve_strategy(problem: HarvestProblem) -> HarvestStrategy:
    """Solve for the best average reward, holding the model weights fixed (passive adaptive)."""
    solution, future_values = GridProblem(problem).solved()
    return HarvestStrategy(
        problem,
        solution.policy,
        float(at_goal(problem) @ solution.gain),
        future_values,
        solution.tie_margin,
    )


@dataclass(frozen=True)
class LongRun:
    """The exact long-run shares of years. All arrays are indexed [thaw-day value, grid state]."""

    probability: Floats
    state: State
    action: Floats
    reward: Floats

    @property
    def population(self) -> Floats:
        return np.asarray(sum(self.state))

    def mean(self, quantity: Floats) -> float:
        return float((self.probability * quantity).sum())

    def sd(self, quantity: Floats) -> float:
        return float(np.sqrt(self.mean((quantity - self.mean(quantity)) ** 2)))

    def population_below(self, birds: float) -> float:
        """Return the share of years under `birds`; a node on the line counts half."""
        return self.mean((1 + np.sign(birds - self.population)) / 2)


def long_run(problem: HarvestProblem, policy: Integers) -> LongRun:
    """Follow a policy from the goal for ever. It may come from another problem on this grid."""
    gridded = GridProblem(problem)
    chain, start = gridded.chain(policy), at_goal(problem)
    if problem.is_endless:
        states = long_run_distribution(chain, start)
    else:
        # Where control can be lost, the shares drift on for ever.
        states, _ = settled_distribution(chain, start, 1e-11, _LONGEST_RUN)
    return LongRun(
        np.outer(gridded.shock_probabilities, states),
        tuple(np.broadcast_to(birds, policy.shape) for birds in problem.grid.states),
        np.array(problem.actions, dtype=float)[policy],
        taken(gridded.rewards, policy),
    )


def at_goal(problem: HarvestProblem) -> Floats:
    """Return the distribution over grid states of a population at the goal, all adults."""
    young = (np.zeros(1),) * (len(problem.grid.axes) - 1)
    state = (*young, np.array([problem.objective.goal], dtype=float))
    return np.asarray(problem.grid.interpolation([(1.0, state)]).toarray()[0])
