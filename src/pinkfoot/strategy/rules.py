"""Ways to set a quota from a count. They see the count and this May's weather, never the truth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pinkfoot.arrays import Floats, Integers
from pinkfoot.dynamics.outcomes import State
from pinkfoot.strategy.grid import Grid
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


def nearest(quotas: Floats, birds: Floats) -> Integers:
    """Return the number of the nearest quota."""
    return np.asarray(np.searchsorted((quotas[1:] + quotas[:-1]) / 2, birds))


@dataclass(frozen=True)
class Lookup:
    """A solved strategy, interpolated between grid states and rounded to a quota of the set.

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
        matrix = self.grid.interpolation([(1.0, known.count)])
        nodes, weights = (
            part.reshape(known.may.size, -1).T for part in (matrix.indices, matrix.data)
        )
        birds = (weights * table[known.may, nodes, column]).sum(axis=0)
        return self.quotas[nearest(self.quotas, birds)]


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
