"""The mallard example with equal weights, beside DiscreteDP on a matrix built with NumPy.

DiscreteDP leaves the matrix to its user. The usual way is QuantEcon's product rule over all the
shocks, with each outcome shared among its four nodes. One who sees that ducks and ponds are
independent can build each one's chances apart, as we do, and that is measured too.
"""

from collections.abc import Callable, Iterator
from importlib.util import find_spec
from itertools import product
from typing import Any

import numpy as np

import pinkfoot
from benchmarks.measure import Meter
from benchmarks.table import Check, Row, cost, figure
from examples.mallards import MODELS
from pinkfoot.core.arrays import Floats, Integers

FASTER = 3
_SAME_VALUE = 1e-9  # both sides solve the same linear equations, so only rounding differs

Answer = tuple[Integers, Floats]
Builder = Callable[[Any, Floats, Floats, int], Floats]


def ours() -> Answer:
    table = pinkfoot.solve(MODELS).table
    return table["package"].to_numpy() - 1, table["value"].to_numpy()


def _neighbours(values: Floats, grid: Floats) -> list[tuple[Integers, Floats]]:
    place = (np.clip(values, grid[0], grid[-1]) - grid[0]) / (grid[1] - grid[0])
    below = np.minimum(place.astype(int), len(grid) - 2)
    return [(below, below + 1 - place), (below + 1, place - below)]


def _tally(columns: Integers, chances: Floats, width: int) -> Floats:
    rows = np.arange(len(columns))[:, None]
    cells = np.bincount((rows * width + columns).ravel(), chances.ravel(), rows.size * width)
    return np.asarray(cells, dtype=float).reshape(-1, width)


def _nodes(model: Any, *shocks: str) -> tuple[Floats, Floats]:
    from quantecon.quad import qnwnorm

    variances = np.diag([model.shocks[name].var() for name in shocks])
    nodes, chances = qnwnorm([model.nodes] * len(shocks), np.zeros(len(shocks)), variances)
    return nodes.T, chances


def all_shocks_at_once(model: Any, ducks: Floats, ponds: Floats, package: int) -> Floats:
    (luck, rain, z), chances = _nodes(model, "luck", "rain", "z")
    following = model.step(ducks, ponds, package, luck, rain, z)
    by_ducks, by_ponds = (_neighbours(following[n], grid) for n, grid in model.states.items())
    across = len(model.states["ponds"])
    corners = product(by_ducks, by_ponds)
    return np.asarray(
        sum(_tally(i * across + j, u * v * chances, len(ducks)) for (i, u), (j, v) in corners)
    )


def factored_by_hand(model: Any, ducks: Floats, ponds: Floats, package: int) -> Floats:
    ((luck, z), for_ducks), (rain, for_ponds) = _nodes(model, "luck", "z"), _nodes(model, "rain")
    following, apart = model.step(ducks, ponds, package, luck, rain, z), []
    for (name, grid), chances in zip(model.states.items(), (for_ducks, for_ponds), strict=True):
        shares = _neighbours(following[name], grid)
        apart.append(sum(_tally(i, share * chances, len(grid)) for i, share in shares))
    return np.asarray(np.einsum("si,sj->sij", *apart).reshape(len(ducks), -1))


def theirs(build: Builder) -> Answer:
    from quantecon.markov import DiscreteDP

    models: list[Any] = list(MODELS.values())
    meshes = np.meshgrid(*models[0].states.values(), indexing="ij")
    ducks, ponds = (mesh.reshape(-1, 1) for mesh in meshes)
    packages = np.array(models[0].actions["package"])
    rewards = np.mean([model.reward(ducks, ponds, packages) for model in models], axis=0)
    matrix = np.zeros((len(ducks), len(packages), len(ducks)))
    for model, (number, package) in product(models, enumerate(packages)):
        matrix[:, number] += build(model, ducks, ponds, package) / len(models)
    solution = DiscreteDP(rewards, matrix, models[0].discount).solve("pi")
    return solution.sigma, solution.v


def same_answer(one: Answer, other: Answer) -> Check:
    alike, gap = np.mean(one[0] == other[0]), np.abs(one[1] / other[1] - 1).max()
    return Check(
        bool(alike == 1 and gap <= _SAME_VALUE),
        f"same action in {alike:.0%} of states, values differ by {gap:.0e}",
    )


def work(build: Builder | None) -> Callable[[], Answer]:
    # Importing and compiling are held against neither side.
    if build is None:
        _ = pinkfoot.solve
        return ours
    from quantecon.markov import DiscreteDP

    _nodes(next(iter(MODELS.values())), "luck", "z")
    DiscreteDP(np.ones((2, 2)), np.full((2, 2, 2), 0.5), 0.9).solve("pi")
    return lambda: theirs(build)


def rows(meter: Meter) -> Iterator[Row]:
    own = meter.call(work, None)
    name, our_cost = "Optimal policy, mallards", cost(own.seconds, own.peak_bytes)
    if find_spec("quantecon") is None:
        yield Row(name, our_cost, "DiscreteDP is not installed")
        return
    usual, factored = meter.call(work, all_shocks_at_once), meter.call(work, factored_by_hand)
    checks = [same_answer(own.answer, peer.answer) for peer in (usual, factored)]
    yield Row(
        name,
        our_cost,
        f"DiscreteDP {cost(usual.seconds, usual.peak_bytes)}; "
        f"factored by hand {cost(factored.seconds, factored.peak_bytes)}",
        f"{figure(usual.seconds / own.seconds)}× faster; "
        f"{figure(own.seconds / factored.seconds)}× the time of the factored one",
        f"{FASTER}× faster",
        usual.seconds / own.seconds >= FASTER,
        min(checks, key=lambda check: check.passed),
    )
