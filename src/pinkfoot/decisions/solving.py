"""Solve a problem, or rival models of one."""

import warnings
from collections.abc import Mapping
from numbers import Integral
from typing import Any, Literal

from pinkfoot.core.errors import InputError
from pinkfoot.decisions.functions import not_among
from pinkfoot.decisions.model_set import ModelSet
from pinkfoot.decisions.problem import Problem
from pinkfoot.decisions.simplex import Simplex
from pinkfoot.decisions.strategy import Strategy

STEPS = 10


def solve(
    problem: Problem | Mapping[str, Problem],
    weights: Mapping[str, float] | None = None,
    *,
    learning: Literal["passive", "active"] = "passive",
    steps: int | None = None,
    **unknown: Any,
) -> Strategy:
    """Return the best strategy for a problem, or for rival models of it by name.

    Passive management holds the `weights` fixed; by default they are equal. Active management makes
    them part of the state, in multiples of 1 / `steps` (by default 10), and so values what an
    action teaches. There `weights` only say where simulations and summaries start.

    Raises:
        InputError: if the problem has a mistake, or is too large.
        ConvergenceError: if no strategy is found.
    """
    for name in unknown:
        hint = not_among(name, ["weights", "learning", "steps"])
        raise InputError(f"solve has no argument {name!r}. {hint}")
    problems = dict(problem) if isinstance(problem, Mapping) else {"model": problem}
    if not problems or not all(isinstance(each, Problem) for each in problems.values()):
        raise InputError('solve takes a Problem, or several by name, as in {"a": one, "b": other}.')
    if learning not in ("passive", "active"):
        raise InputError(f'learning is {learning!r}; it must be "passive" or "active".')
    if learning == "passive" and steps is not None:
        raise InputError('steps is only for learning="active".')
    if learning == "active" and len(problems) < 2:
        raise InputError("Active learning needs two or more models, by name.")
    if steps is not None and not (isinstance(steps, Integral) and steps >= 1):
        raise InputError(f"steps is {steps!r}; give a whole number, such as {STEPS}.")
    rivals = ModelSet(problems)
    shares = rivals.weights(weights)
    simplex = Simplex(len(problems), int(steps or STEPS)) if learning == "active" else None
    rivals.check_size(simplex)
    strategy = Strategy(rivals, shares, simplex)
    for text in strategy.warnings:
        warnings.warn(text, stacklevel=2)
    return strategy
