"""A problem laid on its grid, in the form that the solvers take.

The transition is kept as its factors: the move to the next state, perhaps a small kernel of noise
for each variable after it, and the variables that are drawn afresh and depend on nothing.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pinkfoot.core.arrays import Floats, Integers

# Each takes 12 bytes.
MAX_ENTRIES = 150_000_000


class Period(NamedTuple):
    """What follows each action, which is the last axis, at some states.

    A forbidden action's reward is -inf. `move` has the chance of each grid state, with a row for
    each state and action. `beyond` is what extending the values past the grid's edge adds to it.
    """

    rewards: Floats
    move: sparse.csr_array
    tie_cost: Floats | None = None
    beyond: sparse.csr_array | None = None

    def action_values(self, future: Floats) -> Floats:
        """Return the rewards plus the expectation of `future`, which is a value for each column."""
        onward = self.move @ future + (0 if self.beyond is None else self.beyond @ future)
        return np.asarray(self.rewards + onward.reshape(self.rewards.shape))


def along_axes(kernels: Sequence[sparse.sparray], values: Floats) -> Floats:
    """Multiply by the Kronecker product of the kernels without forming it."""
    for kernel in kernels:
        # Each turn brings the next axis to the front; after the last, the order is restored.
        values = (kernel @ values.reshape(kernel.shape[1], -1)).T
    return values.ravel()


@dataclass(frozen=True)
class GridChain:
    """One period's transition between grid states under one policy."""

    move: sparse.csr_array
    kernels: tuple[sparse.csr_array, ...]

    def expect(self, values: Floats) -> Floats:
        return np.asarray(self.move @ along_axes(self.kernels, values))

    def advance(self, distribution: Floats) -> Floats:
        return along_axes([kernel.T for kernel in self.kernels], self.move.T @ distribution)


class Transitions:
    """A Period over all grid states for each value of what is drawn afresh."""

    def __init__(
        self, periods: Iterable[Period], chances: Floats, kernels: tuple[sparse.csr_array, ...] = ()
    ) -> None:
        self.shock_probabilities, self.kernels = chances, kernels
        self.moves: list[sparse.csr_array] = []
        self._beyond: list[sparse.csr_array | None] = []
        for number, period in enumerate(periods):
            if not number:
                shape = (len(chances), *period.rewards.shape)
                self.rewards, self.tie_cost = np.empty(shape), np.zeros(shape)
            self.rewards[number] = period.rewards
            if period.tie_cost is not None:
                self.tie_cost[number] = period.tie_cost
            self.moves.append(period.move)
            self._beyond.append(period.beyond)
        states = sparse.eye_array(self.rewards.shape[1])
        self._mean_over_shocks = sparse.kron(chances[None], states, format="csr")

    @property
    def periods(self) -> list[Period]:
        return list(map(Period, self.rewards, self.moves, self.tie_cost, self._beyond))

    def expect(self, values: Floats) -> Floats:
        after_noise = along_axes(self.kernels, values)
        expected = np.stack([move @ after_noise for move in self.moves])
        for row, beyond in zip(expected, self._beyond, strict=True):
            if beyond is not None:
                row += beyond @ after_noise
        return expected.reshape(self.rewards.shape)

    def chain(self, policy: Integers, on_grid: bool = False) -> GridChain:
        """`on_grid` stops everything at the edge, so that the chain holds true probabilities."""
        first_rows = np.arange(self.rewards.shape[1]) * self.rewards.shape[-1]
        chosen = []
        for move, beyond, actions in zip(self.moves, self._beyond, policy, strict=True):
            rows = first_rows + actions
            chosen.append(move[rows] if on_grid or beyond is None else move[rows] + beyond[rows])
        return GridChain(self._mean_over_shocks @ sparse.vstack(chosen), self.kernels)
