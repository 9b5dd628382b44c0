"""Split the next states into independent groups, and multiply the groups' chances.

The shapes of the functions' results show what each next state depends on. Next states with no
shock in common are independent, so each group is shared over a small grid of its own.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pinkfoot.core.arrays import Integers
from pinkfoot.decisions.evaluation import Results
from pinkfoot.decisions.grid import Grid
from pinkfoot.decisions.shocks import Array
from pinkfoot.decisions.variables import Variable, count


class ShockGroup(NamedTuple):
    """Next states that share shocks, which go by their number."""

    states: tuple[Variable, ...]
    shocks: frozenset[int]

    @property
    def grid(self) -> Grid:
        return Grid(tuple(each.axis for each in self.states))


def shocks_of(result: Array) -> frozenset[int]:
    return frozenset(number for number, length in enumerate(result.shape[2:]) if length > 1)


def groups_of(states: tuple[Variable, ...], probed: Results) -> list[ShockGroup]:
    groups: list[ShockGroup] = []
    for state in states:
        shocks = shocks_of(probed.following[state.name])
        linked = [group for group in groups if group.shocks & shocks]
        members = {state, *(each for group in linked for each in group.states)}
        groups = [group for group in groups if group not in linked]
        shocks = shocks.union(*(group.shocks for group in linked))
        groups.append(ShockGroup(tuple(each for each in states if each in members), shocks))
    return groups


def joint(
    states: Sequence[Variable], groups: Sequence[ShockGroup], moves: Sequence[sparse.csr_array]
) -> sparse.csr_array:
    """Return the chance of each node of the `states`, from each group's chances of its own."""
    numbers = np.arange(count(states), dtype=np.int32).reshape([len(s.values) for s in states])
    placed = []
    for group, move in zip(groups, moves, strict=True):
        own = tuple(slice(None) if each in group.states else 0 for each in states)
        parts = (move.data, numbers[own].ravel()[move.indices], move.indptr)
        placed.append(sparse.csr_array(parts, shape=(move.shape[0], numbers.size)))
    return reduce(_row_products, placed)


def _row_products(left: sparse.csr_array, right: sparse.csr_array) -> sparse.csr_array:
    """Pair every entry of a row with every entry of the other's, adding their columns."""
    rows: Integers = np.repeat(np.arange(left.shape[0]), np.diff(left.indptr))
    repeated = right[rows]
    times = np.diff(repeated.indptr)
    data = repeated.data * np.repeat(left.data, times)
    columns = repeated.indices + np.repeat(left.indices, times)
    return sparse.csr_array((data, columns, repeated.indptr[left.indptr]), shape=left.shape)
