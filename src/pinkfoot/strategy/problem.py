"""The goose harvest problem as a Markov decision process, in the form that the solver takes.

The thaw days are exogenous, and each age class has its own process noise after the move.

Under heavy tails, or a quota that cannot be withdrawn, control is lost for good sooner or later, if
only after millennia. An endless horizon would then weigh little else. So such a problem restarts
each year from a random state with probability 1 / horizon, which chooses as discounting does.
"""

from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.errors import InputError
from pinkfoot.decisions.grid import Grid
from pinkfoot.decisions.solver import Expectation, MarkovProblem
from pinkfoot.decisions.transitions import MAX_ENTRIES, Period, Transitions
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.dynamics.outcomes import THAW_DAYS, Discrete, Dynamics, Outcome, State
from pinkfoot.strategy.settings import Objective

HORIZON_YEARS = 100


def as_scored(outcomes: list[Outcome]) -> list[Outcome]:
    """Return the outcomes that the objective sees."""
    expected = outcomes[0].expected
    return outcomes if expected is None else [Outcome(1.0, (expected,), outcomes[0].harvest)]


def mean_population(outcomes: list[Outcome]) -> Floats:
    return np.asarray(sum(each.probability * each.population for each in as_scored(outcomes)))


@dataclass(frozen=True)
class HarvestProblem:
    """Everything that decides a strategy. Actions are quotas or harvest rates, rising."""

    dynamics: Dynamics
    grid: Grid
    actions: tuple[float, ...]
    objective: Objective
    thaw_days: Discrete = THAW_DAYS

    @property
    def is_endless(self) -> bool:
        """Whether the horizon is infinite, as published. Posterior draws bring heavier tails."""
        return not isinstance(self.dynamics, IpmTable)

    def quotas(self, state: State) -> Floats:
        """Return what each action means at these states. The actions are a new last axis."""
        return np.array(self.actions, dtype=float)

    def outcomes(self, state: State, thaw_days: Floats | float) -> list[Outcome]:
        """Return the outcomes of every action, which is a new last axis."""
        return self.after(state, thaw_days, self.quotas(state))

    def after(self, state: State, thaw_days: Floats | float, bags: Floats) -> list[Outcome]:
        *birds, days = np.broadcast_arrays(*state, thaw_days)
        state = tuple(age_class[..., None] for age_class in birds)
        outcomes = self.dynamics.outcomes(state, days[..., None], bags)
        if not self.grid.keep_alive:
            return list(outcomes)
        # Hunters cannot find the last bird. If they could, an endless horizon would let the
        # remotest risk of that, under the lightest model, close the season at any population.
        last_bird = np.minimum(sum(state), 1.0)
        return [
            each._replace(state=(*each.state[:-1], np.maximum(each.state[-1], last_bird)))
            for each in outcomes
        ]

    def expected(self, state: State, thaw_days: Floats | float) -> Floats:
        """Return next year's expected population under every action."""
        return mean_population(self.outcomes(state, thaw_days))

    def scored(
        self, state: State, thaw_days: Floats | float, outcomes: list[Outcome] | None = None
    ) -> tuple[Floats, Floats]:
        """Return the expected reward, and how far from the goal the population is expected."""
        outcomes = as_scored(outcomes or self.outcomes(state, thaw_days))
        rewards = (o.probability * self.objective.reward(o.population, o.harvest) for o in outcomes)
        return np.asarray(sum(rewards)), np.abs(mean_population(outcomes) - self.objective.goal)

    def year(self, state: State, thaw_days: Floats | float) -> Period:
        """Return every action's reward at any states, and its move before the noise."""
        outcomes = self.outcomes(state, thaw_days)
        reward, tie_cost = self.scored(state, thaw_days, outcomes)
        shape = (*np.broadcast_shapes(*map(np.shape, (*state, thaw_days))), len(self.actions))
        move = self.grid.interpolation([(each.probability, each.state) for each in outcomes])
        return Period(np.broadcast_to(reward, shape), move, tie_cost)

    def check_size(self) -> None:
        """Refuse a problem that would exhaust the memory, before any is taken."""
        outcomes = len(self.outcomes(tuple(axis[-1:] for axis in self.grid.axes), 0.0))
        situations = self.grid.size * len(self.thaw_days.values) * len(self.actions)
        entries = situations * (outcomes * 2 ** len(self.grid.axes) + 3)
        if entries > MAX_ENTRIES:
            raise InputError(
                f"A grid of {self.grid.size:,} states with {len(self.actions):,} quotas needs "
                f"{entries:,} transition entries; the limit is {MAX_ENTRIES:,}. "
                "Use a larger grid step or fewer quotas."
            )


@dataclass(frozen=True, kw_only=True)
class ShareProblem(HarvestProblem):
    """A problem whose actions are shares of the population, rounded to `step` birds."""

    step: float

    def quotas(self, state: State) -> Floats:
        birds = np.multiply.outer(sum(state), self.actions)
        return np.asarray(self.step * np.round(birds / self.step))


class GridProblem(Transitions):
    """Rewards and transition factors for every thaw-day value, grid state and action."""

    def __init__(self, problem: HarvestProblem) -> None:
        problem.check_size()
        self.grid, may = problem.grid, problem.thaw_days
        noise = [(factor.values, factor.probabilities) for factor in problem.dynamics.noise]
        periods = (problem.year(self.grid.states, days) for days in may.values)
        super().__init__(periods, may.probabilities, self.grid.noise_kernels(noise))


def with_restart(values: Floats, continuing: float = 1 - 1 / HORIZON_YEARS) -> Floats:
    """Mix the values with their mean, which is what a restart from a random state is worth."""
    return np.asarray(continuing * values + (1 - continuing) * values.mean())


class Restarting:
    """A yearly problem with restarts, and so with a horizon of about a century."""

    def __init__(self, endless: MarkovProblem) -> None:
        self.endless = endless
        self.shock_probabilities, self.rewards = endless.shock_probabilities, endless.rewards

    def expect(self, values: Floats) -> Floats:
        return self.endless.expect(with_restart(values))

    def under(self, policy: Integers) -> Expectation:
        endless = self.endless.under(policy)
        return lambda values: endless(with_restart(values))
