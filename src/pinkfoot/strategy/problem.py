"""A harvest problem laid on a grid, in the form that the solver takes.

The transition is kept as its factors: the move to next year's state before noise, one small
kernel for each age class's noise, and the thaw days, which depend on nothing.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from pinkfoot.arrays import Floats, Integers
from pinkfoot.decisions.grid import Grid
from pinkfoot.dynamics.outcomes import THAW_DAYS, Discrete, Dynamics, Outcome, State
from pinkfoot.errors import InputError

# States × thaw-day values × actions × outcomes × corners; each takes 12 bytes.
MAX_TRANSITION_ENTRIES = 150_000_000


class Aim(Protocol):
    """What the strategy needs of an objective."""

    @property
    def goal(self) -> float: ...

    def reward(self, population: Floats, harvest: Floats) -> Floats: ...


@dataclass(frozen=True)
class HarvestProblem:
    """Everything that decides a strategy. Actions are quotas or harvest rates, rising."""

    dynamics: Dynamics
    grid: Grid
    actions: tuple[float, ...]
    objective: Aim
    thaw_days: Discrete = THAW_DAYS

    def outcomes(self, state: State, thaw_days: Floats | float) -> list[Outcome]:
        """Return the outcomes of every action, which is a new last axis."""
        *birds, days = np.broadcast_arrays(*state, thaw_days)
        state = tuple(age_class[..., None] for age_class in birds)
        outcomes = self.dynamics.outcomes(state, days[..., None], np.array(self.actions))
        if not self.grid.keep_alive:
            return list(outcomes)
        # Hunters cannot find the last bird. If they could, an endless horizon would let the
        # remotest risk of that, under the lightest model, close the season at any population.
        last_bird = np.minimum(sum(state), 1.0)
        return [
            each._replace(state=(*each.state[:-1], np.maximum(each.state[-1], last_bird)))
            for each in outcomes
        ]

    def reward_and_tie_cost(self, outcomes: list[Outcome]) -> tuple[Floats, Floats]:
        """Return the expected reward, and how far from the goal the population is expected."""
        reward, population = np.zeros(()), np.zeros(())
        for outcome in outcomes:
            total = outcome.population
            reward = reward + outcome.probability * self.objective.reward(total, outcome.harvest)
            population = population + outcome.probability * total
        return reward, np.abs(population - self.objective.goal)

    def move(self, outcomes: list[Outcome]) -> sparse.csr_array:
        """Return the chance of each grid state before noise; a row for each state and action."""
        return self.grid.interpolation([(each.probability, each.state) for each in outcomes])

    def check_size(self) -> None:
        """Refuse a problem that would exhaust the memory, before any is taken."""
        outcomes = len(self.outcomes(tuple(axis[-1:] for axis in self.grid.axes), 0.0))
        situations = self.grid.size * len(self.thaw_days.values) * len(self.actions)
        entries = situations * (outcomes * 2 ** len(self.grid.axes) + 3)
        if entries > MAX_TRANSITION_ENTRIES:
            raise InputError(
                f"A grid of {self.grid.size:,} states with {len(self.actions):,} quotas needs "
                f"{entries:,} transition entries; the limit is {MAX_TRANSITION_ENTRIES:,}. "
                "Use a larger grid step or fewer quotas."
            )


@dataclass(frozen=True)
class GridChain:
    """The year's transition between grid states under one policy."""

    grid: Grid
    move: sparse.csr_array
    kernels: tuple[sparse.csr_array, ...]

    def expect(self, values: Floats) -> Floats:
        return np.asarray(self.move @ self.grid.along_axes(self.kernels, values))

    def advance(self, distribution: Floats) -> Floats:
        return self.grid.along_axes([k.T for k in self.kernels], self.move.T @ distribution)


class GridProblem:
    """Rewards and transition factors for every thaw-day value, grid state and action."""

    def __init__(self, problem: HarvestProblem) -> None:
        problem.check_size()
        self.grid = problem.grid
        self.shock_probabilities = problem.thaw_days.probabilities
        self.kernels = self.grid.noise_kernels(
            [(f.values, f.probabilities) for f in problem.dynamics.noise]
        )
        self._mean_over_shocks = sparse.kron(
            self.shock_probabilities[None], sparse.eye_array(self.grid.size), format="csr"
        )
        shape = (len(self.shock_probabilities), self.grid.size, len(problem.actions))
        self.rewards, self.tie_cost = np.empty(shape), np.empty(shape)
        self.moves: list[sparse.csr_array] = []
        for shock, days in enumerate(problem.thaw_days.values):
            outcomes = problem.outcomes(self.grid.states, days)
            self.rewards[shock], self.tie_cost[shock] = problem.reward_and_tie_cost(outcomes)
            self.moves.append(problem.move(outcomes))

    def expect(self, values: Floats) -> Floats:
        after_noise = self.grid.along_axes(self.kernels, values)
        return np.stack([move @ after_noise for move in self.moves]).reshape(self.rewards.shape)

    def chain(self, policy: Integers) -> GridChain:
        first_rows = np.arange(self.grid.size) * self.rewards.shape[-1]
        chosen = [move[first_rows + row] for move, row in zip(self.moves, policy, strict=True)]
        return GridChain(self.grid, self._mean_over_shocks @ sparse.vstack(chosen), self.kernels)
