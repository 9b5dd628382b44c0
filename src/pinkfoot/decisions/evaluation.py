"""Evaluate a problem's functions at many states at once, for every action and shock.

The arrays have an axis for the states, one for the actions, and then one for each shock (or, with
`chance`, for each next state). A result has length one along what it does not depend on.
"""

import contextlib
from collections.abc import Collection, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing
from pinkfoot.core.names import ELEMENTWISE, asked_for, check_names
from pinkfoot.decisions.shocks import ROUNDING, Shock
from pinkfoot.decisions.variables import (
    Array,
    IndexLabel,
    Points,
    Variable,
    combinations,
    count,
    subset,
)

NEXT = "next_"
_HINTS = {
    "non-broadcastable output": "Write x = x - h in place of x -= h.",
    "out of bounds": "It is called for forbidden actions too, so keep an index in with np.clip.",
    "KeyError": "It is called with every combination of labels, for forbidden actions too.",
}


class UserFunction:
    """One of a problem's functions, called with the arrays it names. `role` is its keyword."""

    def __init__(
        self, role: str, function: Any, offered: Collection[str], variables: Mapping[str, Variable]
    ) -> None:
        if not callable(function):
            raise InputError(f"{role} must be a function of {listing(list(offered))}.")
        self.role, self._function, self._variables = role, function, variables
        self.names = asked_for(function, offered, role)

    def __call__(self, arrays: Points) -> Any:
        labelled = [name for name in self.names if arrays[name].dtype.kind in "UO"]
        if labelled:
            # An array of labels is no index or key, which each kind of table says in its own way.
            with contextlib.suppress(Exception):
                return self._by_label(arrays, [], {})
        try:
            return self._by_label(arrays, labelled, {})
        except (ValueError, TypeError, LookupError, ArithmeticError) as error:
            cause = str(error).rstrip(". ")
            hint = next((hint for sign, hint in _HINTS.items() if sign in repr(error)), ELEMENTWISE)
            raise InputError(f"{self.role} failed: {cause}. {hint}") from error

    def _by_label(self, arrays: Points, names: Sequence[str], labels: dict[str, str]) -> Any:
        """Call the function with one label at a time for each of `names`, and join the results."""
        if not names:
            # Whole numbers overflow without a word, so only a function that needs them gets them.
            with contextlib.suppress(IndexError, TypeError):
                return self._with(arrays, np.float64, labels)
            return self._with(arrays, np.int64, labels)
        name, joined = names[0], None
        for text in np.unique(arrays[name]).tolist():
            label = (
                self._variables[name].label(text) if name in self._variables else IndexLabel(text)
            )
            part = self._by_label(arrays, names[1:], labels | {name: label})
            joined = _where(arrays[name] == text, part, part if joined is None else joined)
        return joined

    def _with(self, arrays: Points, whole: type, labels: dict[str, str]) -> Any:
        # Copies, so that `x -= h` in one function cannot change what the next one gets.
        given = {name: arrays[name].copy() for name in self.names if name not in labels}
        given |= {name: a.astype(whole) for name, a in given.items() if a.dtype.kind in "iu"}
        # A NaN is named afterwards, and is no fault where the action is forbidden.
        with np.errstate(all="ignore"):
            return self._function(**given, **labels)

    def shaped(self, result: Any, shape: tuple[int, ...], part: str = "") -> Array:
        """Return a result with as many axes as `shape`, of length one where it does not vary."""
        try:
            array = np.asarray(result)
        except ValueError:
            array = np.asarray(None)
        what = f"{self.role}'s {part or 'result'}"
        if array.dtype.kind not in "iufbU":
            raise InputError(f"{what} must be numbers, and is {type(result).__name__}.")
        if array.size == 1:
            return array.reshape((1,) * len(shape))
        if not _spreads_over(array, shape):
            raise InputError(
                f"{what} has the wrong shape, {array.shape}. Compute it element by element from "
                "the function's arguments, without reshaping, stacking or summing them."
            )
        return array


def _where(condition: Array, one: Any, other: Any) -> Any:
    """Choose between two results, which may be dictionaries of next states."""
    if isinstance(one, Mapping):
        return {name: np.where(condition, one[name], other[name]) for name in {**one, **other}}
    return np.where(condition, one, other)


def _spreads_over(array: Array, shape: tuple[int, ...]) -> bool:
    return array.ndim == len(shape) and all(n in (1, shape[i]) for i, n in enumerate(array.shape))


class Specification(NamedTuple):
    """A problem's arguments, read and checked. The functions go by their keywords."""

    states: tuple[Variable, ...]
    actions: tuple[Variable, ...]
    shocks: tuple[Shock, ...]
    functions: dict[str, UserFunction]


class Evaluation(NamedTuple):
    """The functions' results. With `chance`, its result stands in place of the next states."""

    next_states: Points
    reward: Array
    allowed: Array


def random_axes(spec: Specification) -> list[Points]:
    if "chance" in spec.functions:
        return [{NEXT + each.name: each.values} for each in spec.states]
    return [dict(zip(shock.names, shock.values, strict=True)) for shock in spec.shocks]


def spread(axes: Sequence[Points]) -> Points:
    """Give each group of arrays an axis of its own."""
    return {
        name: values.reshape([-1 if number == own else 1 for number in range(len(axes))])
        for own, group in enumerate(axes)
        for name, values in group.items()
    }


def evaluate(spec: Specification, arrays: Points) -> Evaluation:
    shape = np.broadcast_shapes(*(each.shape for each in arrays.values()))
    functions = spec.functions
    if "step" in functions:
        next_states = _next_states(spec, functions["step"](arrays), shape)
        asked = [each for each in spec.states if NEXT + each.name in functions["reward"].names]
        arrays = {NEXT + each.name: each.typed(next_states[each.name]) for each in asked} | arrays
    else:
        next_states = {"chance": functions["chance"].shaped(functions["chance"](arrays), shape)}
    reward = functions["reward"].shaped(functions["reward"](arrays), shape)
    allowed = functions["allowed"](arrays) if "allowed" in functions else True
    allowed = functions.get("allowed", functions["reward"]).shaped(allowed, shape)
    if reward.dtype.kind == "U" or not np.isin(allowed, (0, 1)).all():
        raise InputError("reward must give numbers, and allowed must give True or False.")
    return Evaluation(next_states, reward.astype(float), allowed.astype(bool))


def _next_states(spec: Specification, result: Any, shape: tuple[int, ...]) -> Points:
    names = [each.name for each in spec.states]
    if not isinstance(result, Mapping):
        if len(names) > 1 or isinstance(result, tuple | set):
            raise InputError(
                f"step must return a dictionary of the next states: {', '.join(names)}."
            )
        result = {names[0]: result}
    check_names(result, names, "step returns {!r}, which is not a state.")
    for name in {*names} - result.keys():
        raise InputError(f"step does not return the state {name!r}.")
    return {name: spec.functions["step"].shaped(result[name], shape, repr(name)) for name in names}


def _ends(spec: Specification) -> list[Points]:
    ends = np.array([0, -1])
    return [
        combinations(spec.states, ends % count(spec.states)),
        combinations(spec.actions, ends % count(spec.actions)),
        *(subset(axis, ends) for axis in random_axes(spec)),
    ]


def at_the_ends(spec: Specification) -> Evaluation:
    return evaluate(spec, spread(_ends(spec)))


def probe(spec: Specification) -> Evaluation:
    """Try the functions on both ends of every axis, to learn what each result depends on."""
    axes, both = _ends(spec), at_the_ends(spec)
    for state, action in product((0, -1), repeat=2):
        place = (state, action, *[state] * (len(axes) - 2))
        single = [subset(axis, [end]) for axis, end in zip(axes, place, strict=True)]
        among = Evaluation(subset(both.next_states, place), both.reward[place], both.allowed[place])
        if role := differing_function(spec, among, evaluate(spec, spread(single))):
            raise not_elementwise(role)
    return both


def differing_function(spec: Specification, one: Evaluation, other: Evaluation) -> str | None:
    """Return the keyword of a function whose results differ."""
    moves = "step" if "step" in spec.functions else "chance"
    pairs = [(moves, values, other.next_states[name]) for name, values in one.next_states.items()]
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
            if _spreads_over(values, faulty.shape)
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
