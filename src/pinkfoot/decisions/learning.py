"""Combine rival models, with weights w that are fixed or that are part of the state.

Either way the reward and the next state s' are averaged over the models. In active learning the
weights then follow Bayes' rule, with the next grid state as the observation (Williams 1996):

    w'_m = w_m · P_m(s' | s, a) / Σ_k w_k · P_k(s' | s, a).

States are then numbered with the node of the weights slowest.
"""

from collections.abc import Sequence
from functools import reduce
from operator import add

import numpy as np
from scipy import sparse

from pinkfoot.core.arrays import Floats
from pinkfoot.decisions.simplex import Simplex
from pinkfoot.decisions.transitions import Period


def mixed(periods: Sequence[Period], weights: Floats) -> Period:
    """Average the models. `weights` are indexed [model, state], with one column if all alike."""
    if len(periods) == 1:
        return periods[0]
    move = _average([period.move for period in periods], periods, weights)
    return Period(_rewards(periods, weights), move, beyond=_beyond(periods, weights))


def _rewards(periods: Sequence[Period], weights: Floats) -> Floats:
    """An action that one model forbids is forbidden, whatever that model's weight."""
    rewards = np.array([period.rewards for period in periods])
    allowed = np.isfinite(rewards)
    mean = (np.where(allowed, rewards, 0) * weights[..., None]).sum(axis=0)
    return np.where(allowed.all(axis=0), mean, -np.inf)


def _by_row(periods: Sequence[Period], weights: Floats) -> Floats:
    states, actions = periods[0].rewards.shape
    return np.repeat(np.broadcast_to(weights, (len(periods), states)), actions, axis=1)


def _average(
    moves: Sequence[sparse.csr_array | None], periods: Sequence[Period], weights: Floats
) -> sparse.csr_array:
    pairs = zip(_by_row(periods, weights), moves, strict=True)
    parts = [sparse.diags_array(w) @ move for w, move in pairs if move is not None and w.any()]
    return sparse.csr_array(reduce(add, parts) if parts else periods[0].move.shape)


def _beyond(periods: Sequence[Period], weights: Floats) -> sparse.csr_array | None:
    beyond = [period.beyond for period in periods]
    return None if all(each is None for each in beyond) else _average(beyond, periods, weights)


class Learner:
    """The models' chances of each next state side by side, from which any weights learn."""

    def __init__(self, periods: Sequence[Period], simplex: Simplex) -> None:
        self.periods, self.simplex = periods, simplex
        self.possible = reduce(add, (period.move for period in periods))
        self.rows = _rows(self.possible)
        self.chances = np.array(
            [period.move[self.rows, self.possible.indices] for period in periods]
        )

    def period(self, weights: Floats) -> Period:
        """`weights` are as for `mixed`."""
        by_row = _by_row(self.periods, weights)
        joint = self.chances * (weights if weights.shape[1] == 1 else by_row[:, self.rows])
        total = joint.sum(axis=0)
        move = self._placed(self.possible, total, joint / np.where(total > 0, total, 1))
        # What lies past the edge was seen as the edge, and its slope is taken at today's weights.
        if (beyond := _beyond(self.periods, weights)) is not None:
            beyond = self._placed(beyond, beyond.data, by_row[:, _rows(beyond)])
        return Period(_rewards(self.periods, weights), move, beyond=beyond)

    def everywhere(self) -> Period:
        """Return the period at every node of the weights."""
        parts = [self.period(node[:, None]) for node in self.simplex.nodes.T]
        beyond = [part.beyond for part in parts if part.beyond is not None]
        return Period(
            np.concatenate([part.rewards for part in parts]),
            sparse.vstack([part.move for part in parts], format="csr"),
            beyond=sparse.vstack(beyond, format="csr") if beyond else None,
        )

    def _placed(self, pattern: sparse.csr_array, data: Floats, weights: Floats) -> sparse.csr_array:
        nodes, shares = self.simplex.corners(weights)
        rows, states = pattern.shape
        columns = (nodes * states + pattern.indices).T.ravel().astype(np.int32)
        parts = ((shares * data).T.ravel(), columns, pattern.indptr * len(nodes))
        matrix = sparse.csr_array(parts, shape=(rows, states * self.simplex.size))
        matrix.eliminate_zeros()
        return matrix


def _rows(matrix: sparse.csr_array) -> np.typing.NDArray[np.int64]:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
