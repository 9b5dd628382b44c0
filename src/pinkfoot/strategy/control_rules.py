"""Ways to set a quota. They see an estimate and this May's weather, never the truth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.dynamics.outcomes import State
from pinkfoot.strategy.constraints import YEARLY, QuotaConstraints
from pinkfoot.strategy.problem import HarvestProblem


@dataclass(frozen=True)
class ObservedState:
    """What the managers of each run know. `past` ends with last year's quota.

    `count` is the population as they take it to be. Cycles start in year 0.
    """

    year: int
    count: State
    last_count: State
    thaw_days: Floats
    past: tuple[Floats, ...] = ()


Rule = Callable[[ObservedState], Floats]


def nearest(values: Floats, targets: Floats) -> Integers:
    """Return the number of the value nearest to each target. The values must rise."""
    return np.asarray(np.searchsorted((values[1:] + values[:-1]) / 2, targets))


def in_birds(problem: HarvestProblem, state: State, actions: Integers) -> Floats:
    """Turn action numbers, whose last axis may have any length, into quotas at these states."""
    quotas = np.broadcast_to(problem.quotas(state), (*actions.shape[:-1], len(problem.actions)))
    return np.take_along_axis(quotas, actions, axis=-1)


@dataclass(frozen=True)
class Lookup:
    """A solved strategy, read at the grid state and the thaw days that are nearest.

    Interpolating would blunt a leap from a closed season to a large quota, and so miss closures.

    `table` holds birds, indexed [thaw-day value, grid state, quota in force]. Its last axis has
    length one if the quota in force does not matter. `opening` is the same for the first year,
    and `emergencies` for a cycle's later years, with NaN where the quota stands.
    """

    problem: HarvestProblem
    table: Floats
    opening: Floats
    constraints: QuotaConstraints = YEARLY
    emergencies: Floats | None = None

    @classmethod
    def of(cls, problem: HarvestProblem, policy: Integers) -> "Lookup":
        """Return the rule of a yearly policy, indexed [thaw-day value, grid state]."""
        table = in_birds(problem, problem.grid.states, policy[..., None])
        return cls(problem, table, table)

    def __call__(self, known: ObservedState) -> Floats:
        if not (known.past and (back := self.constraints.years_back(known.year))):
            return self._read(self.table if known.past else self.opening, known, 0)
        in_force = known.past[-back]
        column = nearest(np.array(self.problem.actions), in_force)
        if not known.year % self.constraints.cycle:
            return self._read(self.table, known, column)
        if self.emergencies is None:
            return in_force
        instead = self._read(self.emergencies, known, column)
        return np.where(np.isnan(instead), in_force, instead)

    def _read(self, table: Floats, known: ObservedState, column: Integers | int) -> Floats:
        grid, days = self.problem.grid, np.array(self.problem.thaw_days.values)
        places = [nearest(*pair) for pair in zip(grid.axes, known.count, strict=True)]
        order = np.argsort(days)
        may = order[nearest(days[order], known.thaw_days)]
        return np.asarray(table[may, np.ravel_multi_index(places, grid.shape), column])


def constant_quota(quota: Floats | float) -> Rule:
    return partial(_constant_quota, quota)


def _constant_quota(quota: Floats | float, known: ObservedState) -> Floats:
    return np.zeros_like(known.count[0]) + quota


def constant_rate(rate: Floats | float, quotas: Floats) -> Rule:
    """The quota of the set that is nearest to a share of the count."""
    return partial(_constant_rate, rate, quotas)


def _constant_rate(rate: Floats | float, quotas: Floats, known: ObservedState) -> Floats:
    return quotas[nearest(quotas, np.asarray(rate * sum(known.count)))]


def onto_goal(problem: HarvestProblem, known: ObservedState) -> Floats:
    """The quota that puts next year's expected population nearest the goal."""
    # With nothing to shoot every quota misses alike, and the first is the closed season.
    _, miss = problem.judged(known.count, known.thaw_days)
    return in_birds(problem, known.count, miss.argmin(axis=-1)[..., None])[..., 0]


def by_group(rules: Sequence[Rule], groups: Sequence[slice]) -> Rule:
    """Give each consecutive group of runs a yearly rule of its own."""

    def part(known: ObservedState, runs: slice) -> ObservedState:
        count, last = (tuple(b[runs] for b in each) for each in (known.count, known.last_count))
        past = tuple(quota[runs] for quota in known.past[-1:])
        return ObservedState(known.year, count, last, known.thaw_days[runs], past)

    pairs = list(zip(rules, groups, strict=True))
    return lambda known: np.concatenate([rule(part(known, runs)) for rule, runs in pairs])


def translated(rule: Rule, state: Callable[[ObservedState], State]) -> Rule:
    """Use a rule from a model with other age classes than the count's."""
    return partial(_translated, rule, state)


def _translated(
    rule: Rule, state: Callable[[ObservedState], State], known: ObservedState
) -> Floats:
    return rule(replace(known, count=state(known)))
