"""Harvest assessment for Svalbard's pink-footed geese, and for other hunted populations.

The names here are the public interface, described in docs/api.md. The subpackages are internal.
Each is imported when first used, so that the command line starts quickly.
"""

import sys

# `python -m pinkfoot` and an older hook's probe would import a user's signal.py from the folder.
if (
    sys.argv[:1] in (["-m"], ["-c"])
    and sys.orig_argv[-len(sys.argv) :][:1] in (["pinkfoot"], ["import pinkfoot.cli"])
    and not sys.flags.safe_path
):
    del sys.path[0]

from importlib import import_module
from typing import TYPE_CHECKING

from pinkfoot.api.routing import ROUTES, routed
from pinkfoot.core.errors import ConvergenceError, InputError, PinkfootError
from pinkfoot.core.version import __version__ as __version__

if TYPE_CHECKING:
    from pinkfoot.api.folders import init as init
    from pinkfoot.api.folders import verify as verify
    from pinkfoot.archiving.write import archive as archive
    from pinkfoot.assessment.advice import predict as predict
    from pinkfoot.assessment.advice import quota as quota
    from pinkfoot.assessment.compare import compare as compare
    from pinkfoot.assessment.fitting.estimates import fit as fit
    from pinkfoot.assessment.fitting.weights import weights as weights
    from pinkfoot.assessment.observations import read_data as read_data
    from pinkfoot.assessment.robustness import robustness as robustness
    from pinkfoot.decisions.problem import Problem as Problem
    from pinkfoot.decisions.strategy import solve as solve
    from pinkfoot.decisions.value_of_information import Performance as Performance
    from pinkfoot.monitoring.temperatures.thaw_days import count_thaw_days as count_thaw_days
    from pinkfoot.reporting.reproducibility.write import check as check
    from pinkfoot.reporting.summary.write import report as report
    from pinkfoot.reporting.summary.write import results as results

_HOMES = {
    "Performance": "decisions.value_of_information",
    "Problem": "decisions.problem",
    "init": "api.folders",
    "solve": "decisions.strategy",
    "verify": "api.folders",
}
__all__ = ["ConvergenceError", "InputError", "PinkfootError"]
__all__ += sorted([*_HOMES, *ROUTES])


def __getattr__(name: str) -> object:
    if name in ROUTES:
        return routed(name)
    if name not in _HOMES:
        raise AttributeError(f"module 'pinkfoot' has no attribute {name!r}")
    return getattr(import_module(f"pinkfoot.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
