"""From today's population: where it is heading, and what the hunt can still do about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pinkfoot.core.arrays import Booleans, Floats
from pinkfoot.core.intervals import Z95
from pinkfoot.mse.closed_loop import ManagementErrors, seasons
from pinkfoot.mse.kalman_filter import StateEstimate
from pinkfoot.mse.operating_models import IpmOperatingModel
from pinkfoot.mse.replicates import Replicates
from pinkfoot.mse.results import Outlook, Trajectory
from pinkfoot.mse.settings import Conditions
from pinkfoot.mse.study import Study
from pinkfoot.mse.trial import AS_SET, OUTLOOK, Trial
from pinkfoot.strategy.control_rules import ObservedState, Rule, constant_quota
from pinkfoot.strategy.partial_control import HarvestResponse

YEARS, YEARS_TO_RANGE = 10, 5
BAND = (0.1, 0.9)
_BAG_STEP = 100


@dataclass(frozen=True)
class ForwardSimulation:
    """Ten years' chance, from one start or from several along a first axis."""

    trial: Trial
    replicates: Replicates
    errors: ManagementErrors

    @classmethod
    def of(
        cls,
        study: Study,
        runs: int,
        population: Floats | float,
        thaw_days: Floats | float,
        is_exact: Booleans | bool = False,
    ) -> "ForwardSimulation":
        """Unless the population `is_exact`, it is estimated as well as today's is."""
        trial, fitted = study.new_trial(runs, OUTLOOK, YEARS, settling=0), study.fitted
        replicates, errors = trial.replicates(), trial.errors()
        lower, upper = fitted.interval or (0, 0)
        sd = math.log(upper / lower) / (2 * Z95) if lower > 0 else errors.count
        true = population * np.exp(-sd * replicates.count_scores[0])
        if (
            isinstance(replicates.truth, IpmOperatingModel)
            and fitted.posterior
            and not fitted.posterior.redrawn_yearly
        ):
            true = replicates.truth.draws.population * (population / max(fitted.population, 1))
        true = np.where(is_exact, population, true)
        days = np.stack(np.broadcast_arrays(thaw_days, *replicates.thaw_days[1:]))
        first = StateEstimate(
            np.full_like(true, np.log(np.maximum(population, 1))), np.array(sd**2)
        )
        # Where the counts are biased, so is today's estimate.
        start = fitted.state(true / replicates.bias[0])
        return cls(
            trial, replace(replicates, start=start, thaw_days=days), replace(errors, first=first)
        )

    def following(
        self, rule: Rule, quota: Floats | float, past: Sequence[float], year: int, is_met: bool
    ) -> Floats:
        """Start with `quota`, then follow `rule`. Today is in `year` of its cycle, after `past`."""

        def from_now(known: ObservedState) -> Floats:
            if not known.year:
                return np.full_like(known.count[0], quota)
            before = (np.full_like(known.count[0], each) for each in past)
            return rule(replace(known, year=known.year + year, past=(*before, *known.past)))

        response = HarvestResponse() if is_met else self.errors.response
        return self.paths(from_now, replace(self.errors, response=response))

    def paths(self, rule: Rule, errors: ManagementErrors) -> Floats:
        """Return the fields of a Path along the first axis, and the years along the second."""
        played, weights = list(seasons(self.replicates, rule, errors)), _weights(self.replicates)
        bags, birds = (np.array([getattr(s, n) for s in played]) for n in ("harvest", "population"))
        aim = self.trial.settings.objective
        excess = birds - aim.goal
        sides = (excess < -aim.width, np.abs(excess) <= aim.width, excess > aim.width)
        levels = np.quantile(birds, (0.5, *BAND), axis=-1, weights=weights, method="inverted_cdf")
        return np.array([*levels, *(each @ weights for each in (*sides, bags))])


def outlook(study: Study, rule: Rule, quota: int, past: Sequence[float], year: int) -> Outlook:
    """From today, with the arguments of `Ahead.following`."""
    fitted = study.fitted
    ahead = ForwardSimulation.of(
        study, study.settings.simulation.runs, fitted.population, fitted.thaw_days
    )
    trial, replicates, errors = ahead.trial, ahead.replicates, ahead.errors
    weights, objective = _weights(replicates), study.settings.objective.build()

    def path(is_met: bool) -> Trajectory:
        fields = ahead.following(rule, quota, past, year, is_met)
        median, lower, upper, bags = (tuple(map(round, each)) for each in fields[[0, 1, 2, 6]])
        below, within, above = map(tuple, fields[3:6].round(6).tolist())
        return Trajectory(median, lower, upper, below, within, above, bags)

    def largest_bag(limit: float) -> float:
        return float(replace(errors.response, limit=limit).mean_bag(study.settings.quotas.maximum))

    def tipping_point(conditions: Conditions, limit: float) -> int | None:
        return None if math.isinf(limit) else _tipping_point(trial, conditions, largest_bag(limit))

    limit, recent = errors.response.limit, Conditions(recent_mays=True)
    needed, to_goal, allowed = (
        _bag_to(replicates, weights, objective.goal + side * objective.width) for side in (1, 0, -1)
    )
    return Outlook(
        path(is_met=True),
        path(is_met=False),
        needed,
        to_goal,
        allowed,
        round(largest_bag(limit)),
        tipping_point(AS_SET, limit),
        tipping_point(AS_SET, study.case.lower_limit or math.inf),
        tipping_point(recent, limit) if study.case.recent_mays else None,
    )


def _weights(replicates: Replicates) -> Floats:
    sizes = [
        (group.weight, group.runs.stop - group.runs.start) for group in replicates.truth.groups
    ]
    return np.concatenate([np.full(runs, weight / runs) for weight, runs in sizes])


def _bag_to(replicates: Replicates, weights: Floats, most: float) -> int | None:
    """Return the least yearly bag that gives an even chance of at most `most` in five years."""
    short = replace(replicates, thaw_days=replicates.thaw_days[:YEARS_TO_RANGE])

    def suffices(steps: int) -> bool:
        *_, last = seasons(short, constant_quota(steps * _BAG_STEP), ManagementErrors())
        return bool((last.population <= most) @ weights >= 0.5)

    low, high = -1, math.ceil(10 * np.max(sum(replicates.start)) / _BAG_STEP)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high * _BAG_STEP or None


def _tipping_point(trial: Trial, conditions: Conditions, bag: float) -> int | None:
    """Return the least population that grows in an average year although `bag` birds are shot."""
    replicates = trial.replicates(conditions)
    populations = bag * np.geomspace(1, 40, 50)[:, None]
    state = tuple(populations * birds / sum(replicates.start) for birds in replicates.start)
    step = replicates.truth.step(
        state, replicates.thaw_days[0], np.full_like(state[0], bag), replicates.deviates[0]
    )
    growth = step.expected @ _weights(replicates) * replicates.spared.mean() / populations[:, 0]
    if not (grows := np.flatnonzero(growth > 1)).size:
        return None
    around = slice(max(grows[0] - 1, 0), grows[0] + 1)
    return round(float(np.interp(1, growth[around], populations[around, 0])) / 1000) * 1000
