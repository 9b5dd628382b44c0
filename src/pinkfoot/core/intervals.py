"""A median with its 95% interval."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from pinkfoot.core.formatting import hundreds, with_interval

Z95_EXACT = 1.959963984540054  # the standard normal's 97.5% quantile, as R gives it
Z95 = round(Z95_EXACT, 6)  # as the priors are defined
QUANTILES = (0.5, 0.025, 0.975)  # in the order of an Interval's fields

N = TypeVar("N", int, float)


@dataclass(frozen=True)
class Interval(Generic[N]):
    """A median with its 95% interval. One of whole numbers prints to the nearest hundred."""

    median: N
    lower: N
    upper: N

    def rounded(self) -> "Interval[int]":
        return Interval(round(self.median), round(self.lower), round(self.upper))

    def side(self, value: float) -> str:
        """Say where a value lies: "below", "inside" or "above"."""
        return "below" if value < self.lower else "above" if value > self.upper else "inside"

    def shown(self, show: Callable[[float], str] = hundreds, to: str = "–") -> str:
        return with_interval(self.median, self.lower, self.upper, show, to)

    def __str__(self) -> str:
        return self.shown() if isinstance(self.median, int) else repr(self)
