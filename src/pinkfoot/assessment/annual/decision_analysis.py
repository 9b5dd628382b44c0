"""Around the advice: other quotas, other populations, the whole strategy and its long run."""

from dataclasses import dataclass

import numpy as np

from pinkfoot.assessment.advice import Chances, chances_under, predicted_interval
from pinkfoot.assessment.annual.periods import latest_bags
from pinkfoot.assessment.decision_rule import quota_by_rule
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.settings.schema import Settings
from pinkfoot.core.arrays import Floats
from pinkfoot.core.intervals import Interval
from pinkfoot.strategy.harvest import long_run
from pinkfoot.strategy.model import FittedModel
from pinkfoot.strategy.quota_rule import strategy_for

# A census has no stated error, so the advice is traced this far to either side of it.
CENSUS_RANGE = 0.1
_DECISION_ROWS = 6
_NOTICED = 0.005  # a gain in chance that can show in whole percent


@dataclass(frozen=True)
class Decision:
    """Next year's population under one quota, and its chances against the acceptable range."""

    quota: int
    predicted: Interval[int]
    below: float
    within: float
    above: float


def decision(settings: Settings, fitted: FittedModel, harvest: int) -> Decision:
    chances = chances_under(fitted, harvest, settings.objective)
    return Decision(harvest, predicted_interval(fitted, harvest), **vars(chances))


def decision_table(
    inputs: Inputs, fitted: FittedModel, advised: int, near_tie: int | None = None
) -> tuple[Decision, ...]:
    """Return rows across the whole set, with the advice, any near tie and any better chance."""
    settings, quotas = inputs.settings, inputs.settings.quotas.quotas
    stride = max(1, round((len(quotas) - 1) / (_DECISION_ROWS - 1)))
    within = {q: chances_under(fitted, q, settings.objective).within for q in (advised, *quotas)}
    best = max(within, key=within.__getitem__)
    better = [best] if within[best] - within[advised] >= _NOTICED else []
    near = [] if near_tie is None or inputs.defaults == 1 else [near_tie]
    shown = sorted({*quotas[::stride], quotas[-1], advised, *near, *better})
    return tuple(decision(settings, fitted, quota) for quota in shown)


@dataclass(frozen=True)
class UsualBag:
    """The mean bag of the latest `seasons` with hunting, and the largest bag on record."""

    seasons: tuple[int, ...]
    outcome: Decision
    largest: int
    largest_season: int


def usual_bag(inputs: Inputs, fitted: FittedModel) -> UsualBag | None:
    years, bags = inputs.table.years, inputs.table.harvest
    if not (usual := latest_bags(inputs.table)):
        return None
    best, outcome = np.nanargmax(bags), decision(inputs.settings, fitted, usual[0])
    return UsualBag(usual[1], outcome, round(bags[best]), int(years[best]))


@dataclass(frozen=True)
class Sensitivity:
    """The advice at five populations from the lower to the upper end of today's interval."""

    populations: tuple[int, ...]
    quotas: tuple[int, ...]


def sensitivity(inputs: Inputs, fitted: FittedModel) -> Sensitivity:
    today = fitted.population
    lower, upper = fitted.interval or (today * (1 - CENSUS_RANGE), today * (1 + CENSUS_RANGE))
    populations = np.array([lower, (lower + today) / 2, today, (today + upper) / 2, upper])
    quotas = quota_by_rule(inputs, fitted, fitted.state(populations), fitted.thaw_days)
    return Sensitivity(tuple(map(round, populations)), tuple(map(round, quotas)))


@dataclass(frozen=True)
class QuotaCurves:
    """The quota by population at today's age structure, indexed [thaw days, population]."""

    populations: Floats
    thaw_days: Floats
    quotas: Floats


def quota_curves(inputs: Inputs, fitted: FittedModel) -> QuotaCurves:
    populations = inputs.settings.objective.goal * np.linspace(0.5, 1.75, 301)
    days = np.array([0.0, 8.0, 16.0, 24.0])
    quotas = quota_by_rule(inputs, fitted, fitted.state(populations), days[:, None])
    return QuotaCurves(populations, days, quotas)


@dataclass(frozen=True)
class LongRunSummary:
    """The stationary distribution, if the published rule were followed and its model were true."""

    mean_quota: float
    sd_quota: float
    mean_population: float
    sd_population: float
    closed: float
    below: float
    within: float
    above: float
    escapes: bool  # the population spends time at the top of the grid, so the rest is understated
    quotas: tuple[int, ...]
    quota_shares: Floats
    population_edges: Floats
    population_shares: Floats


def long_run_summary(settings: Settings, fitted: FittedModel) -> LongRunSummary:
    strategy = strategy_for(settings, fitted.dynamics)
    run, objective = long_run(strategy.problem, strategy.policy), settings.objective
    at_top = run.mean((run.state[-1] == strategy.problem.grid.axes[-1][-1]).astype(float))
    edges = objective.goal * np.arange(31) / 15
    return LongRunSummary(
        *run.mean_and_sd(run.action),
        *run.mean_and_sd(run.population),
        closed=run.mean((run.action == 0).astype(float)),
        **vars(Chances.of(run.population_below, objective)),
        escapes=at_top > 0.001,
        quotas=settings.quotas.quotas,
        quota_shares=np.array([run.mean(run.action == quota) for quota in settings.quotas.quotas]),
        population_edges=edges,
        population_shares=np.diff([run.population_below(edge) for edge in edges]),
    )
