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
from pinkfoot.mse.kalman_filter import KalmanFilter, StateEstimate, Survey, SurveyData
from pinkfoot.mse.operating_models import Step
from pinkfoot.mse.replicates import ErrorSource, Replicates
from pinkfoot.strategy.control_rules import ObservedState, Rule
from pinkfoot.strategy.partial_control import HarvestResponse
from pinkfoot.strategy.problem import ObjectiveFunction


@dataclass(frozen=True)
class ManagementErrors:
    """Managers act on the filter's estimate, or without one on a count with the error `count`.

    `first` is what the filter believes in the first year, if that is known beforehand.
    """

    count: float = 0.0
    response: HarvestResponse = HarvestResponse()  # noqa: RUF009 (it is frozen)
    filter: KalmanFilter | None = None
    first: StateEstimate | None = None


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


def seasons(replicates: Replicates, rule: Rule, errors: ManagementErrors) -> Iterator[Season]:
    """Yield the years that are judged."""
    return islice(_play(replicates, rule, errors), replicates.settling, None)


def _play(replicates: Replicates, rule: Rule, errors: ManagementErrors) -> Iterator[Season]:
    state = last_count = replicates.start
    past: tuple[Floats, ...] = ()
    step, belief = None, errors.first
    for year, days in enumerate(replicates.thaw_days):
        if errors.filter:
            belief = _believed(replicates, errors.filter, year, state[0], belief, step)
            count: State = (np.exp(belief.mean),)
        else:
            miscount = replicates.bias[year] * np.exp(errors.count * replicates.count_scores[year])
            count = tuple(birds * miscount for birds in state)
        misjudged = np.abs(np.log(np.maximum(sum(count), 1) / np.maximum(sum(state), 1)))
        quota = rule(ObservedState(year, count, last_count, days, past))
        bag = errors.response.bag(quota, replicates.bag_scores[year])
        step = replicates.truth.step(state, days, bag, replicates.deviates[year])
        state = tuple(birds * replicates.spared[year] for birds in step.state)
        change = np.abs(quota - (past[-1] if past else quota))
        yield Season(quota, change, step.harvest, step.expected, np.asarray(sum(state)), misjudged)
        last_count, past = count, (*past, quota)


def _believed(
    replicates: Replicates,
    filter: KalmanFilter,
    year: int,
    may: Floats,
    last: StateEstimate | None,
    step: Step | None,
) -> StateEstimate:
    """Survey the year up to this May. Only the two counts share the world's bias."""
    surveys, scores = filter.surveys, replicates.scores[year]

    def surveyed(birds: Floats, stream: Survey, score: Floats) -> Floats | None:
        return birds * np.exp(stream.error * score) if stream.is_made(year) else None

    count = surveyed(may * replicates.bias[year], surveys.may_count, replicates.count_scores[year])
    estimate = surveyed(may, surveys.mark_resight, scores[ErrorSource.MARK_RESIGHT])
    if last is None or step is None:
        return last or filter.from_may(count, estimate)
    assert step.autumn is not None
    november = step.autumn.population * step.autumn.change ** scores[ErrorSource.TIMING]
    seen = SurveyData(
        count,
        surveyed(
            november * replicates.bias[year],
            surveys.november_count,
            scores[ErrorSource.NOVEMBER_COUNT],
        ),
        estimate,
        replicates.thaw_days[year - 1],
        step.autumn.age_ratio * np.exp(surveys.young_error * scores[ErrorSource.YOUNG]),
        step.harvest * np.exp(surveys.bag_error * scores[ErrorSource.REPORTED_BAG]),
    )
    return filter.updated(last, seen)


def tune(
    replicates: Replicates,
    family: Callable[[Floats], Rule],
    values: Floats,
    errors: ManagementErrors,
    objective: ObjectiveFunction,
) -> float:
    """Return the value whose rule earns most. All are played at once, along a new first axis."""
    played = seasons(replicates, family(values[:, None]), errors)
    earned = np.asarray(sum(objective.reward(each.expected, each.harvest) for each in played))
    scores = sum(g.weight * earned[:, g.runs].mean(axis=1) for g in replicates.truth.groups)
    return float(values[np.argmax(scores)])
