"""Call a user's function with the arrays that it names, and say plainly what went wrong."""

import contextlib
import difflib
import inspect
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing
from pinkfoot.decisions.shocks import Array

ELEMENTWISE = (
    "It gets whole arrays, so use np.where for if, np.maximum and np.minimum for max and min, "
    "and np.exp for math.exp."
)
_HINTS = {
    "non-broadcastable output": "Write x = x - h in place of x -= h.",
    "out of bounds": "It is called for forbidden actions too, so keep an index in with np.clip.",
}


def not_among(name: object, known: Collection[Any]) -> str:
    """Return the end of a sentence on an unknown name."""
    known = list(map(str, known))
    guesses = difflib.get_close_matches(str(name), known, n=1)
    return f"Is {guesses[0]} meant?" if guesses else f"The names are {listing(known)}."


class Function:
    """One of a problem's functions. `role` is its keyword, such as "step"."""

    def __init__(self, role: str, function: Any, offered: Collection[str]) -> None:
        if not callable(function):
            raise InputError(f"{role} must be a function of {listing(list(offered))}.")
        self.role, self._function = role, function
        self.names: list[str] = []
        declared = function.pyfunc if isinstance(function, np.vectorize) else function
        parameters = inspect.signature(declared).parameters
        for name, parameter in parameters.items():
            if parameter.kind == parameter.VAR_KEYWORD:
                self.names += [each for each in offered if each not in self.names]
            elif name in offered:
                self.names.append(name)
            elif parameter.default is parameter.empty and (
                parameter.kind != parameter.VAR_POSITIONAL or len(parameters) == 1
            ):
                raise InputError(
                    f"{role} asks for {name!r}, which it cannot have. {not_among(name, offered)}"
                )

    def __call__(self, arrays: Mapping[str, Array]) -> Any:
        try:
            # Whole numbers overflow without a word, so only a function that needs them gets them.
            with contextlib.suppress(IndexError, TypeError):
                return self._with(arrays, np.float64)
            return self._with(arrays, np.int64)
        except (ValueError, TypeError, LookupError, ArithmeticError) as error:
            cause = str(error).rstrip(". ")
            hint = next((hint for sign, hint in _HINTS.items() if sign in cause), ELEMENTWISE)
            raise InputError(f"{self.role} failed: {cause}. {hint}") from error

    def _with(self, arrays: Mapping[str, Array], whole: type) -> Any:
        # Copies, so that `x -= h` in one function cannot change what the next one gets.
        given = {
            name: array.astype(whole)
            if (array := arrays[name]).dtype.kind in "iu"
            else array.copy()
            for name in self.names
        }
        # A NaN is named afterwards, and is no fault where the action is forbidden.
        with np.errstate(all="ignore"):
            return self._function(**given)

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
        if array.ndim != len(shape) or any(
            n not in (1, m) for n, m in zip(array.shape, shape, strict=True)
        ):
            raise InputError(
                f"{what} has the wrong shape, {array.shape}. Compute it element by element from "
                "the function's arguments, without reshaping, stacking or summing them."
            )
        return array
