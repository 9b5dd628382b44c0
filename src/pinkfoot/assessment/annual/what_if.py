"""Every answer that the what-if page can give."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pinkfoot.arrays import Floats, Integers
from pinkfoot.assessment.annual.outlook import decision, usual_bag
from pinkfoot.assessment.basis import basis_for
from pinkfoot.assessment.case import Choice, case_for, policy_of
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.rule import InForce, in_force
from pinkfoot.errors import PinkfootError
from pinkfoot.estimation.engines.choice import Engine
from pinkfoot.evaluation.choices import PUBLISHED_RULE
from pinkfoot.evaluation.closed_loop import Errors
from pinkfoot.evaluation.options.bench import hunters_of
from pinkfoot.evaluation.options.catalogue import QUESTION_OF
from pinkfoot.evaluation.options.outlook import Ahead
from pinkfoot.evaluation.options.stress import TRIED
from pinkfoot.evaluation.options.study import Study
from pinkfoot.monitoring.reading.values import DAYS_IN_MAY
from pinkfoot.monitoring.table import QUOTA
from pinkfoot.strategy.basis import Basis
from pinkfoot.strategy.forecast_table import forecast_table
from pinkfoot.strategy.quota_rule import advised_quota
from pinkfoot.strategy.rules import constant_quota, nearest

# The outlook is simulated from starts whose prospects are this far apart.
START_STEP = 0.04
RUNS = 500
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Axes:
    """Each holds today's own value too."""

    populations: Floats
    thaw_days: Floats
    bags: Floats


@dataclass(frozen=True)
class Offered:
    """`quotas` is indexed [population, thaw days], and NaN where the option gives none.

    `met` and `short` are outlooks, as `Ahead.paths` gives them, with the starts last.
    """

    id: str
    name: str
    quotas: Floats
    met: Floats
    short: Floats


@dataclass(frozen=True)
class WhatIf:
    """The first option gives the advice, and the first start is today.

    `starts` holds a population and thaw days for each start, and `start_of` the start that stands
    for each state. `fixed` is the outlook with the same bag every year, indexed [field, year, one
    of `fixed_bags`, start]. `short_bags` has the bag that hunters are expected to take of each
    of the bags as a quota.
    """

    axes: Axes
    options: tuple[Offered, ...]
    left_out: tuple[str, ...]
    next_year: Floats
    starts: Floats
    start_of: Integers
    fixed_bags: Floats
    fixed: Floats
    short_bags: Floats
    runs: tuple[int, int]


@dataclass(frozen=True)
class _Rule:
    option: InForce
    quotas: Floats


def what_if(inputs: Inputs, engine: Engine) -> WhatIf:
    _log.info("Computing the what-if page.")
    basis, settings = basis_for(inputs, engine=engine.name), inputs.settings
    study, aim = Study(case_for(inputs, basis), any_state=True), settings.objective
    populations = _populations(aim.goal, basis.population)
    days = np.union1d(np.arange(DAYS_IN_MAY + 1.0), basis.thaw_days)
    left_out: list[str] = []
    rules = list(_rules(inputs, basis, study, populations, days, left_out))
    usual = usual_bag(inputs, basis)
    wanted = [*(rule.quotas.ravel() for rule in rules), [usual.outcome.quota if usual else 0]]
    bags = _bags(np.concatenate([*wanted, [settings.quotas.maximum]]))
    limits = (aim.goal - aim.width, aim.goal + aim.width)
    next_year = forecast_table(basis, populations, days, bags, limits)
    today = (populations.searchsorted(basis.population), days.searchsorted(basis.thaw_days))
    for column, bag in enumerate(bags):
        # The page opens here, and must agree with the summary to the last digit.
        row = decision(settings, basis, round(bag))
        next_year[:, *today, column] = [*vars(row.predicted).values(), row.below, row.above]
    cells, start_of = _starts(next_year[0, ..., 0], today)
    starts = np.array([populations[cells[0]], days[cells[1]]])
    runs = (settings.simulation.runs, min(RUNS, settings.simulation.runs))
    now = Ahead.of(study, runs[0], basis.population, basis.thaw_days)
    others = Ahead.of(study, runs[1], *starts[:, 1:, None])

    def outlook(rule: _Rule, is_met: bool) -> Floats:
        option, quotas = rule.option, np.nan_to_num(rule.quotas[cells])
        rest = (option.past, option.year_of_cycle, is_met)
        first = now.following(option.policy.rule, quotas[0], *rest)
        return np.dstack([first, others.following(option.policy.rule, quotas[1:, None], *rest)])

    options = tuple(
        Offered(r.option.id, r.option.policy.name, r.quotas, outlook(r, True), outlook(r, False))
        for r in rules
    )
    fixed_bags = np.arange(0, bags[-1] + 1, _round_step(bags[-1] / 50))
    every = Ahead.of(study, runs[1], *starts[:, :, None])
    fixed = np.stack([every.paths(constant_quota(bag), Errors()) for bag in fixed_bags], axis=2)
    taken = hunters_of(study.settings.simulation).mean_bag(bags)
    return WhatIf(
        Axes(populations, days, bags),
        options,
        tuple(left_out),
        next_year,
        starts.T,
        start_of,
        fixed_bags,
        fixed,
        bags[nearest(bags, taken)],
        runs,
    )


def _round_step(least: float) -> float:
    """Return the first of 1, 2, 5, 10, 20 and so on that is at least `least`."""
    power = 10 ** math.floor(math.log10(max(least, 1)))
    return float(next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least))


def _populations(goal: float, today: float) -> Floats:
    low, high = min(goal / 2, 0.75 * today), max(2 * goal, 1.25 * today)
    step = _round_step((high - low) / 120)
    return np.union1d(step * np.arange(max(low // step, 1), math.ceil(high / step) + 1), today)


def _bags(wanted: Floats) -> Floats:
    wanted = wanted[np.isfinite(wanted)].round()
    step = _round_step(max(wanted.max() / 100, 0.01 * np.median(wanted)))
    return np.union1d(np.arange(0, wanted.max(), step), wanted)


def _rules(
    inputs: Inputs, basis: Basis, study: Study, populations: Floats, days: Floats, left: list[str]
) -> Iterator[_Rule]:
    """Yield the adopted option and the main ones, and add to `left` why any cannot be offered."""
    settings, adopted = inputs.settings, in_force(inputs, basis)
    issued = inputs.table.value(QUOTA, inputs.year - 1)

    def at_states(option: InForce) -> _Rule:
        quota: Callable[..., Floats] = option.quota
        if option.id == PUBLISHED_RULE:
            quota = partial(advised_quota, settings, basis.dynamics)
        # The published rule's grid grows in whole goals, so each such span is asked apart.
        spans = np.ceil(1.5 * populations / settings.objective.goal)
        parts = np.split(populations, np.flatnonzero(np.diff(spans)) + 1)
        return _Rule(option, np.vstack([quota(basis.state(part[:, None]), days) for part in parts]))

    choices: dict[str, Choice] = {
        key: key for key in (PUBLISHED_RULE, *QUESTION_OF) if key in TRIED
    }
    choices |= {f"own-{number}": each for number, each in enumerate(settings.options, 1)}
    if adopted:
        choices.pop(adopted.id, None)
        yield at_states(adopted)
    for key, choice in choices.items():
        try:
            policy = policy_of(study, choice)
            if policy.terms.remembers and issued is None:
                left.append(f"“{policy.name}” needs the quota_issued of {inputs.year - 1}.")
                continue
            past = (issued or 0.0,) * policy.terms.remembers
            yield at_states(InForce(key, choice, study.case, policy, 0, past))
        except PinkfootError as error:
            if key == PUBLISHED_RULE and not adopted:
                raise
            left.append(f"“{getattr(choice, 'name', choice)}”: {error}")


def _starts(
    unhunted: Floats, today: Sequence[np.intp]
) -> tuple[tuple[Integers, Integers], Integers]:
    """Choose states across all the prospects, which are next year's medians with no hunting.

    Return their rows and columns, today's first, and for each state the nearest in prospects.
    """
    level = np.log(np.maximum(unhunted, 1) / max(unhunted[*today], 1)) / START_STEP
    # Of states with much the same prospects, take one with a May like today's.
    unlike = 0.05 * np.abs(np.arange(level.shape[1]) - today[1])
    steps = sorted(np.unique(level.round()), key=abs)
    costs = (
        np.where(level.round() == step, np.abs(level - step) + unlike, np.inf) for step in steps
    )
    rows, columns = np.unravel_index([cost.argmin() for cost in costs], level.shape)
    rows[0], columns[0] = today
    start_of = np.abs(level[..., None] - level[rows, columns]).argmin(axis=-1)
    return (rows, columns), start_of
