"""Manage a simulated population year after year, with wrong counts and a bag that falls short.

Each year the population is surveyed and estimated, a rule turns the estimate into a quota, the
hunters take what they can of it, and the true population moves on.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.outcomes import State
from pinkfoot.mse.kalman_filter import Belief, Filter, Seen, Stream
from pinkfoot.mse.operating_models import Step
from pinkfoot.mse.replicates import Chance, World
from pinkfoot.strategy.control_rules import Known, Rule
from pinkfoot.strategy.hunters import Hunters
from pinkfoot.strategy.problem import Aim


@dataclass(frozen=True)
class Errors:
    """Managers act on the filter's estimate, or without one on a count with the error `count`.

    `first` is what the filter believes in the first year, if that is known beforehand.
    """

    count: float = 0.0
    hunters: Hunters = Hunters()  # noqa: RUF009 (it is frozen)
    filter: Filter | None = None
    first: Belief | None = None


@dataclass(frozen=True)
class Season:
    """One year of every run. Objectives judge `expected`, the next population before noise.

    `misjudged` is how far the estimate was from the population, on the log scale.
    """

    quota: Floats
    change: Floats
    harvest: Floats
    expected: Floats
    population: Floats
    misjudged: Floats


def seasons(world: World, rule: Rule, errors: Errors) -> Iterator[Season]:
    """Yield the years that are judged."""
    return islice(_play(world, rule, errors), world.settling, None)


def _play(world: World, rule: Rule, errors: Errors) -> Iterator[Season]:
    state = last_count = world.start
    past: tuple[Floats, ...] = ()
    step, belief = None, errors.first
    for year, days in enumerate(world.thaw_days):
        if errors.filter:
            belief = _believed(world, errors.filter, year, state[0], belief, step)
            count: State = (np.exp(belief.mean),)
        else:
            miscount = world.bias[year] * np.exp(errors.count * world.count_scores[year])
            count = tuple(birds * miscount for birds in state)
        misjudged = np.abs(np.log(np.maximum(sum(count), 1) / np.maximum(sum(state), 1)))
        quota = rule(Known(year, count, last_count, days, past))
        bag = errors.hunters.bag(quota, world.bag_scores[year])
        step = world.truth.step(state, days, bag, world.luck[year])
        state = tuple(birds * world.spared[year] for birds in step.state)
        change = np.abs(quota - (past[-1] if past else quota))
        yield Season(quota, change, step.harvest, step.expected, np.asarray(sum(state)), misjudged)
        last_count, past = count, (*past, quota)


def _believed(
    world: World, filter: Filter, year: int, may: Floats, last: Belief | None, step: Step | None
) -> Belief:
    """Survey the year up to this May. Only the two counts share the world's bias."""
    surveys, scores = filter.surveys, world.scores[year]

    def surveyed(birds: Floats, stream: Stream, score: Floats) -> Floats | None:
        return birds * np.exp(stream.error * score) if stream.is_made(year) else None

    count = surveyed(may * world.bias[year], surveys.may_count, world.count_scores[year])
    estimate = surveyed(may, surveys.mark_resight, scores[Chance.MARK_RESIGHT])
    if last is None or step is None:
        return last or filter.from_may(count, estimate)
    assert step.autumn is not None
    november = step.autumn.population * step.autumn.change ** scores[Chance.TIMING]
    seen = Seen(
        count,
        surveyed(
            november * world.bias[year], surveys.november_count, scores[Chance.NOVEMBER_COUNT]
        ),
        estimate,
        world.thaw_days[year - 1],
        step.autumn.age_ratio * np.exp(surveys.young_error * scores[Chance.YOUNG]),
        step.harvest * np.exp(surveys.bag_error * scores[Chance.REPORTED_BAG]),
    )
    return filter.updated(last, seen)


def tune(
    world: World, family: Callable[[Floats], Rule], values: Floats, errors: Errors, objective: Aim
) -> float:
    """Return the value whose rule earns most. All are played at once, along a new first axis."""
    played = seasons(world, family(values[:, None]), errors)
    earned = np.asarray(sum(objective.reward(each.expected, each.harvest) for each in played))
    scores = sum(g.weight * earned[:, g.runs].mean(axis=1) for g in world.truth.groups)
    return float(values[np.argmax(scores)])
