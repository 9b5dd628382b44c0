"""A model's distribution of the next state, off the grid: random draws, and the likelihood.

The likelihood is the chance of the observation's grid nodes, interpolated as in the transition. The
few Gauss nodes of a shock would leave gaps in it, so continuous shocks are integrated over many
quasi-random draws.
"""

import math
from functools import reduce

import numpy as np
from scipy.stats import qmc

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.decisions.evaluation import NEXT, evaluate, refuse
from pinkfoot.decisions.model import Model
from pinkfoot.decisions.variables import Points, Variable, combinations, count, subset

DRAWS = 4096
# A model may do what none of the draws did, so its likelihood is never less than this.
_LEAST_LIKELIHOOD = 0.1 / DRAWS
_FEWEST_NEAR = 2
_STATES_AT_ONCE = 250


def uniform_rows(model: Model) -> int:
    """Return how many random numbers one period takes."""
    return max(sum(len(shock.names) for shock in model.spec.shocks), 1)


def _drawn(model: Model, uniform: Floats) -> Points:
    drawn: Points = {}
    row = 0
    for shock in model.spec.shocks:
        drawn |= shock.draw(uniform[row : row + len(shock.names)])
        row += len(shock.names)
    return drawn


def draw_next(
    model: Model, points: Points, actions: Integers, uniform: Floats
) -> tuple[Points, Floats]:
    """Return the next states and the rewards for one draw of the shocks at each state."""
    arrays, runs = points | subset(model.actions, actions), len(actions)
    if model.is_explicit:
        rows = np.arange(runs) * count(model.spec.actions) + actions
        period = model.period(points)
        totals = period.move[rows].toarray().cumsum(axis=1)
        numbers = (totals <= uniform[0][:, None] * totals[:, -1:]).sum(axis=1)
        next_states = combinations(model.states, numbers)
        drawn = {NEXT + name: values for name, values in next_states.items()}
        if not all(np.isin(points[each.name], each.values).all() for each in model.states):
            return next_states, period.rewards.ravel()[rows]
    else:
        drawn = _drawn(model, uniform)
    arrays = subset(arrays | drawn, np.s_[:, None])
    results = evaluate(model.spec, arrays)
    if not model.is_explicit:
        next_states = {}
        for each in model.states:
            values = np.broadcast_to(results.next_states[each.name], (runs, 1))
            refuse(~np.isfinite(each.on_axis(values)), arrays, f"step's {each.name!r} is NaN")
            if each.is_number:
                is_clamped = model.problem.edge == "clamp"
                values = each.typed(np.clip(values, *each.axis[[0, -1]]) if is_clamped else values)
            next_states[each.name] = values[:, 0]
    return next_states, np.broadcast_to(results.reward, (runs, 1))[:, 0]


def likelihood(model: Model, before: Points, observed: Points) -> Floats:
    """Return the chance of each `observed` next state, apart from the exogenous states.

    `before` has the states and the actions' values. With `chance` they must be the problem's own.
    """
    if model.is_explicit:
        numbers = [(before[a.name][:, None] == a.values).argmax(axis=1) for a in model.spec.actions]
        sizes = [len(each.values) for each in model.spec.actions]
        rows = np.arange(len(numbers[0])) * math.prod(sizes) + np.ravel_multi_index(numbers, sizes)
        shares = model.interpolation(observed)
        return np.asarray(model.period(before).move[rows].multiply(shares).sum(axis=1))
    chances, least = _by_group(model, before, observed)
    return np.asarray(np.maximum(chances, least).prod(axis=0))


def is_outlier(model: Model, before: Points, observed: Points) -> bool:
    """Say whether too few draws come near one observation for its likelihood to be known."""
    if model.is_explicit:
        return False
    chances, least = _by_group(model, before, observed)
    return bool(least and chances.min() < _FEWEST_NEAR / DRAWS)


def _by_group(model: Model, before: Points, observed: Points) -> tuple[Floats, float]:
    """Return the chances [group of states, observation], and the least that one may count as."""
    drawn, chances, least = _outcomes(model)
    found = np.ones((len(model.groups), len(observed[model.states[0].name])))
    for start in range(0, found.shape[1], _STATES_AT_ONCE):
        part = slice(start, start + _STATES_AT_ONCE)
        next_states = evaluate(model.spec, subset(before, (part, None)) | drawn).next_states
        for row, group in zip(found, model.groups, strict=True):
            overlaps = [
                _overlap(each, next_states[each.name], observed[each.name][part, None])
                for each in group.states
            ]
            row[part] = (reduce(np.multiply, overlaps) * chances).sum(axis=1)
    return found, least


def _outcomes(model: Model) -> tuple[Points, Floats, float]:
    """Return values of the shocks in a row, their chances, and the least likelihood."""
    shocks = model.spec.shocks
    sizes = [len(shock.chances) for shock in shocks]
    if any(shock.quantiles for shock in shocks) or math.prod(sizes) > DRAWS:
        uniform = qmc.Sobol(uniform_rows(model), seed=0).random(DRAWS).T
        drawn, chances, least = _drawn(model, uniform), np.full(DRAWS, 1 / DRAWS), _LEAST_LIKELIHOOD
    else:
        places = np.indices(sizes).reshape(len(sizes), math.prod(sizes))
        pairs = list(zip(shocks, places, strict=True))
        drawn = {n: v[p] for s, p in pairs for n, v in zip(s.names, s.values, strict=True)}
        chances, least = reduce(np.multiply, [s.chances[p] for s, p in pairs], np.ones(1)), 0.0
    return subset(drawn, np.newaxis), chances, least


def _overlap(state: Variable, predicted: Floats, observed: Floats) -> Floats:
    """Return the chance that two values are shared out to the same node."""
    here, there = state.position(predicted), state.position(observed)
    below = np.floor(there)
    to_below, to_above = (np.maximum(1 - np.abs(here - below - up), 0) for up in (0, 1))
    return np.asarray(to_below * (below + 1 - there) + to_above * (there - below))
