"""Draw a model's next state, and say how likely a model finds an observed one.

The likelihood is the chance of the observation's grid nodes, shared as in the transition. The few
Gauss nodes of a shock would leave gaps in it, so continuous shocks are integrated over many
evenly spread draws.
"""

import math
from functools import reduce

import numpy as np
from scipy.stats import qmc

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.decisions import evaluation
from pinkfoot.decisions.model import Model
from pinkfoot.decisions.variables import Points, Variable, combinations

DRAWS = 4096
# A model may do what none of the draws did, so its likelihood is never less than this.
_UNSEEN = 0.1 / DRAWS
_FEWEST_NEAR = 2
_STATES_AT_ONCE = 250
# Neighbouring outcomes further apart than this, in cells of the grid, leave a node out.
_GAP = 2


def with_actions(model: Model, points: Points, actions: Integers) -> Points:
    """Return the states together with the values of the numbered actions."""
    return points | {name: values[actions] for name, values in model.actions.items()}


def _columns(points: Points, part: slice = slice(None)) -> Points:
    return {name: values[part, None] for name, values in points.items()}


def uniform_rows(model: Model) -> int:
    """Return how many random numbers one period takes."""
    return max(sum(len(shock.names) for shock in model.parts.shocks), 1)


def _drawn(model: Model, uniform: Floats) -> Points:
    drawn: Points = {}
    row = 0
    for shock in model.parts.shocks:
        drawn |= shock.draw(uniform[row : row + len(shock.names)])
        row += len(shock.names)
    return drawn


def advance(
    model: Model, points: Points, actions: Integers, uniform: Floats
) -> tuple[Points, Floats]:
    """Return the next states and the rewards for one draw of the shocks at each state."""
    arrays, runs = _columns(with_actions(model, points, actions)), len(actions)
    if model.is_explicit:
        rows = np.arange(runs) * len(next(iter(model.actions.values()))) + actions
        totals = model.period(points).move[rows].toarray().cumsum(axis=1)
        following = combinations(
            model.states, (totals <= uniform[0][:, None] * totals[:, -1:]).sum(axis=1)
        )
        drawn = {f"next_{name}": values for name, values in following.items()}
        if not all(np.isin(points[each.name], each.values).all() for each in model.states):
            return following, model.period(points).rewards.ravel()[rows]
    else:
        drawn = _drawn(model, uniform)
    arrays |= {name: values[:, None] for name, values in drawn.items()}
    results = evaluation.evaluate(model.parts, arrays)
    if not model.is_explicit:
        following = {}
        for each in model.states:
            values = np.broadcast_to(results.following[each.name], (runs, 1))
            evaluation.refuse(
                ~np.isfinite(each.on_axis(values)), arrays, f"step's {each.name!r} is NaN"
            )
            if each.is_number:
                is_clamped = model.problem.edge == "clamp"
                values = each.typed(np.clip(values, *each.axis[[0, -1]]) if is_clamped else values)
            following[each.name] = values[:, 0]
    return following, np.broadcast_to(results.reward, (runs, 1))[:, 0]


def likelihood(model: Model, done: Points, seen: Points) -> Floats:
    """Return the chance of each `seen` next state, apart from what is drawn afresh.

    `done` has the states and the actions' values. With `chance` they must be the problem's own.
    """
    if model.is_explicit:
        numbers = [(done[a.name][:, None] == a.values).argmax(axis=1) for a in model.parts.actions]
        sizes = [len(each.values) for each in model.parts.actions]
        rows = np.arange(len(numbers[0])) * math.prod(sizes) + np.ravel_multi_index(numbers, sizes)
        places = tuple(each.on_axis(seen[each.name]) for each in model.states)
        shares = model.grid.interpolation([(1.0, places)])
        return np.asarray(model.period(done).move[rows].multiply(shares).sum(axis=1))
    chances, least = _by_group(model, done, seen)
    return np.asarray(np.maximum(chances, least).prod(axis=0))


def is_unforeseen(model: Model, done: Points, seen: Points) -> bool:
    """Say whether too few draws come near one observation for its likelihood to be known."""
    if model.is_explicit:
        return False
    chances, least = _by_group(model, done, seen)
    return bool(least and chances.min() < _FEWEST_NEAR / DRAWS)


def _by_group(model: Model, done: Points, seen: Points) -> tuple[Floats, float]:
    """Return the chances [group of states, observation], and the least that one may count as."""
    drawn, chances, least = _outcomes(model)
    found = np.ones((len(model.groups), len(seen[model.states[0].name])))
    for start in range(0, found.shape[1], _STATES_AT_ONCE):
        part = slice(start, start + _STATES_AT_ONCE)
        following = evaluation.evaluate(model.parts, _columns(done, part) | drawn).following
        for row, group in zip(found, model.groups, strict=True):
            overlaps = [
                _overlap(each, following[each.name], seen[each.name][part, None])
                for each in group.states
            ]
            row[part] = (reduce(np.multiply, overlaps) * chances).sum(axis=1)
    return found, least


def _outcomes(model: Model) -> tuple[Points, Floats, float]:
    """Return values of the shocks in a row, their chances, and the least likelihood."""
    shocks = model.parts.shocks
    sizes = [len(shock.chances) for shock in shocks]
    if any(shock.quantiles for shock in shocks) or math.prod(sizes) > DRAWS:
        uniform = qmc.Sobol(uniform_rows(model), seed=0).random(DRAWS).T
        drawn, chances, least = _drawn(model, uniform), np.full(DRAWS, 1 / DRAWS), _UNSEEN
    else:
        places = np.indices(sizes).reshape(len(sizes), math.prod(sizes))
        pairs = list(zip(shocks, places, strict=True))
        drawn = {n: v[p] for s, p in pairs for n, v in zip(s.names, s.values, strict=True)}
        chances, least = reduce(np.multiply, [s.chances[p] for s, p in pairs], np.ones(1)), 0.0
    return {name: values[None] for name, values in drawn.items()}, chances, least


def _position(state: Variable, values: Floats) -> Floats:
    return np.interp(state.on_axis(values), state.axis, np.arange(len(state.axis)))


def _overlap(state: Variable, predicted: Floats, seen: Floats) -> Floats:
    """Return the chance that two values are shared out to the same node."""
    here, there = _position(state, predicted), _position(state, seen)
    below = np.floor(there)
    to_below, to_above = (np.maximum(1 - np.abs(here - below - up), 0) for up in (0, 1))
    return np.asarray(to_below * (below + 1 - there) + to_above * (there - below))


def has_gaps(model: Model, points: Points) -> bool:
    """Say whether the Gauss nodes leave out grid nodes amid a next state's range."""
    shocks = model.parts.shocks
    arrays = evaluation.spread([points, model.actions, *evaluation.random_axes(model.parts)])
    following = evaluation.evaluate(model.parts, arrays).following
    for group in model.groups:
        if not any(shocks[number].quantiles for number in group.shocks):
            continue
        chances = model.chances_along(group.shocks, 2 + len(shocks))
        for each in group.states:
            places = _position(each, following[each.name])
            places = np.broadcast_to(places, places.shape[:2] + chances.shape[2:])
            places = places.reshape(-1, chances.size)
            order = np.argsort(places, axis=1)
            below = np.cumsum(chances.ravel()[order], axis=1)[:, :-1]
            gaps = np.diff(np.take_along_axis(places, order, axis=1), axis=1) > _GAP
            # A gap far out in a tail is seldom met.
            if (gaps & (below > 0.025) & (below < 0.975)).any(axis=1).mean() > 0.1:
                return True
    return False
