"""Harvest control rules. They see an estimate and this May's weather, never the true state."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.dynamics.outcomes import State
from pinkfoot.strategy.constraints import YEARLY, QuotaConstraints
from pinkfoot.strategy.problem import HarvestProblem


@dataclass(frozen=True)
class ObservedState:
    """The state as the managers of each run observe it: `count` is their estimate.

    `past` ends with last year's quota. Cycles start in year 0.
    """

    year: int
    count: State
    last_count: State
    thaw_days: Floats
    past: tuple[Floats, ...] = ()

    def taken(self, part: int | slice) -> "ObservedState":
        """Return a part of the counts and past quotas, along their first axis."""
        fields = (self.count, self.last_count, self.past)
        count, last, past = (tuple(each[part] for each in arrays) for arrays in fields)
        return ObservedState(self.year, count, last, self.thaw_days, past)


# A rule with parameters is a `partial`, which the cache can keep.
Rule = Callable[[ObservedState], Floats]
Translation = Callable[[ObservedState], State]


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

    def __call__(self, observed: ObservedState) -> Floats:
        if not (observed.past and (back := self.constraints.years_back(observed.year))):
            return self._read(self.table if observed.past else self.opening, observed, 0)
        in_force = observed.past[-back]
        column = nearest(np.array(self.problem.actions), in_force)
        if not observed.year % self.constraints.cycle:
            return self._read(self.table, observed, column)
        if self.emergencies is None:
            return in_force
        instead = self._read(self.emergencies, observed, column)
        return np.where(np.isnan(instead), in_force, instead)

    def _read(self, table: Floats, observed: ObservedState, column: Integers | int) -> Floats:
        grid, days = self.problem.grid, np.array(self.problem.thaw_days.values)
        places = [nearest(*pair) for pair in zip(grid.axes, observed.count, strict=True)]
        order = np.argsort(days)
        may = order[nearest(days[order], observed.thaw_days)]
        return np.asarray(table[may, np.ravel_multi_index(places, grid.shape), column])


def constant_quota(quota: Floats | float, observed: ObservedState) -> Floats:
    return np.zeros_like(observed.count[0]) + quota


def constant_rate(quotas: Floats, rate: Floats | float, observed: ObservedState) -> Floats:
    """Return that of the `quotas` which is nearest to a share of the count."""
    return quotas[nearest(quotas, np.asarray(rate * sum(observed.count)))]


def onto_goal(problem: HarvestProblem, observed: ObservedState) -> Floats:
    """Return the quota that puts next year's expected population nearest the goal."""
    # With nothing to shoot every quota misses alike, and the first is the closed season.
    _, miss = problem.scored(observed.count, observed.thaw_days)
    return in_birds(problem, observed.count, miss.argmin(axis=-1)[..., None])[..., 0]


def by_group(rules: Sequence[Rule], groups: Sequence[slice]) -> Rule:
    """Give each consecutive group of runs a yearly rule of its own."""

    def rule(observed: ObservedState) -> Floats:
        parts = (replace(observed.taken(g), thaw_days=observed.thaw_days[g]) for g in groups)
        return np.concatenate([each(part) for each, part in zip(rules, parts, strict=True)])

    return rule


def side_by_side(rules: Sequence[Rule]) -> Rule:
    """Give each row of the state a rule of its own. All meet the same Mays."""
    return lambda observed: np.stack([rule(observed.taken(row)) for row, rule in enumerate(rules)])


def translated(rule: Rule, state: Translation, observed: ObservedState) -> Floats:
    """Use a rule from a model with other age classes than the count's."""
    return rule(replace(observed, count=state(observed)))
