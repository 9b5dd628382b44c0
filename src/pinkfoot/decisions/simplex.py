"""A grid of weights that sum to one, with Freudenthal's linear interpolation (Lovejoy 1991)."""

import math
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from pinkfoot.core.arrays import Floats, Integers


class Simplex:
    """Every way to give `models` weights in multiples of 1 / `steps`."""

    def __init__(self, models: int, steps: int) -> None:
        self.models, self.steps = models, steps
        self.size = math.comb(steps + models - 1, models - 1)

    @cached_property
    def _ranks(self) -> Integers:
        """A node goes by the steps left after each model; its number is a sum of these."""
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
