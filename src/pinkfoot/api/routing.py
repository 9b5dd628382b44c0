"""Send a call to the geese's code, or to that for the population which the folder describes."""

from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from typing import Any

from pinkfoot.core.errors import InputError
from pinkfoot.core.project import DESCRIPTION, Project

# Each function's module for the geese, and for another population if it has one.
ROUTES = {
    "archive": ("archiving.write", "populations.archive"),
    "check": ("reporting.reproducibility.write", None),
    "compare": ("assessment.compare", None),
    "count_thaw_days": ("monitoring.temperatures.thaw_days", None),
    "fit": ("assessment.fitting.estimates", "populations.commands"),
    "predict": ("assessment.advice", "populations.commands"),
    "quota": ("assessment.advice", "populations.commands"),
    "read_data": ("assessment.observations", "populations.commands"),
    "report": ("reporting.summary.write", "populations.report"),
    "results": ("reporting.summary.write", "populations.report"),
    "robustness": ("assessment.robustness", None),
    "weights": ("assessment.fitting.weights", None),
}


def call(name: str, /, *arguments: Any, **named: Any) -> Any:
    """Call a public function for the current project, and import only the code that it needs."""
    for_geese, for_others = ROUTES[name]
    if not Project.current().description:
        return _function(for_geese, name)(*arguments, **named)
    if not for_others:
        raise only_for_geese("thaw-days" if name == "count_thaw_days" else name)
    from inspect import signature

    function = _function(for_others, name)
    known = signature(function).parameters
    for key in named.keys() - known.keys():
        if named[key] is not None and named[key] is not False:
            raise only_for_geese(f"--{key.replace('_', '-')}")
    return function(*arguments, **{key: value for key, value in named.items() if key in known})


def only_for_geese(what: str) -> InputError:
    return InputError(
        f"`{what}` is only for the pink-footed geese, and this folder's {DESCRIPTION} describes "
        "another population."
    )


@cache
def routed(name: str) -> Callable[..., Any]:
    """Return the public function, which has the help and the signature of the geese's."""

    @wraps(_function(ROUTES[name][0], name))
    def function(*arguments: Any, **named: Any) -> Any:
        return call(name, *arguments, **named)

    function.__module__ = "pinkfoot"  # where pickle can find it again
    return function


def _function(module: str, name: str) -> Callable[..., Any]:
    found: Callable[..., Any] = getattr(import_module(f"pinkfoot.{module}"), name)
    return found
