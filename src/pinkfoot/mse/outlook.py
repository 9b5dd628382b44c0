"""Projections from today: where the population is heading, and what the hunt can still do."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from pinkfoot.core.arrays import Booleans, Floats
from pinkfoot.core.intervals import Z95
from pinkfoot.mse.closed_loop import ManagementErrors, seasons
from pinkfoot.mse.conditioning import Mays
from pinkfoot.mse.kalman_filter import StateEstimate
from pinkfoot.mse.operating_models import IpmOperatingModel
from pinkfoot.mse.procedures import procedure_of
from pinkfoot.mse.replicates import OUTLOOK, Replicates
from pinkfoot.mse.results import OtherMays, Outlook, Trajectory
from pinkfoot.mse.settings import Conditions, OptionChoice
from pinkfoot.mse.study import Study, TrialInputs
from pinkfoot.mse.trial import BASE_CASE, Trial
from pinkfoot.strategy.control_rules import ObservedState, Rule, constant_quota
from pinkfoot.strategy.partial_control import HarvestResponse

YEARS, YEARS_TO_RANGE = 10, 5
BAND = (0.1, 0.9)
_BAG_STEP = 100


class ForwardSimulation:
    """Ten years of replicates, from one start or from several along a first axis."""

    def __init__(
        self,
        study: Study,
        runs: int,
        population: Floats | float,
        thaw_days: Floats | float,
        is_exact: Booleans | bool = False,
    ) -> None:
        """Start from a population that is estimated as well as today's, unless it `is_exact`."""
        trial, fitted = study.new_trial(runs, OUTLOOK, YEARS, settling=0), study.fitted
        replicates, errors = trial.replicates(), trial.errors()
        lower, upper = fitted.interval or (0, 0)
        sd = math.log(upper / lower) / (2 * Z95) if lower > 0 else errors.count
        true = population * np.exp(-sd * replicates.count_deviates[0])
        model = replicates.model
        if isinstance(model, IpmOperatingModel) and fitted.posterior and model.pool is None:
            true = model.draws.population * (population / max(fitted.population, 1))
        true = np.where(is_exact, population, true)
        logs = np.full_like(true, np.log(np.maximum(population, 1)))
        self.errors = replace(errors, first=StateEstimate(logs, np.array(sd**2)))
        # Where the counts are biased, so is today's estimate.
        start = fitted.state(true / replicates.bias[0])
        self.trial, days = trial, np.asarray(thaw_days, dtype=float)
        self.replicates = replace(replicates, start=start, known_thaw_days=days)

    def following(
        self,
        rule: Rule,
        quota: Floats | float,
        past: Sequence[float],
        year: int,
        response: HarvestResponse | None = None,
    ) -> Floats:
        """Start with `quota`, then follow `rule`. Today is in `year` of its cycle, after `past`.

        Hunters have the assumed response, unless another is given.
        """

        def from_now(observed: ObservedState) -> Floats:
            if not observed.year:
                return np.full_like(observed.count[0], quota)
            issued = (*(np.full_like(observed.count[0], each) for each in past), *observed.past)
            return rule(replace(observed, year=observed.year + year, past=issued))

        return self.paths(from_now, replace(self.errors, response=response or self.errors.response))

    def paths(self, rule: Rule, errors: ManagementErrors) -> Floats:
        """Return a Trajectory's fields along the first axis, and the years along the second."""
        years, weights = list(seasons(self.replicates, rule, errors)), _weights(self.replicates)
        bags, birds = (np.array([getattr(s, n) for s in years]) for n in ("harvest", "population"))
        objective = self.trial.settings.objective
        excess, width = birds - objective.goal, objective.width
        sides = (excess < -width, np.abs(excess) <= width, excess > width)
        levels = _quantiles(birds, (0.5, *BAND), weights)
        return np.array([*levels, *(each @ weights for each in (*sides, bags))])


def outlook(
    inputs: TrialInputs,
    mays: Sequence[Mays],
    choice: OptionChoice,
    quota: int,
    past: Sequence[float],
    year: int,
) -> Outlook:
    """Project today's population under an option. The last arguments are those of `following`.

    `mays` are those that the trials draw from, and then any others to set beside them.
    """
    study, fitted, runs = Study(inputs), inputs.fitted, inputs.settings.simulation.runs
    rule = procedure_of(study, choice).rule
    forward = ForwardSimulation(study, runs, fitted.population, fitted.thaw_days)
    trial, replicates, errors = forward.trial, forward.replicates, forward.errors
    objective = study.settings.objective

    def path(response: HarvestResponse | None, run: ForwardSimulation = forward) -> Trajectory:
        fields = run.following(rule, quota, past, year, response)
        median, lower, upper, bags = (tuple(map(round, each)) for each in fields[[0, 1, 2, 6]])
        below, within, above = map(tuple, fields[3:6].round(6).tolist())
        return Trajectory(median, lower, upper, below, within, above, bags)

    def largest_bag(limit: float) -> float:
        return float(replace(errors.response, limit=limit).mean_bag(study.settings.quotas.maximum))

    def tipping_point(conditions: Conditions, limit: float) -> int | None:
        return None if math.isinf(limit) else _tipping_point(trial, conditions, largest_bag(limit))

    def with_other(other: Mays) -> OtherMays:
        run = copy(forward)
        run.replicates = replicates.with_mays(other.thaw_days)
        return OtherMays(round(other.thaw_days.mean, 3), other.years, path(None, run))

    limit, recent = errors.response.limit, Conditions(recent_mays=True)
    top_to_bottom = (objective.goal + side * objective.width for side in (1, 0, -1))
    needed, to_goal, allowed = (_bag_to(replicates, level) for level in top_to_bottom)
    return Outlook(
        path(HarvestResponse()),
        path(None),
        needed,
        to_goal,
        allowed,
        round(largest_bag(limit)),
        tipping_point(BASE_CASE, limit),
        tipping_point(BASE_CASE, inputs.lower_limit or math.inf),
        tipping_point(recent, limit) if inputs.recent_mays else None,
        round(mays[0].thaw_days.mean, 3),
        mays[0].years,
        tuple(map(with_other, mays[1:])),
        {key: path(response) for key, response in inputs.other_responses.items()},
    )


def _weights(replicates: Replicates) -> Floats:
    return np.concatenate([np.full(s.size, s.weight / s.size) for s in replicates.model.strata])


def _quantiles(birds: Floats, levels: Sequence[float], weights: Floats) -> Floats:
    """Return weighted quantiles along the last axis. Equal weights need only one quick sort."""
    if np.ptp(weights):
        return np.quantile(birds, levels, axis=-1, weights=weights, method="inverted_cdf")
    places = np.quantile(np.arange(len(weights)), levels, weights=weights, method="inverted_cdf")
    return np.moveaxis(np.sort(birds)[..., places.astype(int)], -1, 0)


def _bag_to(replicates: Replicates, most: float) -> int | None:
    """Return the least yearly bag that gives an even chance of at most `most` in five years."""
    short = replace(replicates, thaw_days=replicates.thaw_days[:YEARS_TO_RANGE])

    def is_too_small(bag: int) -> bool:
        *_, last = seasons(short, partial(constant_quota, bag), ManagementErrors())
        return bool((last.population <= most) @ _weights(replicates) < 0.5)

    ample = _BAG_STEP * math.ceil(10 * np.max(sum(replicates.start)) / _BAG_STEP)
    smaller = range(0, ample, _BAG_STEP)[::-1]
    return ample - _BAG_STEP * bisect_left(smaller, True, key=is_too_small) or None


def _tipping_point(trial: Trial, conditions: Conditions, bag: float) -> int | None:
    """Return the least population that grows in an average year although `bag` birds are shot."""
    replicates = trial.replicates(conditions)
    populations = bag * np.geomspace(1, 40, 50)[:, None]
    state = tuple(populations * birds / sum(replicates.start) for birds in replicates.start)
    days, deviates = replicates.thaw_days[0], replicates.process_deviates[0]
    step = replicates.model.step(state, days, np.full_like(state[0], bag), deviates)
    growth = step.expected @ _weights(replicates) * replicates.spared.mean() / populations[:, 0]
    if not (grows := np.flatnonzero(growth > 1)).size:
        return None
    around = slice(max(grows[0] - 1, 0), grows[0] + 1)
    return round(float(np.interp(1, growth[around], populations[around, 0])) / 1000) * 1000
