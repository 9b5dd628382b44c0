"""A harvest problem as one sparse transition matrix, solved by general-purpose packages.

This is the textbook form: a state is the thaw days and a grid point, and the matrix has a row for
each state and action. It is multiplied out from our own factors, so both sides have the same
problem and pay the same for the population model.

The settings are the quickest found that still give our strategy: both run modified policy
iteration, and a discount of 0.99 would change 2–3% of the years' actions. The tolerances are shares
of the largest reward.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np
from scipy import sparse

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.strategy.problem import GridProblem, HarvestProblem

_TOLERANCE = 0.01
_DISCOUNT = 0.999  # DiscreteDP has no average-reward criterion


@dataclass(frozen=True)
class Textbook:
    rewards: Floats  # [state, action], as shares of the largest
    transitions: sparse.csr_array  # [state and action, next state]


def textbook_form(problem: HarvestProblem) -> Textbook:
    gridded = GridProblem(problem)
    noise = reduce(sparse.kron, gridded.kernels or [sparse.eye_array(problem.grid.size)])
    onward = noise.tocsr() @ _revival(problem.grid.size)
    to_grid = sparse.vstack([move @ onward for move in gridded.moves], format="csr")
    rewards = gridded.rewards.reshape(-1, len(problem.actions))
    return Textbook(rewards / rewards.max(), _with_next_may(to_grid, gridded.shock_probabilities))


def _revival(states: int) -> sparse.csr_array:
    """Send an extinct population, which is state 0, to the smallest living one.

    The peers stop when all states gain alike, and that never happens if extinction is for ever.
    """
    numbers = np.arange(states, dtype=np.int32)
    return sparse.csr_array((np.ones(states), (numbers, np.maximum(numbers, 1))))


def _with_next_may(to_grid: sparse.csr_array, chances: Floats) -> sparse.csr_array:
    """Split each entry over next May's thaw days; `sparse.kron` would slow the peers needlessly."""
    (rows, states), mays = to_grid.shape, len(chances)
    columns = to_grid.indices[:, None] + states * np.arange(mays, dtype=np.int32)
    parts = (np.outer(to_grid.data, chances).ravel(), columns.ravel(), to_grid.indptr * mays)
    return sparse.csr_array(parts, shape=(rows, states * mays))


def with_discrete_dp(form: Textbook, sweeps: int) -> Integers:
    from quantecon.markov import DiscreteDP

    states, actions = np.divmod(np.arange(form.rewards.size), form.rewards.shape[1])
    problem = DiscreteDP(form.rewards.ravel(), form.transitions, _DISCOUNT, states, actions)
    solution = problem.solve("mpi", epsilon=_TOLERANCE / (1 - _DISCOUNT), k=sweeps)
    return np.asarray(solution.sigma)


def with_mdpsolver(form: Textbook, sweeps: int) -> Integers:
    import mdpsolver

    def by_state_and_action(entries: Floats | Integers) -> list[list[Floats | Integers]]:
        rows = [entries[start:end] for start, end in pairwise(form.transitions.indptr)]
        actions = form.rewards.shape[1]
        return [rows[first : first + actions] for first in range(0, len(rows), actions)]

    model = mdpsolver.model()
    model.mdp(
        rewards=form.rewards.tolist(),
        tranMatProbs=by_state_and_action(form.transitions.data),
        tranMatColumns=by_state_and_action(form.transitions.indices),
    )
    model.solve("mpi", _TOLERANCE, criterion="average", parIterLim=sweeps)
    return np.array(model.getPolicy())


@dataclass(frozen=True)
class Peer:
    """`solve` takes the number of sweeps with which each policy is evaluated."""

    name: str
    package: str
    solve: Callable[[Textbook, int], Integers]

    def policy(self, problem: HarvestProblem, sweeps: int) -> Integers:
        """Return action numbers, indexed [thaw-day value, grid state] as ours are."""
        return self.solve(textbook_form(problem), sweeps).reshape(-1, problem.grid.size)


PEERS = (
    Peer("DiscreteDP", "quantecon", with_discrete_dp),
    Peer("mdpsolver", "mdpsolver", with_mdpsolver),
)
