"""A Markov decision process on its grid, in the form that the solvers take.

The transition matrix is kept as its factors: the move to the next state, perhaps a small kernel of
noise for each variable after it, and the exogenous states, which are redrawn every period.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pinkfoot.core.arrays import Floats, Integers

# Each takes 12 bytes.
MAX_ENTRIES = 150_000_000


class Period(NamedTuple):
    """The rewards and transitions of some states, with the actions as the last axis.

    A forbidden action's reward is -inf. `move` has the chance of each grid state, with a row for
    each state and action. `extrapolation` is what extending values past the grid's edge adds to it.
    """

    rewards: Floats
    move: sparse.csr_array
    tie_cost: Floats | None = None
    extrapolation: sparse.csr_array | None = None

    def action_values(self, future: Floats) -> Floats:
        """Return the rewards plus the expectation of `future`, which is a value for each column."""
        past_edge = 0 if self.extrapolation is None else self.extrapolation @ future
        onward = self.move @ future + past_edge
        return np.asarray(self.rewards + onward.reshape(self.rewards.shape))


def stacked(periods: Sequence[Period]) -> Period:
    """Join the periods of several lots of states."""
    if len(periods) == 1:
        return periods[0]
    rewards, moves, _, extras = zip(*periods, strict=True)
    joined = Period(np.concatenate(rewards), sparse.vstack(moves, format="csr"))
    if all(extra is None for extra in extras):
        return joined
    pairs = zip(moves, extras, strict=True)
    blocks = [sparse.csr_array(move.shape) if extra is None else extra for move, extra in pairs]
    return joined._replace(extrapolation=sparse.vstack(blocks, format="csr"))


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
    """The whole process: a Period over all grid states for each value of the exogenous states."""

    def __init__(
        self, periods: Iterable[Period], chances: Floats, kernels: tuple[sparse.csr_array, ...] = ()
    ) -> None:
        self.shock_probabilities, self.kernels = chances, kernels
        self.moves: list[sparse.csr_array] = []
        self.extrapolations: list[sparse.csr_array | None] = []
        for number, period in enumerate(periods):
            if not number:
                shape = (len(chances), *period.rewards.shape)
                self.rewards, self.tie_cost = np.empty(shape), np.zeros(shape)
            self.rewards[number] = period.rewards
            if period.tie_cost is not None:
                self.tie_cost[number] = period.tie_cost
            self.moves.append(period.move)
            self.extrapolations.append(period.extrapolation)
        self.is_extended = any(each is not None for each in self.extrapolations)
        states = sparse.eye_array(self.rewards.shape[1])
        self._mean_over_shocks = sparse.kron(chances[None], states, format="csr")

    def expect(self, values: Floats) -> Floats:
        after_noise = along_axes(self.kernels, values)
        expected = np.stack([move @ after_noise for move in self.moves])
        for row, extrapolation in zip(expected, self.extrapolations, strict=True):
            if extrapolation is not None:
                row += extrapolation @ after_noise
        return expected.reshape(self.rewards.shape)

    def under(self, policy: Integers) -> Callable[[Floats], Floats]:
        return self.chain(policy).expect

    def chain(self, policy: Integers, on_grid: bool = False) -> GridChain:
        """Return a policy's chain. `on_grid` leaves out extrapolation, for true probabilities."""
        first_rows = np.arange(self.rewards.shape[1]) * self.rewards.shape[-1]
        chosen = []
        for move, extra, actions in zip(self.moves, self.extrapolations, policy, strict=True):
            rows = first_rows + actions
            chosen.append(move[rows] if on_grid or extra is None else move[rows] + extra[rows])
        return GridChain(self._mean_over_shocks @ sparse.vstack(chosen), self.kernels)
