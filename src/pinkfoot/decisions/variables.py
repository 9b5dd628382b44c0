"""A problem's states and actions: named variables, each with its list of values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import plural

Array = np.typing.NDArray[Any]
# Arrays by name, all of one shape.
Points = dict[str, Array]


class IndexLabel(str):
    """A label that can also index an array, by its place among its variable's labels.

    It compares as an array of labels does: with a Python bool, ~(a == "rest") would be -1 or -2.
    """

    place: int | None = None  # a shock's label has none
    __hash__ = str.__hash__

    def __index__(self) -> int:
        if self.place is None:
            raise TypeError(f"the label {self!r} of a shock is a key, and no index")
        return self.place

    def __eq__(self, other: object) -> Any:
        return np.asarray(str(self) == other)[()]

    def __ne__(self, other: object) -> Any:
        return ~(self == other)


@dataclass(frozen=True, eq=False)
class Variable:
    """A state or action variable. Its values keep their type, so that integers can be indices."""

    name: str
    values: Array

    @property
    def is_number(self) -> bool:
        return self.values.dtype.kind in "iuf"

    @property
    def axis(self) -> Floats:
        """The nodes on a line. Labels stand at 0, 1, 2 and so on."""
        return np.asarray(self.values if self.is_number else range(len(self.values)), dtype=float)

    def label(self, text: str) -> str:
        """Return one of the variable's labels as an IndexLabel, and any other text as it is."""
        if text not in self.values:
            return text
        label = IndexLabel(text)
        label.place = int((self.values == text).argmax())
        return label

    def on_axis(self, values: Any) -> Floats:
        """Return the values' places on that line, with NaN for what has none."""
        values = np.asarray(values)
        if self.is_number and values.dtype.kind in "iufb":
            return np.array(values, dtype=float)
        places = np.full(values.shape, np.nan)
        for place, label in enumerate(() if self.is_number else self.values):
            places[values == label] = place
        return places

    def position(self, values: Any) -> Floats:
        """Return the values' places in nodes, with fractions between them."""
        return np.asarray(np.interp(self.on_axis(values), self.axis, np.arange(len(self.values))))

    def typed(self, values: Array) -> Array:
        """Return the values as whole numbers if they and the variable's own are."""
        if self.values.dtype.kind not in "iu" or values.dtype.kind != "f":
            return values
        is_whole = ((values == np.round(values)) & (np.abs(values) < 2**53)).all()
        return values.astype(self.values.dtype) if is_whole else values


def read_variables(given: Any, kind: str) -> tuple[Variable, ...]:
    if not isinstance(given, Mapping) or not given:
        raise InputError(f'Give one or more {kind}s by name, as in {kind}s={{"x": [0, 1, 2]}}.')
    return tuple(_variable(name, values, kind) for name, values in given.items())


def _variable(name: str, given: Any, kind: str) -> Variable:
    try:
        values = np.array(given)
    except ValueError:
        values = np.zeros((0, 0))
    fewest = 2 if kind == "state" else 1
    if values.ndim != 1 or len(values) < fewest:
        least = plural(fewest, "value")
        raise InputError(f"The {kind} {name!r} needs a flat list of at least {least}.")
    if len({isinstance(each, str) for each in given}) > 1:
        raise InputError(f"The {kind} {name!r} mixes numbers and labels. Use one or the other.")
    if values.dtype == object:
        values = np.array(values.tolist())
    if values.dtype == object or (values.dtype.kind == "f" and not np.isfinite(values).all()):
        raise InputError(
            f"The {kind} {name!r} has a value that is NaN, infinite or no number or text."
        )
    # A small or unsigned integer would wrap around in the user's arithmetic.
    variable = Variable(name, values.astype(np.int64) if values.dtype.kind in "iu" else values)
    if len(np.unique(values)) < len(values):
        raise InputError(f"The {kind} {name!r} has a value twice.")
    if kind == "state" and (np.diff(variable.axis) < 0).any():
        raise InputError(f"The values of the state {name!r} must rise.")
    return variable


def count(variables: Sequence[Variable]) -> int:
    return math.prod(len(each.values) for each in variables)


def combinations(variables: Sequence[Variable], numbers: Array | None = None) -> Points:
    """Return all combinations of the values with the last variable fastest, or some by number."""
    if not variables:
        return {}
    numbers = np.arange(count(variables)) if numbers is None else numbers
    places = np.unravel_index(numbers, [len(each.values) for each in variables])
    return {each.name: each.values[place] for each, place in zip(variables, places, strict=True)}


def subset(points: Points, index: Any) -> Points:
    return {name: values[index] for name, values in points.items()}
