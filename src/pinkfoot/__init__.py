"""Harvest assessment for the Svalbard population of pink-footed geese.

The names here are the public interface, described in docs/api.md. The subpackages are internal.
Each is imported when first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pinkfoot.errors import ConvergenceError, InputError, PinkfootError

if TYPE_CHECKING:
    from pinkfoot.assessment.advice import predict, quota
    from pinkfoot.assessment.model_weights import weights

__version__ = "0.1.0"
__all__ = ["ConvergenceError", "InputError", "PinkfootError", "predict", "quota", "weights"]

_HOMES = {
    "predict": "assessment.advice",
    "quota": "assessment.advice",
    "weights": "assessment.model_weights",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'pinkfoot' has no attribute {name!r}")
    return getattr(import_module(f"pinkfoot.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
