"""Signs that a file's draws have not mixed, whether or not it tells their chains."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.sampling.convergence import rhat_and_bulk_ess

# Stretches of one chain differ by chance more than whole chains do.
_LARGEST_RHAT, _STRETCH_RHAT = 1.1, 1.2
_FEWEST_DISTINCT = 100
_SHORTEST_CHAIN, _FEWEST_COMPARED = 10, 200


def effective_number(weights: Floats) -> int:
    """Return how many draws of equal weight these are worth (Kish's effective sample size)."""
    return round(float(weights.sum() ** 2 / ((weights**2).sum() or 1)))


def signs(columns: Mapping[str, Floats], chains: Sequence[str]) -> Iterator[str]:
    """Yield a clause on each sign, the surest first. `chains` has a label for each row."""
    distinct, repeats = np.unique(np.column_stack([*columns.values()]), axis=0, return_counts=True)
    if (worth := effective_number(repeats.astype(float))) < _FEWEST_DISTINCT:
        yield f"so many rows are identical that the {len(chains):,} are worth only {worth}"
    lengths = np.unique(chains, return_counts=True)[1]
    shortest = lengths.min()
    if len(lengths) > 1 and shortest >= max(_SHORTEST_CHAIN, _FEWEST_COMPARED / len(lengths)):
        by_chain = np.split(np.argsort(chains, kind="stable"), lengths.cumsum()[:-1])
        rows = np.array([each[np.arange(shortest) * len(each) // shortest] for each in by_chain])
        yield from _disagreements("the chains", columns, rows, _LARGEST_RHAT)
        return
    # Chains usually follow one another, so stretches of the file stand in for them.
    if not any(map(_is_sorted, columns.values())):
        rows = np.arange(len(chains) // 4 * 4).reshape(4, -1)
        yield from _disagreements("earlier and later rows", columns, rows, _STRETCH_RHAT)
    # rstan and R2jags shuffle the rows, and then only the shape can tell.
    for name, values in zip(columns, distinct.T, strict=True):
        if _has_two_peaks(values):
            yield f"{name} has separate peaks (if every chain has them all, add a .chain column)"


def _disagreements(
    parts: str, columns: Mapping[str, Floats], rows: Integers, limit: float
) -> Iterator[str]:
    for name, values in columns.items():
        with np.errstate(divide="ignore", invalid="ignore"):  # a chain may never move
            rhat = rhat_and_bulk_ess(values[rows])[0] if np.ptp(values) else 1
        if rhat > limit:
            yield f"{parts} disagree on {name} (R-hat {min(rhat, 99):.2f})"


def _is_sorted(values: Floats) -> bool:
    steps = np.sign(np.diff(values))
    # A value that is fixed in each chain has only a few steps.
    return bool(abs(steps.sum()) == np.count_nonzero(steps) > 10)


def _has_two_peaks(values: Floats) -> bool:
    """Say whether a histogram has a valley under half as high as both sides, beyond chance."""
    low, high = np.quantile(values, (0.025, 0.975))
    middle = values[(low <= values) & (values <= high)]
    # Each bin spans several steps of any rounding.
    counts = np.histogram(middle, min(20, len(np.unique(middle)) // 4 + 1))[0]
    sides = np.minimum(np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1])
    # The root of a count has a standard deviation of a half.
    return bool(np.any((sides > 2 * counts) & (np.sqrt(sides) - np.sqrt(counts) > 3.5)))
