"""Check the states and actions that a user asks a strategy about."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pinkfoot.core.errors import InputError
from pinkfoot.core.names import check_names, not_among
from pinkfoot.decisions.model import Model
from pinkfoot.decisions.variables import Points

Named = Mapping[str, Any]


def by_name(given: Any, what: str) -> dict[str, Any]:
    if not hasattr(given, "keys"):
        raise InputError(f"Give the {what} by name, as a dictionary.")
    return dict(given)


def whole_number(name: str, value: Any, least: int, most: int | None = None) -> int:
    is_whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if not is_whole or value < least or (most is not None and value > most):
        span = f", {least} or more" if most is None else f" from {least} to {most:,}"
        raise InputError(f"{name} is {value!r}; give a whole number{span}.")
    return int(value)


def points(model: Model, given: Named) -> Points:
    """Return checked states, as flat arrays of one length."""
    names = [each.name for each in model.states]
    check_names(given, names, "There is no state {!r}.")
    for name in {*names} - given.keys():
        raise InputError(f"Give the state {name!r} too.")
    try:
        arrays = np.broadcast_arrays(*(np.asarray(given[name]) for name in names))
    except ValueError:
        raise InputError("The states' arrays must be equally long.") from None
    for each, values in zip(model.states, arrays, strict=True):
        places, (low, high) = each.on_axis(values), each.axis[[0, -1]]
        if not ((places >= low) & (places <= high)).all() or not places.size:
            span = f"from {low:g} to {high:g}" if each.is_number else f"in {each.values.tolist()}"
            raise InputError(f"The state {each.name!r} must lie on its grid, {span}.")
    return {each.name: each.typed(a.ravel()) for each, a in zip(model.states, arrays, strict=True)}


def one_point(model: Model, given: Any, what: str) -> Points:
    point = points(model, by_name(given, what))
    if len(point[model.states[0].name]) != 1:
        raise InputError(f"The {what} must be one state.")
    return point


def start(model: Model, given: Named | None) -> Points:
    """Return one state. What is not given is at the middle of its grid."""
    middle = {each.name: each.values[len(each.values) // 2] for each in model.states}
    return one_point(model, middle | by_name({} if given is None else given, "start"), "start")


def observation(model: Model, given: Named) -> Points:
    """Return an observed state, clipped to the grid. Exogenous states may be left out."""
    observed = {each.name: each.values[0] for each in model.exogenous}
    observed |= by_name(given, "observation")
    for each in model.states:
        if each.is_number and np.isfinite(each.on_axis(observed.get(each.name))).all():
            observed[each.name] = np.clip(observed[each.name], *each.axis[[0, -1]])
    return one_point(model, observed, "observation")


def action_taken(model: Model, state: Points, given: Named) -> Points:
    """Return the state with the action. A real bag is seldom one of the problem's own values."""
    action, before = by_name(given, "action"), dict(state)
    for name in action.keys() ^ model.actions.keys():
        hint = not_among(name, model.actions)
        raise InputError(f"Give each action and no other: {name!r}. {hint}")
    for each in model.spec.actions:
        asked = each.on_axis(action[each.name]).ravel()
        own = each.values[np.isclose(each.axis, asked)][:1] if asked.size == 1 else asked[:0]
        is_between = asked.size == 1 and each.axis.min() < asked[0] < each.axis.max()
        if not own.size and (model.is_explicit or not is_between):
            raise InputError(f"{action} is not one of the problem's actions.")
        before[each.name] = own if own.size else asked
    if (allowed := model.spec.functions.get("allowed")) and not np.all(allowed(before)):
        raise InputError(f"{action} is not allowed in that state.")
    return before
