"""Evaluate a problem's functions at many states at once, for every action and shock.

The arrays have an axis for the states, one for the actions, and then one for each shock (or, with
`chance`, for each next state). A result has length one along what it does not depend on.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pinkfoot.arrays import Floats
from pinkfoot.decisions.functions import ELEMENTWISE, not_among
from pinkfoot.decisions.problem import NEXT, Parts
from pinkfoot.decisions.shocks import ROUNDING, Array
from pinkfoot.decisions.variables import Points, combinations, count
from pinkfoot.errors import InputError


class Results(NamedTuple):
    """`following` has the next states from `step`, or else the one result of `chance`."""

    following: dict[str, Array]
    reward: Array
    allowed: Array


def random_axes(parts: Parts) -> list[Points]:
    if "chance" in parts.functions:
        return [{NEXT + each.name: each.values} for each in parts.states]
    return [dict(zip(shock.names, shock.values, strict=True)) for shock in parts.shocks]


def spread(axes: Sequence[Points]) -> Points:
    """Give each group of arrays an axis of its own."""
    return {
        name: values.reshape([-1 if number == own else 1 for number in range(len(axes))])
        for own, group in enumerate(axes)
        for name, values in group.items()
    }


def evaluate(parts: Parts, arrays: Points) -> Results:
    shape = np.broadcast_shapes(*(each.shape for each in arrays.values()))
    functions = parts.functions
    if "step" in functions:
        following = _next_states(parts, functions["step"](arrays), shape)
        arrays = {NEXT + name: values for name, values in following.items()} | arrays
    else:
        following = {"chance": functions["chance"].shaped(functions["chance"](arrays), shape)}
    reward = functions["reward"].shaped(functions["reward"](arrays), shape)
    allowed = functions["allowed"](arrays) if "allowed" in functions else True
    allowed = functions.get("allowed", functions["reward"]).shaped(allowed, shape)
    if reward.dtype.kind == "U" or not np.isin(allowed, (0, 1)).all():
        raise InputError("reward must give numbers, and allowed must give True or False.")
    return Results(following, reward.astype(float), allowed.astype(bool))


def _next_states(parts: Parts, result: Any, shape: tuple[int, ...]) -> dict[str, Array]:
    names = [each.name for each in parts.states]
    if not isinstance(result, Mapping):
        if len(names) > 1 or isinstance(result, tuple | set):
            raise InputError(
                f"step must return a dictionary of the next states: {', '.join(names)}."
            )
        result = {names[0]: result}
    for name in result.keys() - {*names}:
        raise InputError(f"step returns {name!r}, which is not a state. {not_among(name, names)}")
    for name in {*names} - result.keys():
        raise InputError(f"step does not return the state {name!r}.")
    return {name: parts.functions["step"].shaped(result[name], shape, repr(name)) for name in names}


def probe(parts: Parts) -> Results:
    """Try the functions on both ends of every axis, to learn what each result depends on."""
    ends = np.array([0, -1])
    axes = [
        combinations(parts.states, ends % count(parts.states)),
        combinations(parts.actions, ends % count(parts.actions)),
        *({name: values[ends] for name, values in axis.items()} for axis in random_axes(parts)),
    ]
    both = evaluate(parts, spread(axes))
    for end in (0, -1):
        single = [{name: values[[end]] for name, values in axis.items()} for axis in axes]
        alone = evaluate(parts, spread(single))
        role = "step" if "step" in parts.functions else "chance"
        pairs = [(role, both.following[name], alone.following[name]) for name in both.following]
        for role, whole, one in [*pairs, ("reward", both.reward, alone.reward)]:
            here = whole[(end,) * whole.ndim]
            if not (here == one or np.isclose(float(here), one, rtol=1e-9, equal_nan=True)).all():
                raise InputError(
                    f"{role} gives another result for one state alone than among others. It must "
                    f"not sum over its arguments or draw random numbers. {ELEMENTWISE}"
                )
    return both


def refuse(faulty: Array, arrays: Points, text: str) -> None:
    """Raise an error that names the first place where something is `faulty`."""
    if faulty.any():
        place = np.unravel_index(faulty.argmax(), faulty.shape)
        at = [
            f"{name}={np.broadcast_to(values, faulty.shape)[place]}"
            for name, values in arrays.items()
            if all(n in (1, m) for n, m in zip(values.shape, faulty.shape, strict=True))
        ]
        raise InputError(f"{text} at {', '.join(at)}.")


def checked_chance(chance: Array, allowed: Array, arrays: Points) -> Floats:
    """Return the next states' chances, rescaled if they miss one only by rounding."""
    shape = np.broadcast_shapes(*(each.shape for each in arrays.values()))
    chance = np.where(allowed, np.broadcast_to(chance, shape), 0.0)
    refuse(~(chance >= -1e-12), arrays, "chance is NaN or negative")
    totals = chance.sum(axis=tuple(range(2, len(shape))), keepdims=True)
    wrong = allowed & ~(np.abs(totals - 1) <= ROUNDING)
    first = totals.flat[wrong.argmax()]
    refuse(wrong, arrays, f"The chances of the next states sum to {first:g}, not to one,")
    return np.asarray(np.maximum(chance, 0) / np.where(allowed, totals, 1))
