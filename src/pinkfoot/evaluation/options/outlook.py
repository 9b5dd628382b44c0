"""From today's population: where it is heading, and what the hunt can still do about it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pinkfoot.arrays import Floats
from pinkfoot.estimation.ipm.priors import Z95
from pinkfoot.evaluation.choices import Conditions
from pinkfoot.evaluation.closed_loop import Errors, seasons
from pinkfoot.evaluation.estimator import Belief
from pinkfoot.evaluation.options.bench import AS_SET, OUTLOOK, Bench
from pinkfoot.evaluation.options.results import Outlook, Path
from pinkfoot.evaluation.options.study import Study
from pinkfoot.evaluation.truths import IpmTruth
from pinkfoot.evaluation.world import World
from pinkfoot.strategy.hunters import Hunters
from pinkfoot.strategy.objectives import Objective
from pinkfoot.strategy.rules import Known, Rule, constant_quota

YEARS, YEARS_TO_RANGE = 10, 5
BAND = (0.1, 0.9)
_BAG_STEP = 100


def outlook(study: Study, rule: Rule, quota: int, past: Sequence[float], year: int) -> Outlook:
    """Start with `quota`, then follow `rule`. Today is in `year` of its cycle, after `past`."""
    bench = study.new_bench(study.settings.simulation.runs, OUTLOOK, YEARS, settling=0)
    world, errors = _from_today(study, bench)
    weights, objective = _weights(world), study.settings.objective.build()

    def from_now(known: Known) -> Floats:
        if not known.year:
            return np.full_like(known.count[0], quota)
        before = (np.full_like(known.count[0], each) for each in past)
        return rule(replace(known, year=known.year + year, past=(*before, *known.past)))

    def path(hunters: Hunters) -> Path:
        played = list(seasons(world, from_now, replace(errors, hunters=hunters)))
        bags, birds = (np.array([getattr(s, n) for s in played]) for n in ("harvest", "population"))
        return _path(bags, birds, weights, objective)

    def largest_bag(limit: float) -> float:
        return float(replace(errors.hunters, limit=limit).mean_bag(study.settings.quotas.maximum))

    def tipping_point(conditions: Conditions, limit: float) -> int | None:
        return None if math.isinf(limit) else _tipping_point(bench, conditions, largest_bag(limit))

    limit, recent = errors.hunters.limit, Conditions(recent_mays=True)
    needed, to_goal, allowed = (
        _bag_to(world, weights, objective.goal + side * objective.width) for side in (1, 0, -1)
    )
    return Outlook(
        path(Hunters()),
        path(errors.hunters),
        needed,
        to_goal,
        allowed,
        round(largest_bag(limit)),
        tipping_point(AS_SET, limit),
        tipping_point(AS_SET, study.case.lower_limit or math.inf),
        tipping_point(recent, limit) if study.case.recent_mays else None,
    )


def _from_today(study: Study, bench: Bench) -> tuple[World, Errors]:
    """Each run starts from a population that today's estimate allows, in this year's May."""
    basis, world, errors = study.basis, bench.world(), bench.errors()
    lower, upper = basis.interval or (0, 0)
    sd = math.log(upper / lower) / (2 * Z95) if lower > 0 else errors.count
    population = basis.population * np.exp(-sd * world.count_scores[0])
    if isinstance(world.truth, IpmTruth) and basis.posterior and not basis.posterior.afresh:
        population = world.truth.draws.population
    days = world.thaw_days.copy()
    days[0] = basis.thaw_days
    first = Belief(np.full_like(population, np.log(max(basis.population, 1))), np.array(sd**2))
    # Where the counts are biased, so is today's estimate.
    start = basis.state(population / world.bias[0])
    return replace(world, start=start, thaw_days=days), replace(errors, first=first)


def _weights(world: World) -> Floats:
    sizes = [(group.weight, group.runs.stop - group.runs.start) for group in world.truth.groups]
    return np.concatenate([np.full(runs, weight / runs) for weight, runs in sizes])


def _quantile(values: Floats, weights: Floats, share: float) -> Floats:
    return np.asarray(np.quantile(values, share, axis=-1, weights=weights, method="inverted_cdf"))


def _path(bags: Floats, birds: Floats, weights: Floats, objective: Objective) -> Path:
    def whole(values: Floats) -> tuple[int, ...]:
        return tuple(map(round, values))

    median, lower, upper = (whole(_quantile(birds, weights, share)) for share in (0.5, *BAND))
    excess, width = birds - objective.goal, objective.width
    below, within, above = (
        tuple((holds @ weights).round(6).tolist())
        for holds in (excess < -width, np.abs(excess) <= width, excess > width)
    )
    return Path(median, lower, upper, below, within, above, whole(bags @ weights))


def _bag_to(world: World, weights: Floats, most: float) -> int | None:
    """Return the least yearly bag that gives an even chance of at most `most` in five years."""
    short = replace(world, thaw_days=world.thaw_days[:YEARS_TO_RANGE])

    def suffices(steps: int) -> bool:
        *_, last = seasons(short, constant_quota(steps * _BAG_STEP), Errors())
        return bool((last.population <= most) @ weights >= 0.5)

    low, high = -1, math.ceil(10 * np.max(sum(world.start)) / _BAG_STEP)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high * _BAG_STEP or None


def _tipping_point(bench: Bench, conditions: Conditions, bag: float) -> int | None:
    """Return the least population that grows in an average year although `bag` birds are shot."""
    world = bench.world(conditions)
    populations = bag * np.geomspace(1, 40, 50)[:, None]
    state = tuple(populations * birds / sum(world.start) for birds in world.start)
    step = world.truth.step(state, world.thaw_days[0], np.full_like(state[0], bag), world.luck[0])
    growth = step.expected @ _weights(world) * world.spared.mean() / populations[:, 0]
    if not (grows := np.flatnonzero(growth > 1)).size:
        return None
    around = slice(max(grows[0] - 1, 0), grows[0] + 1)
    return round(float(np.interp(1, growth[around], populations[around, 0])) / 1000) * 1000
