"""Harvest assessment for the Svalbard population of pink-footed geese.

The names here are the public interface, described in docs/api.md. The subpackages are internal.
Each is imported when first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pinkfoot.core.errors import ConvergenceError, InputError, PinkfootError
from pinkfoot.core.version import __version__ as __version__

if TYPE_CHECKING:
    from pinkfoot.archiving.verifying import verify
    from pinkfoot.archiving.write import archive
    from pinkfoot.assessment.advice import predict, quota
    from pinkfoot.assessment.compare import compare
    from pinkfoot.assessment.fitting.estimates import fit
    from pinkfoot.assessment.fitting.weights import weights
    from pinkfoot.assessment.observations import read_data
    from pinkfoot.assessment.robustness import robustness
    from pinkfoot.decisions.problem import Problem
    from pinkfoot.decisions.strategy import solve
    from pinkfoot.decisions.value_of_information import Performance
    from pinkfoot.monitoring.temperatures.thaw_days import count_thaw_days
    from pinkfoot.reporting.init import init
    from pinkfoot.reporting.reproducibility.write import check
    from pinkfoot.reporting.summary.write import report, results

__all__ = [
    "ConvergenceError",
    "InputError",
    "Performance",
    "PinkfootError",
    "Problem",
    "archive",
    "check",
    "compare",
    "count_thaw_days",
    "fit",
    "init",
    "predict",
    "quota",
    "read_data",
    "report",
    "results",
    "robustness",
    "solve",
    "verify",
    "weights",
]

_HOMES = {
    "Performance": "decisions.value_of_information",
    "Problem": "decisions.problem",
    "archive": "archiving.write",
    "check": "reporting.reproducibility.write",
    "compare": "assessment.compare",
    "count_thaw_days": "monitoring.temperatures.thaw_days",
    "fit": "assessment.fitting.estimates",
    "init": "reporting.init",
    "predict": "assessment.advice",
    "quota": "assessment.advice",
    "read_data": "assessment.observations",
    "report": "reporting.summary.write",
    "results": "reporting.summary.write",
    "robustness": "assessment.robustness",
    "solve": "decisions.strategy",
    "verify": "archiving.verifying",
    "weights": "assessment.fitting.weights",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'pinkfoot' has no attribute {name!r}")
    return getattr(import_module(f"pinkfoot.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
