"""One or more models of one problem, laid on their common grid and solved."""

from collections.abc import Mapping
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.decisions import discounting, learning, solver
from pinkfoot.decisions.functions import not_among
from pinkfoot.decisions.model import Model, too_large
from pinkfoot.decisions.problem import Problem
from pinkfoot.decisions.shocks import checked_chances
from pinkfoot.decisions.simplex import Simplex
from pinkfoot.decisions.solver import Solution
from pinkfoot.decisions.transitions import MAX_ENTRIES, Period, Transitions
from pinkfoot.decisions.variables import Points, count

_MOST_ROWS = 20_000_000  # of the table
_LARGEST_DRIFT = 1e-5


class ModelSet:
    """`first` has the states, actions and objective, which all the models share."""

    def __init__(self, problems: Mapping[str, Problem]) -> None:
        self.models = {
            name: _named(name, len(problems), Model, each) for name, each in problems.items()
        }
        self.names = list(self.models)
        self.first = self.models[self.names[0]]
        self.discount, self.horizon = float(self.first.problem.discount), self.first.problem.horizon
        for name in self.names[1:]:
            check_alike(self.first, self.models[name], f"The model {name!r}")
        # What one model draws otherwise than another tells them apart, and so stays in the move.
        fresh = [_fresh(model) for model in self.models.values()]
        common = [key for key in fresh[0] if all(key in each for each in fresh)]
        for model, own in zip(self.models.values(), fresh, strict=True):
            model.factor([own[key] for key in common])

    def weights(self, given: Any) -> Floats:
        """Return checked weights in the models' order; by default equal ones."""
        if given is None:
            return np.full(len(self.names), 1 / len(self.names))
        if not hasattr(given, "keys"):
            raise InputError(f'Give the weights by name, as in {{"{self.names[0]}": 0.5, ...}}.')
        for name in {*given.keys()} - {*self.names}:
            raise InputError(f"There is no model {name!r} to weigh. {not_among(name, self.names)}")
        for name in {*self.names} - {*given.keys()}:
            raise InputError(f"The model {name!r} has no weight.")
        return checked_chances([given[name] for name in self.names], "weights")

    def check_size(self, simplex: Simplex | None) -> None:
        sizes = [_named(n, len(self.names), Model.entries, m) for n, m in self.models.items()]
        entries = sum(sizes) + (max(sizes) * simplex.size * simplex.models if simplex else 0)
        cure = "fewer steps or models, " if simplex else ""
        if entries > MAX_ENTRIES:
            raise too_large(self.first, f"about {entries:,} transition entries", MAX_ENTRIES, cure)
        rows = count(self.first.states) * (self.horizon or 1) * (simplex.size if simplex else 1)
        if rows > _MOST_ROWS:
            raise too_large(
                self.first, f"a table of {rows:,} rows", _MOST_ROWS, "a shorter horizon, "
            )

    @cached_property
    def _periods(self) -> list[tuple[Period, ...]]:
        """For each value of what is drawn afresh, each model's period on the grid."""
        laid = [_named(n, len(self.names), Model.transitions, m) for n, m in self.models.items()]
        periods = list(zip(*(each.periods for each in laid), strict=True))
        for each in periods:
            if np.isneginf(np.min([period.rewards for period in each], axis=0).max(axis=1)).any():
                raise InputError("In some state, no action is allowed by all the models.")
        return periods

    def twins(self) -> list[tuple[str, str]]:
        """Return the pairs of models that do not differ anywhere on the grid."""

        def are_same(one: int, other: int) -> bool:
            pairs = ((each[one], each[other]) for each in self._periods)
            return all(
                (a.rewards == b.rewards).all() and not (a.move != b.move).nnz for a, b in pairs
            )

        ends = [model.last_values() for model in self.models.values()]
        pairs = [(a, b) for a, b in combinations(range(len(ends)), 2) if (ends[a] == ends[b]).all()]
        return [(self.names[a], self.names[b]) for a, b in pairs if are_same(a, b)]

    def differ_in_bans(self) -> bool:
        bans = ([np.isneginf(period.rewards) for period in each] for each in self._periods)
        return any((first != other).any() for first, *others in bans for other in others)

    def check_unchanged(self) -> None:
        """A function may read a variable that has been given another value since."""
        for name, model in self.models.items():
            _named(name, len(self.names), Model.check_unchanged, model)

    def mixed(self, weights: Floats) -> Transitions:
        periods = (learning.mixed(each, weights[:, None]) for each in self._periods)
        return Transitions(periods, self.first.chances)

    def learning(self, simplex: Simplex) -> Transitions:
        periods = (learning.Learner(each, simplex).everywhere() for each in self._periods)
        return Transitions(periods, self.first.chances)

    def period(self, points: Points, weights: Floats, simplex: Simplex | None) -> Period:
        """Return what follows each action at any states, with weights [model, state]."""
        periods = [model.period(points) for model in self.models.values()]
        if simplex:
            return learning.Learner(periods, simplex).period(weights)
        return learning.mixed(periods, weights)

    def last_values(self, weights: Floats) -> Floats:
        """Return the worth after the last period, for each column of weights in turn."""
        return np.asarray(
            weights.T @ [model.last_values() for model in self.models.values()]
        ).ravel()

    def solve(self, transitions: Transitions, weights: Floats) -> list[Solution]:
        """Return a solution for each period, or the one for all. `weights` are [model, node]."""
        if self.horizon:
            last = self.last_values(weights)
            return discounting.solve_finite(transitions, self.discount, self.horizon, last)
        try:
            if self.discount < 1:
                return [discounting.solve_discounted(transitions, self.discount)]
            scale = solver.reward_scale(transitions.rewards)
            return [solver.solve(transitions, scale=scale, slack=_LARGEST_DRIFT)]
        except ConvergenceError as error:
            cures = ["a discount such as 0.999 if the population can die out"] * (
                self.discount == 1
            )
            cures += ['a wider grid, or edge="clamp"'] * (self.first.problem.edge == "extend")
            raise ConvergenceError(
                f"{error} Try {', or '.join(cures) or 'a lower discount'}."
            ) from None


def _named(name: str, models: int, work: Any, argument: Any) -> Any:
    """Do some work for one model, and put its name before any fault."""
    try:
        return work(argument)
    except InputError as error:
        if models == 1:
            raise
        raise InputError(f"In the model {name!r}: {error}") from error.__cause__


def _fresh(model: Model) -> dict[object, Any]:
    return {
        (*(each.name for each in group.states), *chances.round(12)): group
        for group, chances in model.drawn_afresh.items()
    }


def check_alike(first: Model, other: Model, subject: str, objective_too: bool = True) -> None:
    def shared(model: Model) -> dict[str, object]:
        states, actions = ([(v.name, v.values.tolist()) for v in each] for each in model.parts[:2])
        objective = {"discount": model.problem.discount, "horizon": model.problem.horizon}
        return {"states": states, "actions": actions, **(objective if objective_too else {})}

    for what, value in shared(first).items():
        if shared(other)[what] != value:
            raise InputError(
                f"{subject} must have the same {what} as the others, in the same order."
            )
