"""Every answer that the what-if page can give."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from pinkfoot.assessment.annual.decision_analysis import decision, usual_bag
from pinkfoot.assessment.decision_rule import RuleInForce, about_the_rule, in_force, out_of_reach
from pinkfoot.assessment.fitted_model import GivenState, fitted_model
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.trial_inputs import trial_inputs_for
from pinkfoot.core.arrays import Booleans, Floats, Integers
from pinkfoot.core.errors import PinkfootError
from pinkfoot.core.formatting import round_step
from pinkfoot.core.progress import step
from pinkfoot.dynamics.outcomes import State
from pinkfoot.monitoring.caution_text import on_the_advice
from pinkfoot.monitoring.columns import DAYS_IN_MAY, QUOTA
from pinkfoot.mse.catalogue import CATALOGUE, PUBLISHED_RULE, MainOption
from pinkfoot.mse.closed_loop import ManagementErrors
from pinkfoot.mse.outlook import ForwardSimulation
from pinkfoot.mse.procedures import procedure_of
from pinkfoot.mse.settings import OptionChoice, by_id
from pinkfoot.mse.study import Study
from pinkfoot.mse.trial import harvest_response
from pinkfoot.strategy.control_rules import constant_quota, nearest
from pinkfoot.strategy.forecast_table import forecast_table
from pinkfoot.strategy.model import FittedModel
from pinkfoot.strategy.partial_control import HarvestResponse
from pinkfoot.strategy.quota_rule import advised_quota

# The outlook is simulated from starts whose prospects are this far apart, and whose quotas differ
# by this share of the goal.
START_STEP, QUOTA_STEP = 0.04, 0.05
RUNS = 500
_MEDIAN_ERROR = 0.001  # the most by which a tabled median misses the commands', as a share


@dataclass(frozen=True)
class Starts:
    """The states from which an outlook is simulated, today's first.

    `states` has a population and thaw days for each, and `of` the start for every state.
    """

    cells: tuple[Integers, Integers]
    states: Floats
    of: Integers


@dataclass(frozen=True)
class OfferedOption:
    """An option on the page. `quotas` is indexed [population, thaw days], and NaN for none.

    `met` and `short` are outlooks, as `ForwardSimulation.paths` gives them, with the starts last.
    `short_bags` has what hunters are expected to take of each of the bags as a quota. `cautions`
    holds the distinct lists of them, and `cautions_of` the list for every state.
    """

    rule: RuleInForce
    quotas: Floats
    starts: Starts
    met: Floats
    short: Floats
    short_bags: Floats
    cautions: list[list[str]]
    cautions_of: Integers


@dataclass(frozen=True)
class WhatIf:
    """The sliders' values, today's among them, and the tables. The first option gives the advice.

    `fixed` is the outlook with the same bag every year, indexed [field, year, one of `fixed_bags`,
    start].
    """

    populations: Floats
    thaw_days: Floats
    bags: Floats
    options: tuple[OfferedOption, ...]
    left_out: list[str]
    next_year: Floats
    starts: Starts
    fixed_bags: Floats
    fixed: Floats
    runs: tuple[int, int]


@step("Computing the what-if page")
def what_if(inputs: Inputs) -> WhatIf:
    fitted, settings = fitted_model(inputs), inputs.settings
    study, goal = Study(trial_inputs_for(inputs, fitted), any_state=True), settings.objective.goal
    populations = _populations(goal, fitted.population)
    days = np.union1d(np.arange(DAYS_IN_MAY + 1.0), fitted.thaw_days)
    left_out: list[str] = []
    rules = list(_rules(inputs, study, populations, days, left_out))
    usual = usual_bag(inputs, fitted)
    wanted = [*(quotas.ravel() for _, quotas in rules), [usual.outcome.quota if usual else 0]]
    bags = _bags(np.concatenate([*wanted, [settings.quotas.maximum]]))
    limits = (goal - settings.objective.width, goal + settings.objective.width)
    next_year = forecast_table(fitted, populations, days, bags, limits)
    today = (populations.searchsorted(fitted.population), days.searchsorted(fitted.thaw_days))
    for column in np.flatnonzero(np.isin(bags, np.concatenate([*wanted, settings.quotas.quotas]))):
        # The summary may show these, and the page must agree with it to the last digit.
        row = decision(settings, fitted, round(bags[column]))
        next_year[:, *today, column] = [*vars(row.predicted).values(), row.below, row.above]
    axes, unhunted = (populations, days), next_year[0, ..., 0]
    runs = (settings.simulation.runs, min(RUNS, settings.simulation.runs))
    now = ForwardSimulation(study, runs[0], fitted.population, fitted.thaw_days)

    # As in next year's prediction, a posterior's error belongs to today's population alone.
    is_exact = (populations != fitted.population) & (fitted.posterior is not None)

    given = fitted_model(inputs, GivenState(population=fitted.population, thaw_days=0))

    def forward(starts: Starts, first: int) -> ForwardSimulation:
        birds, thaw = starts.states.T[:, first:, None]
        exact = is_exact[starts.cells[0][first:], None]
        return ForwardSimulation(study, runs[1], birds, thaw, exact)

    def offered(option: RuleInForce, table: Floats) -> OfferedOption:
        procedure, quotas = option.procedure, np.nan_to_num(table)
        # A strategy can leap between two states with the same prospects.
        starts = _starts(axes, today, is_exact, unhunted, quotas / (QUOTA_STEP * goal))
        others, first = forward(starts, 1), quotas[starts.cells]

        def outlook(response: HarvestResponse | None) -> Floats:
            rest = (option.past, option.year_of_cycle, response)
            own = now.following(procedure.rule, first[0], *rest)
            return np.dstack([own, others.following(procedure.rule, first[1:, None], *rest)])

        met, short = outlook(HarvestResponse()), outlook(procedure.response)
        response = procedure.response or harvest_response(study.settings.simulation)
        short_bags = bags[nearest(bags, response.mean_bag(bags))]
        medians = np.take_along_axis(next_year[0], bags.searchsorted(quotas)[..., None], 2)[..., 0]
        cautions = _cautions(inputs, given, option, axes, quotas, medians, option is rules[0][0])
        return OfferedOption(option, table, starts, met, short, short_bags, *cautions)

    starts = _starts(axes, today, is_exact, unhunted, np.zeros_like(unhunted))
    fixed_bags = np.arange(0, bags[-1] + 1, round_step(bags[-1] / 50))
    every, constant = forward(starts, 0), (partial(constant_quota, bag) for bag in fixed_bags)
    fixed = np.stack([every.paths(rule, ManagementErrors()) for rule in constant], axis=2)
    options = tuple(offered(*rule) for rule in rules)
    return WhatIf(*axes, bags, options, left_out, next_year, starts, fixed_bags, fixed, runs)


def _cautions(
    inputs: Inputs,
    given: FittedModel,
    option: RuleInForce,
    axes: State,
    quotas: Floats,
    medians: Floats,
    is_advised: bool,
) -> tuple[list[list[str]], Integers]:
    """Return the cautions of `quota` at a given state under this rule, and which each state has."""
    (populations, days), adopted = axes, None if option.id == PUBLISHED_RULE else option
    reach = np.frompyfunc(partial(out_of_reach, inputs, adopted), 3, 1)
    error = _MEDIAN_ERROR * medians * is_advised
    texts = np.asarray(reach(populations[:, None], quotas, medians - error))
    if is_advised:
        # Where the table's error could change the caution, predict as the command does.
        for row, column in np.argwhere(
            texts != reach(populations[:, None], quotas, medians + error)
        ):
            birds, quota = populations[row], quotas[row, column]
            exact = replace(given.with_population(birds), thaw_days=days[column]).forecast(quota)
            texts[row, column] = reach(birds, quota, round(exact.quantile(0.5)))
    places = {text: place for place, text in enumerate(dict.fromkeys(texts.flat))}
    found = ((*given.cautions, *about_the_rule(inputs, adopted, text)) for text in places)
    shown = [on_the_advice(inputs.about(each)["cautions"])[0] for each in found]
    return shown, np.vectorize(places.get)(texts)


def _populations(goal: float, today: float) -> Floats:
    low, high = min(goal / 2, 0.75 * today), max(2 * goal, 1.25 * today)
    step = round_step((high - low) / 120)
    return np.union1d(step * np.arange(max(low // step, 1), math.ceil(high / step) + 1), today)


def _bags(wanted: Floats) -> Floats:
    wanted = wanted[np.isfinite(wanted)].round()
    step = round_step(max(wanted.max() / 100, 0.01 * np.median(wanted)))
    return np.union1d(np.arange(0, wanted.max(), step), wanted)


def _rules(
    inputs: Inputs, study: Study, populations: Floats, days: Floats, left: list[str]
) -> Iterator[tuple[RuleInForce, Floats]]:
    """Yield the adopted, main and user's options with their quotas. `left` gets why any is not."""
    settings, fitted, adopted = inputs.settings, study.fitted, in_force(inputs, study.fitted)
    issued = inputs.table.value(QUOTA, inputs.year - 1)

    def at_states(option: RuleInForce) -> tuple[RuleInForce, Floats]:
        quota: Callable[..., Floats] = option.quota
        if option.id == PUBLISHED_RULE:
            quota = partial(advised_quota, settings, fitted.dynamics)
        # The published rule's grid grows in whole goals, so each such span is asked apart.
        spans = np.ceil(1.5 * populations / settings.objective.goal)
        parts = np.split(populations, np.flatnonzero(np.diff(spans)) + 1)
        return option, np.vstack([quota(fitted.state(part[:, None]), days) for part in parts])

    main = [PUBLISHED_RULE, *(key for key in CATALOGUE if isinstance(CATALOGUE[key], MainOption))]
    choices: dict[str, OptionChoice] = {**{key: key for key in main}, **by_id(settings.options)}
    if adopted:
        choices.pop(adopted.id, None)
        yield at_states(adopted)
    for key, choice in choices.items():
        try:
            procedure = procedure_of(study, choice)
            if procedure.constraints.remembers and issued is None:
                left.append(f"“{procedure.name}” needs the quota_issued of {inputs.year - 1}.")
                continue
            past = (issued or 0.0,) * procedure.constraints.remembers
            yield at_states(RuleInForce(key, choice, study.inputs, procedure, 0, past))
        except PinkfootError as error:
            if key == PUBLISHED_RULE and not adopted:
                raise
            left.append(f"“{getattr(choice, 'name', choice)}”: {error}")


def _starts(
    axes: State, today: Sequence[np.intp], is_exact: Booleans, unhunted: Floats, quotas: Floats
) -> Starts:
    """Choose a state for each step of prospects and of quota, and give every state the nearest.

    The prospects are next year's median with no hunting. `quotas` are in steps already.
    """
    level = np.log(np.maximum(unhunted, 1) / max(unhunted[*today], 1)) / START_STEP
    apart = np.broadcast_to(100.0 * is_exact[:, None], level.shape)
    places = np.column_stack([each.ravel() for each in (level, quotas - quotas[*today], apart)])
    # Of states that are much alike, take one with a May like today's.
    unlike = 0.02 * np.abs(np.indices(level.shape)[1].ravel() - today[1])
    order = np.argsort(np.abs(places - places.round()).sum(axis=1) + unlike, kind="stable")
    chosen = order[np.unique(places.round()[order], axis=0, return_index=True)[1]]
    own = np.ravel_multi_index(today, level.shape)
    chosen = np.array([own, *(each for each in chosen if places[each].round().any())])
    distances = cdist(places, places[chosen], "cityblock")
    rows, columns = np.unravel_index(chosen, level.shape)
    states = np.column_stack([axes[0][rows], axes[1][columns]])
    return Starts((rows, columns), states, distances.argmin(axis=1).reshape(level.shape))
