"""Gaussian quadrature for any continuous distribution (Golub & Welsch 1969).

n nodes match the distribution's first 2n - 1 moments. A lognormal takes the nodes of its normal,
and so does any tail too heavy for those moments, through its quantiles.
"""

from typing import Any

import numpy as np
from scipy import special

from pinkfoot.core.arrays import Floats

_SCORES = np.linspace(-12, 12, 4801)
# The most that the outermost scores may add to the highest moment, as a share of it.
_TAIL = 1e-6


def normal_nodes(count: int) -> tuple[Floats, Floats]:
    nodes, weights = special.roots_hermitenorm(count)
    return nodes, weights / weights.sum()


def gauss_nodes(distribution: Any, count: int) -> tuple[Floats, Floats]:
    """Return the nodes and their chances for a frozen SciPy distribution."""
    name = getattr(getattr(distribution, "dist", None), "name", None)
    if name == "beta":
        given = dict(zip("ab", distribution.args, strict=False)) | distribution.kwds
        with np.errstate(all="ignore"):
            nodes, weights = special.roots_jacobi(count, given["b"] - 1, given["a"] - 1)
        low, high = distribution.support()
        if np.isfinite(weights).all() and weights.sum() > 0:
            return low + (high - low) * (nodes + 1) / 2, weights / weights.sum()
    if name not in ("norm", "lognorm") and (found := _from_moments(distribution, count)):
        return found
    scores, weights = normal_nodes(count)
    if name == "norm":
        return distribution.mean() + distribution.std() * scores, weights
    # Far out the quantile function fails, and the chance there is nil.
    return _at_scores(distribution, np.clip(scores, -8, 8)), weights


def _at_scores(distribution: Any, scores: Floats) -> Floats:
    """Return the quantiles at these standard normal scores."""
    tail = special.ndtr(-np.abs(scores))
    with np.errstate(all="ignore"):
        return np.asarray(np.where(scores < 0, distribution.ppf(tail), distribution.isf(tail)))


def _from_moments(distribution: Any, count: int) -> tuple[Floats, Floats] | None:
    """Run the Lanczos recurrence on a fine discrete copy of the distribution."""
    from scipy import linalg  # late, since every command imports this module

    points = _at_scores(distribution, _SCORES)
    finite = np.isfinite(points)
    points, masses = points[finite], np.exp(-(_SCORES[finite] ** 2) / 2)
    masses /= masses.sum()
    centre = masses @ points
    spread = np.sqrt(masses @ (points - centre) ** 2)
    standard = (points - centre) / spread
    with np.errstate(all="ignore"):
        highest = masses * np.abs(standard) ** (2 * count)
        if not max(highest[0], highest[-1]) <= _TAIL * highest.sum() < np.inf:
            return None
    basis = [np.sqrt(masses)]
    diagonal, beside = [], []
    for _ in range(count):
        product = standard * basis[-1]
        diagonal.append(basis[-1] @ product)
        for earlier in basis:
            product -= (earlier @ product) * earlier
        beside.append(np.linalg.norm(product))
        basis.append(product / beside[-1])
    nodes, vectors = linalg.eigh_tridiagonal(diagonal, beside[:-1])
    return centre + spread * nodes, vectors[0] ** 2
