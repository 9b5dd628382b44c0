"""Passive and active adaptive management of a model set, with model weights w.

Either way the reward and the next state s' are averaged over the models. Passive management holds
w fixed. In active management w is a belief state, which follows Bayes' rule with the next grid
state as the observation (Williams 1996):

    w'_m = w_m · P_m(s' | s, a) / Σ_k w_k · P_k(s' | s, a).

States are then numbered with the belief slowest. Between its nodes, values are interpolated on
Freudenthal's triangulation (Lovejoy 1991).
"""

import math
from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import combinations_with_replacement
from operator import add

import numpy as np
from scipy import sparse

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.decisions.transitions import Period, stacked


class BeliefGrid:
    """The grid of belief states: weights for `models` models, in multiples of 1 / `steps`."""

    def __init__(self, models: int, steps: int) -> None:
        self.models, self.steps = models, steps
        self.size = math.comb(steps + models - 1, models - 1)

    @cached_property
    def _ranks(self) -> Integers:
        """The terms of a node's number, by model and by the steps left after that model."""
        return np.array(
            [
                [math.comb(left + later, later + 1) for left in range(self.steps + 1)]
                for later in range(self.models - 2, -1, -1)
            ]
        )

    def _number(self, left: Integers) -> Integers:
        return np.asarray(np.take_along_axis(self._ranks, left, axis=1).sum(axis=0))

    @cached_property
    def nodes(self) -> Floats:
        """The weights, indexed [model, node]."""
        rising = combinations_with_replacement(range(self.steps + 1), self.models - 1)
        left = np.array(list(rising)).T[::-1]
        left = left[:, np.argsort(self._number(left))]
        return np.asarray(-np.diff(left, axis=0, prepend=self.steps, append=0) / self.steps + 0.0)

    def corners(self, weights: Floats) -> tuple[Integers, Floats]:
        """Return the nodes around each column of weights, and their shares, indexed alike."""
        left = np.clip(np.cumsum(weights[:0:-1], axis=0)[::-1] * self.steps, 0, self.steps)
        base = np.minimum(left.astype(np.int64), self.steps - 1)
        rest = left - base
        if self.models == 2:
            return np.concatenate([base, base + 1]), np.concatenate([1 - rest, rest])
        order = np.argsort(-rest, axis=0, kind="stable")
        shares = -np.diff(np.take_along_axis(rest, order, axis=0), axis=0, prepend=1, append=0)
        rises = np.take_along_axis(np.diff(self._ranks, axis=1), base, axis=1)
        onward = np.cumsum(np.take_along_axis(rises, order, axis=0), axis=0)
        return self._number(base) + np.concatenate([0 * onward[:1], onward]), shares


def averaged(periods: Sequence[Period], weights: Floats) -> Period:
    """Average the models. `weights` are indexed [model, state], with one column if all alike."""
    if len(periods) == 1:
        return periods[0]
    move = _average([period.move for period in periods], periods, weights)
    return Period(_rewards(periods, weights), move, extrapolation=_extrapolation(periods, weights))


def _rewards(periods: Sequence[Period], weights: Floats) -> Floats:
    """Average the rewards. What one model forbids is forbidden, whatever that model's weight."""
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


def _extrapolation(periods: Sequence[Period], weights: Floats) -> sparse.csr_array | None:
    extras = [period.extrapolation for period in periods]
    return None if all(each is None for each in extras) else _average(extras, periods, weights)


class BeliefTransition:
    """The joint transition of the state and the belief, from each model's own."""

    def __init__(self, periods: Sequence[Period], beliefs: BeliefGrid) -> None:
        self.periods, self.beliefs = periods, beliefs
        self.possible = reduce(add, (period.move for period in periods))
        self.rows = self.possible.tocoo(copy=False).row
        self.chances = np.array([each.move[self.rows, self.possible.indices] for each in periods])

    def period(self, weights: Floats) -> Period:
        """Return the period from `weights` [model, state], with one column if all are alike."""
        by_row = _by_row(self.periods, weights)
        joint = self.chances * (weights if weights.shape[1] == 1 else by_row[:, self.rows])
        total = joint.sum(axis=0)
        move = self._placed(self.possible, total, joint / np.where(total > 0, total, 1))
        # What lies past the edge was seen as the edge, and its slope is taken at today's weights.
        if (extra := _extrapolation(self.periods, weights)) is not None:
            extra = self._placed(extra, extra.data, by_row[:, extra.tocoo(copy=False).row])
        return Period(_rewards(self.periods, weights), move, extrapolation=extra)

    def everywhere(self) -> Period:
        """Return the period at every node of the belief grid."""
        return stacked([self.period(node[:, None]) for node in self.beliefs.nodes.T])

    def _placed(self, pattern: sparse.csr_array, data: Floats, weights: Floats) -> sparse.csr_array:
        nodes, shares = self.beliefs.corners(weights)
        rows, states = pattern.shape
        columns = (nodes * states + pattern.indices).T.ravel().astype(np.int32)
        parts = ((shares * data).T.ravel(), columns, pattern.indptr * len(nodes))
        matrix = sparse.csr_array(parts, shape=(rows, states * self.beliefs.size))
        matrix.eliminate_zeros()
        return matrix
