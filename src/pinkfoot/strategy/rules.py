"""Ways to set a quota from a count. They see the count and this May's weather, never the truth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pinkfoot.arrays import Floats, Integers
from pinkfoot.decisions.grid import Grid
from pinkfoot.dynamics.outcomes import State
from pinkfoot.strategy.problem import HarvestProblem


@dataclass(frozen=True)
class Known:
    """What the managers of each run know. `may` numbers the thaw-day value."""

    year: int
    count: State
    last_count: State
    may: Integers
    last_quota: Floats | None


Rule = Callable[[Known], Floats]


def nearest(values: Floats, targets: Floats) -> Integers:
    """Return the number of the value nearest to each target. The values must rise."""
    return np.asarray(np.searchsorted((values[1:] + values[:-1]) / 2, targets))


@dataclass(frozen=True)
class Lookup:
    """A solved strategy, read at the grid state nearest to the count.

    Interpolating would blunt a leap from a closed season to a large quota, and so miss closures.

    `table` holds birds, indexed [thaw-day value, grid state, quota in force]. Its last axis has
    length one if the quota in force does not matter. `opening` is the same for the first year.
    """

    grid: Grid
    quotas: Floats
    table: Floats
    opening: Floats
    cycle: int = 1

    @classmethod
    def of(cls, problem: HarvestProblem, policy: Integers) -> "Lookup":
        """Return the rule of a yearly policy, indexed [thaw-day value, grid state]."""
        quotas = np.array(problem.actions, dtype=float)
        table = quotas[policy][..., None]
        return cls(problem.grid, quotas, table, table)

    def __call__(self, known: Known) -> Floats:
        if known.last_quota is None:
            return self._read(self.opening, known, 0)
        if known.year % self.cycle:
            return known.last_quota
        remembers = self.table.shape[-1] > 1
        return self._read(self.table, known, nearest(self.quotas, known.last_quota) * remembers)

    def _read(self, table: Floats, known: Known, column: Integers | int) -> Floats:
        places = [nearest(*pair) for pair in zip(self.grid.axes, known.count, strict=True)]
        return np.asarray(table[known.may, np.ravel_multi_index(places, self.grid.shape), column])


def constant_quota(quota: Floats | float) -> Rule:
    return lambda known: np.zeros_like(known.count[0]) + quota


def constant_rate(rate: Floats | float, quotas: Floats) -> Rule:
    """The quota of the set that is nearest to a share of the count."""
    return lambda known: quotas[nearest(quotas, np.asarray(rate * sum(known.count)))]


def by_group(rules: Sequence[Rule], groups: Sequence[slice]) -> Rule:
    """Give each consecutive group of runs a rule of its own."""

    def part(known: Known, runs: slice) -> Known:
        return Known(
            known.year,
            tuple(birds[runs] for birds in known.count),
            tuple(birds[runs] for birds in known.last_count),
            known.may[runs],
            None if known.last_quota is None else known.last_quota[runs],
        )

    pairs = list(zip(rules, groups, strict=True))
    return lambda known: np.concatenate([rule(part(known, runs)) for rule, runs in pairs])


def translated(rule: Rule, state: Callable[[Known], State]) -> Rule:
    """Use a rule from a model with other age classes than the count's."""
    return lambda known: rule(replace(known, count=state(known)))
