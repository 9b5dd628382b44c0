"""The closed loop: manage the operating model's population year after year.

The population is surveyed with observation error, and estimated. The harvest control rule turns the
estimate into a quota, the hunters take it with implementation error, and the population moves on.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.outcomes import State
from pinkfoot.mse.kalman_filter import KalmanFilter, StateEstimate, Survey, SurveyData
from pinkfoot.mse.operating_models import Step
from pinkfoot.mse.replicates import ErrorSource, Replicates
from pinkfoot.strategy.control_rules import ObservedState, Rule
from pinkfoot.strategy.partial_control import HarvestResponse
from pinkfoot.strategy.settings import Objective


@dataclass(frozen=True)
class ManagementErrors:
    """Observation error (`count`, or the `filter`'s surveys) and implementation error (`response`).

    `first` is the filter's estimate in the first year, if that is known beforehand.
    """

    count: float = 0.0
    response: HarvestResponse = HarvestResponse()  # noqa: RUF009 (it is frozen)
    filter: KalmanFilter | None = None
    first: StateEstimate | None = None


@dataclass(frozen=True)
class Season:
    """One year of every replicate. Objectives score `expected`, the next population before noise.

    `misjudged` is how far the estimate was from the population, on the log scale.
    """

    quota: Floats
    change: Floats
    harvest: Floats
    expected: Floats
    population: Floats
    misjudged: Floats

    def of(self, row: int) -> "Season":
        """Return the year of one of several rules that were simulated side by side."""
        return Season(*(each[row] for each in vars(self).values()))


def seasons(replicates: Replicates, rule: Rule, errors: ManagementErrors) -> Iterator[Season]:
    """Simulate every year, and yield those after the settling."""
    state = last_count = replicates.start
    past: tuple[Floats, ...] = ()
    step, estimate = None, errors.first
    for year in range(len(replicates.thaw_days)):
        days = replicates.thaw_days_of(year)
        if errors.filter:
            estimate = _estimated(replicates, errors.filter, year, state[0], estimate, step)
            count: State = (np.exp(estimate.mean),)
        else:
            error = errors.count * replicates.count_deviates[year]
            miscount = replicates.bias[year] * np.exp(error)
            count = tuple(birds * miscount for birds in state)
        misjudged = np.abs(np.log(np.maximum(sum(count), 1) / np.maximum(sum(state), 1)))
        quota = rule(ObservedState(year, count, last_count, days, past))
        bag = errors.response.bag(quota, replicates.bag_deviates[year])
        step = replicates.model.step(state, days, bag, replicates.process_deviates[year])
        state = tuple(birds * replicates.spared[year] for birds in step.state)
        change = np.abs(quota - (past[-1] if past else quota))
        if year >= replicates.settling:
            population = np.asarray(sum(state))
            yield Season(quota, change, step.harvest, step.expected, population, misjudged)
        last_count, past = count, (*past, quota)


def _estimated(
    replicates: Replicates,
    filter: KalmanFilter,
    year: int,
    may: Floats,
    last: StateEstimate | None,
    step: Step | None,
) -> StateEstimate:
    """Survey the year up to this May, and update the estimate. Only the two counts are biased."""
    surveys, bias, z = filter.surveys, replicates.bias[year], replicates.other_deviates[year]

    def surveyed(birds: Floats, survey: Survey, deviate: Floats) -> Floats | None:
        return birds * np.exp(survey.error * deviate) if survey.is_made(year) else None

    count = surveyed(may * bias, surveys.may_count, replicates.count_deviates[year])
    mark_resight = surveyed(may, surveys.mark_resight, z[ErrorSource.MARK_RESIGHT])
    if last is None or step is None:
        return last or filter.from_may(count, mark_resight)
    assert step.autumn is not None
    november = step.autumn.population * step.autumn.change ** z[ErrorSource.TIMING]
    observed = SurveyData(
        count,
        surveyed(november * bias, surveys.november_count, z[ErrorSource.NOVEMBER_COUNT]),
        mark_resight,
        replicates.thaw_days_of(year - 1),
        step.autumn.age_ratio * np.exp(surveys.young_error * z[ErrorSource.YOUNG]),
        step.harvest * np.exp(surveys.bag_error * z[ErrorSource.REPORTED_BAG]),
    )
    return filter.updated(last, observed)


def tune(replicates: Replicates, rules: Rule, errors: ManagementErrors, aim: Objective) -> int:
    """Return the number of the rule that earns most. `rules` gives a row of quotas for each."""
    years = seasons(replicates, rules, errors)
    earned = np.asarray(sum(aim.reward(each.expected, each.harvest) for each in years))
    scores = sum(s.weight * earned[:, s.runs].mean(axis=1) for s in replicates.model.strata)
    return int(np.argmax(scores))
