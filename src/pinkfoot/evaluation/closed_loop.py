"""Manage a simulated population year after year, with a wrong count and a bag that misses.

Each year the true population is counted with error, a rule turns the count into a quota, the
hunters take more or less than that, and the true population moves on. All chance is drawn before
any rule is known, so every rule meets the same truths, weather and errors.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from pinkfoot.arrays import Floats, Integers
from pinkfoot.dynamics.outcomes import Discrete
from pinkfoot.evaluation.truths import Truth, pick
from pinkfoot.strategy.problem import Aim
from pinkfoot.strategy.rules import Known, Rule

SETTLING_YEARS = 10


@dataclass(frozen=True)
class Errors:
    """The count is right at the median, and the bag is `bag_share` of the quota on average.

    `count` and `bag` are standard deviations on the log scale.
    """

    count: float = 0.0
    bag: float = 0.0
    bag_share: float = 1.0


@dataclass(frozen=True)
class World:
    """A truth with all its chance, indexed [year, run]; `luck` is the truth's own."""

    truth: Truth
    start: float
    thaw_days: Floats
    may: Integers
    count_scores: Floats
    bag_scores: Floats
    luck: Floats

    @classmethod
    def draw(
        cls, truth: Truth, start: float, may: Discrete, years: int, generator: np.random.Generator
    ) -> "World":
        """Draw `years` to be judged, after SETTLING_YEARS from a population of `start`."""
        shape = (SETTLING_YEARS + years, truth.groups[-1].runs.stop)
        return cls(
            truth,
            start,
            np.array(may.values, dtype=float),
            pick(may, generator, shape),
            generator.standard_normal(shape),
            generator.standard_normal(shape),
            truth.luck(generator, shape),
        )


@dataclass(frozen=True)
class Season:
    """One year of every run. Objectives judge `expected`, the next population before noise."""

    quota: Floats
    change: Floats
    harvest: Floats
    expected: Floats
    population: Floats


def seasons(world: World, rule: Rule, errors: Errors) -> Iterator[Season]:
    """Yield the years that are judged."""
    return islice(_play(world, rule, errors), SETTLING_YEARS, None)


def _play(world: World, rule: Rule, errors: Errors) -> Iterator[Season]:
    runs = world.may.shape[1]
    state = tuple(np.full(runs, world.start * share) for share in world.truth.age_shares)
    last_count, last_quota = state, None
    for year, may in enumerate(world.may):
        miscount = np.exp(errors.count * world.count_scores[year])
        count = tuple(birds * miscount for birds in state)
        quota = rule(Known(year, count, last_count, may, last_quota))
        miss = errors.bag_share * np.exp(errors.bag * world.bag_scores[year] - errors.bag**2 / 2)
        days, luck = world.thaw_days[may], world.luck[year]
        state, expected, harvest = world.truth.step(state, days, quota * miss, luck)
        change = np.abs(quota - (quota if last_quota is None else last_quota))
        yield Season(quota, change, harvest, expected, np.asarray(sum(state)))
        last_count, last_quota = count, quota


def tune(
    world: World, family: Callable[[Floats], Rule], values: Floats, errors: Errors, objective: Aim
) -> float:
    """Return the value whose rule earns most. All are played at once, along a new first axis."""
    played = seasons(world, family(values[:, None]), errors)
    earned = np.asarray(sum(objective.reward(each.expected, each.harvest) for each in played))
    scores = sum(g.weight * earned[:, g.runs].mean(axis=1) for g in world.truth.groups)
    return float(values[np.argmax(scores)])
