"""One of our numbers beside R's."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.sampling.posterior import quantile_with_error, sd_with_error, summarise

STANDARD_ERRORS = 4
_QUANTILES = {"q025": 0.025, "q50": 0.5, "q75": 0.75, "q975": 0.975}


@dataclass(frozen=True)
class RRow:
    """`group` is a key of GROUPS, and `quantity` reads "model/parameter/statistic"."""

    group: str
    quantity: str
    ours: float
    r: float
    tolerance: float

    @property
    def agrees(self) -> bool:
        return abs(self.ours - self.r) <= self.tolerance


def sampled_rows(
    group: str, quantity: str, draws: Floats, stored: Mapping[str, Any], statistics: Iterable[str]
) -> Iterator[RRow]:
    """Yield a row for each statistic. Both sides have Monte Carlo error."""
    for statistic in statistics:
        (ours, error), theirs = estimate(draws, statistic), stored[statistic]
        tolerance = STANDARD_ERRORS * float(np.hypot(error, theirs["mcse"]))
        yield RRow(group, f"{quantity}/{statistic}", ours, theirs["value"], tolerance)


def estimate(draws: Floats, statistic: str) -> tuple[float, float]:
    """Return a statistic of the draws and its Monte Carlo error."""
    if statistic == "mean":
        summary = summarise(draws)
        return summary.mean, summary.mcse
    if statistic == "sd":
        return sd_with_error(draws)
    return quantile_with_error(draws, _QUANTILES[statistic])
