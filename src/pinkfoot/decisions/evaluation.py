"""Evaluate a problem's functions at many states at once, for every action and shock.

The arrays have an axis for the states, one for the actions, and then one for each shock (or, with
`chance`, for each next state). A result has length one along what it does not depend on.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError
from pinkfoot.decisions.functions import ELEMENTWISE, not_among
from pinkfoot.decisions.problem import NEXT, Parts
from pinkfoot.decisions.shocks import ROUNDING, Array
from pinkfoot.decisions.variables import Points, combinations, count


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
        asked = [each for each in parts.states if NEXT + each.name in functions["reward"].names]
        arrays = {NEXT + each.name: each.typed(following[each.name]) for each in asked} | arrays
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


def _ends(parts: Parts) -> list[Points]:
    ends = np.array([0, -1])
    return [
        combinations(parts.states, ends % count(parts.states)),
        combinations(parts.actions, ends % count(parts.actions)),
        *({name: values[ends] for name, values in axis.items()} for axis in random_axes(parts)),
    ]


def at_the_ends(parts: Parts) -> Results:
    return evaluate(parts, spread(_ends(parts)))


def probe(parts: Parts) -> Results:
    """Try the functions on both ends of every axis, to learn what each result depends on."""
    axes, both = _ends(parts), at_the_ends(parts)
    for state, action in product((0, -1), repeat=2):
        place = (state, action, *[state] * (len(axes) - 2))
        single = [{n: v[[end]] for n, v in a.items()} for a, end in zip(axes, place, strict=True)]
        following = {name: values[place] for name, values in both.following.items()}
        among = Results(following, both.reward[place], both.allowed[place])
        if role := first_difference(parts, among, evaluate(parts, spread(single))):
            raise not_elementwise(role)
    return both


def first_difference(parts: Parts, one: Results, other: Results) -> str | None:
    """Return the keyword of a function whose results differ."""
    moves = "step" if "step" in parts.functions else "chance"
    pairs = [(moves, values, other.following[name]) for name, values in one.following.items()]
    pairs += [("reward", one.reward, other.reward), ("allowed", one.allowed, other.allowed)]
    for role, a, b in pairs:
        if not np.all(a == b if a.dtype.kind == "U" else np.isclose(a, b, 1e-9, equal_nan=True)):
            return role
    return None


def not_elementwise(role: str) -> InputError:
    return InputError(
        f"{role} gives another result for one state alone than among others. It must not sum "
        f"over its arguments or draw random numbers. {ELEMENTWISE}"
    )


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
