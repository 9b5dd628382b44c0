"""A rectangular grid of states, and linear interpolation on it as sparse matrices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pinkfoot.core.arrays import Floats

State = tuple[Floats, ...]

# With this many points in a row, so many share their nodes that merging them saves time and memory.
_MANY_POINTS = 16


@dataclass(frozen=True)
class Grid:
    """A grid of states, with rising nodes on each axis. States are numbered last axis fastest.

    A point past the top of an axis counts as the top. With `keep_alive`, anything above zero on
    the last axis counts as at least its second node, so that rounding never causes extinction.
    """

    axes: tuple[Floats, ...]
    keep_alive: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis) for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def states(self) -> State:
        return tuple(mesh.ravel() for mesh in np.meshgrid(*self.axes, indexing="ij"))

    def holds(self, state: State) -> bool:
        pairs = zip(state, self.axes, strict=True)
        return all(np.all((value >= axis[0]) & (value <= axis[-1])) for value, axis in pairs)

    def interpolation(self, points: Sequence[tuple[float, State]]) -> sparse.csr_array:
        """Return the matrix that takes values on the grid to Σ weight · value(point).

        There is a row for each element of the points' common shape.
        """
        shape = np.broadcast_shapes(*(np.shape(value) for _, state in points for value in state))
        rows, corners = math.prod(shape), 2 ** len(self.axes)
        weights = np.empty((len(points), corners, rows))
        nodes = np.empty(weights.shape, dtype=np.int32)
        for point, (weight, state) in enumerate(points):
            self._corners(weight, state, shape, weights[point], nodes[point])
        per_row = len(points) * corners
        starts = np.arange(0, rows * per_row + 1, per_row, dtype=np.int32)
        by_row = (np.moveaxis(weights, -1, 0).ravel(), np.moveaxis(nodes, -1, 0).ravel(), starts)
        matrix = sparse.csr_array(by_row, shape=(rows, self.size))
        if len(points) < _MANY_POINTS:
            return matrix
        # A sparse product adds up the entries that share a node, without sorting them.
        return matrix @ sparse.eye_array(self.size, format="csr")

    def shares(self, chances: Floats, points: State, extend: bool = False) -> sparse.csr_array:
        """Return the interpolation of points [row, outcome], with a chance for each outcome.

        With `extend`, a point past an end of an axis continues the line of the last interval.
        """
        (rows, outcomes), corners = points[0].shape, 2 ** len(self.axes)
        weights = np.empty((corners, rows * outcomes))
        nodes = np.empty(weights.shape, dtype=np.int32)
        self._corners(np.tile(chances, rows), points, points[0].shape, weights, nodes, extend)
        starts = np.arange(rows + 1, dtype=np.int32) * (outcomes * corners)
        matrix = sparse.csr_array((weights.T.ravel(), nodes.T.ravel(), starts), (rows, self.size))
        return matrix @ sparse.eye_array(self.size, format="csr")

    def _corners(
        self,
        weight: Floats | float,
        state: State,
        shape: tuple[int, ...],
        weights: Floats,
        nodes: np.typing.NDArray[np.int32],
        extend: bool = False,
    ) -> None:
        """Fill in the corners of each point's cell, doubling their number with each axis."""
        weights[0], nodes[0] = weight, 0
        for number, (value, axis) in enumerate(zip(state, self.axes, strict=True)):
            flat = np.broadcast_to(value, shape).ravel()
            position = np.interp(flat, axis, np.arange(len(axis)))
            if self.keep_alive and number == len(self.axes) - 1:
                np.maximum(position, position > 0, out=position)
            below = np.minimum(position.astype(np.int32), len(axis) - 2)
            if extend:
                position += np.minimum(flat - axis[0], 0) / (axis[1] - axis[0])
                position += np.maximum(flat - axis[-1], 0) / (axis[-1] - axis[-2])
            stride, done = math.prod(self.shape[number + 1 :]), 2**number
            nodes[:done] += below * stride
            np.add(nodes[:done], stride, out=nodes[done : 2 * done])
            np.multiply(weights[:done], position - below, out=weights[done : 2 * done])
            weights[:done] -= weights[done : 2 * done]

    def noise_kernels(
        self, noise: Sequence[tuple[Sequence[float], Floats]]
    ) -> tuple[sparse.csr_array, ...]:
        """Return each axis's own transition under an independent random factor."""
        kernels = []
        for number, (factors, chances) in enumerate(noise):
            axis = self.axes[number]
            line = Grid((axis,), self.keep_alive and number == len(self.axes) - 1)
            cases = zip(chances, factors, strict=True)
            kernels.append(line.interpolation([(p, (axis * factor,)) for p, factor in cases]))
        return tuple(kernels)


def stretched_axis(step: float, even_to: float, top: float) -> Floats:
    """Return nodes `step` apart up to `even_to`, then ever wider apart until `top` is passed.

    The gaps grow with the square of the count, as numbers that high are seldom reached.
    """
    nodes = np.arange(0, even_to + step / 2, step).tolist()
    edge = nodes[-1]
    while nodes[-1] < top:
        nodes.append(nodes[-1] + min(step * (nodes[-1] / edge) ** 2, max(step, nodes[-1] / 10)))
    return np.array(nodes, dtype=float)
