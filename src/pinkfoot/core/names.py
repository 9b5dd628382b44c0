"""Names that a user wrote: refuse an unknown one, and guess which was meant."""

import difflib
import inspect
from collections.abc import Callable, Collection, Iterable
from typing import Any

from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing

ELEMENTWISE = (
    "It gets whole arrays, so use np.where for if, np.maximum and np.minimum for max and min, "
    "and np.exp for math.exp."
)


def not_among(name: object, known: Collection[Any]) -> str:
    """Return the end of a sentence on an unknown name."""
    known = list(map(str, known))
    guesses = difflib.get_close_matches(str(name), known, n=1)
    return f"Is {guesses[0]} meant?" if guesses else f"The names are {listing(known)}."


def check_names(names: Iterable[Any], known: Collection[Any], fault: str) -> None:
    """Refuse the first name that is not known. `fault` is a sentence with {!r} for it."""
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"{fault.format(unknown[0])} {not_among(unknown[0], known)}")


def asked_for(function: Callable[..., Any], offered: Collection[str], role: str) -> list[str]:
    """Return those of the `offered` names that a function takes, and refuse any other."""
    names: list[str] = []
    # np.vectorize keeps the function that it wraps as pyfunc.
    parameters = inspect.signature(getattr(function, "pyfunc", function)).parameters
    for name, parameter in parameters.items():
        if parameter.kind == parameter.VAR_KEYWORD:
            names += [each for each in offered if each not in names]
        elif name in offered:
            names.append(name)
        elif parameter.default is parameter.empty and (
            parameter.kind != parameter.VAR_POSITIONAL or len(parameters) == 1
        ):
            raise InputError(
                f"{role} asks for {name!r}, which it cannot have. {not_among(name, offered)}"
            )
    return names
