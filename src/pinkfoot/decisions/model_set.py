"""A model set: one or more competing models of a problem, on their common grid."""

from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.core.names import check_names
from pinkfoot.decisions import discounting, learning
from pinkfoot.decisions.average_reward import solve_average
from pinkfoot.decisions.learning import BeliefGrid
from pinkfoot.decisions.likelihood import likelihood
from pinkfoot.decisions.model import Model, too_large
from pinkfoot.decisions.problem import Problem
from pinkfoot.decisions.shocks import checked_chances
from pinkfoot.decisions.solver import Solution
from pinkfoot.decisions.transitions import MAX_ENTRIES, Period, Transitions
from pinkfoot.decisions.variables import Points, count

_MOST_ROWS = 20_000_000  # of the table


class ModelSet:
    """The models by name. The `first` stands for all in its states, actions and objective."""

    def __init__(self, problems: Mapping[str, Problem]) -> None:
        self.names = list(problems)
        self.models = dict(zip(problems, _for_each(Model, problems), strict=True))
        self.first = self.models[self.names[0]]
        self.discount, self.horizon = float(self.first.problem.discount), self.first.problem.horizon
        self.is_average = self.discount == 1 and not self.horizon
        for name in self.names[1:]:
            check_alike(self.first, self.models[name], f"The model {name!r}")
        # An exogenous state that differs between models tells them apart, and so stays in the move.
        exogenous = [_exogenous_by_key(model) for model in self.models.values()]
        common = [key for key in exogenous[0] if all(key in each for each in exogenous)]
        for model, own in zip(self.models.values(), exogenous, strict=True):
            model.factor([own[key] for key in common])

    def weights(self, given: Any) -> Floats:
        """Return checked weights in the models' order; by default equal ones."""
        if given is None:
            return np.full(len(self.names), 1 / len(self.names))
        if not hasattr(given, "keys"):
            raise InputError(f'Give the weights by name, as in {{"{self.names[0]}": 0.5, ...}}.')
        check_names(given.keys(), self.names, "There is no model {!r} to weigh.")
        for name in {*self.names} - {*given.keys()}:
            raise InputError(f"The model {name!r} has no weight.")
        return checked_chances([given[name] for name in self.names], "weights")

    def check_size(self, beliefs: BeliefGrid | None) -> None:
        sizes = _for_each(Model.entries, self.models)
        entries = sum(sizes) + (max(sizes) * beliefs.size * beliefs.models if beliefs else 0)
        cure = "fewer steps or models, " if beliefs else ""
        if entries > MAX_ENTRIES:
            raise too_large(self.first, f"about {entries:,} transition entries", MAX_ENTRIES, cure)
        rows = count(self.first.states) * (self.horizon or 1) * (beliefs.size if beliefs else 1)
        if rows > _MOST_ROWS:
            need = f"a table of {rows:,} rows"
            raise too_large(self.first, need, _MOST_ROWS, "a shorter horizon, ")

    @cached_property
    def _periods(self) -> list[tuple[Period, ...]]:
        """Each model's period on the grid, for each value of the exogenous states."""
        periods = list(zip(*_for_each(Model.periods, self.models), strict=True))
        for each in periods:
            if np.isneginf(np.min([period.rewards for period in each], axis=0).max(axis=1)).any():
                raise InputError("In some state, no action is allowed by all the models.")
        return periods

    def identical_pairs(self) -> list[tuple[str, str]]:
        """Return the pairs of models that do not differ anywhere on the grid."""

        def are_same(one: int, other: int) -> bool:
            pairs = ((each[one], each[other]) for each in self._periods)
            return all(
                (a.rewards == b.rewards).all() and not (a.move != b.move).nnz for a, b in pairs
            )

        ends = [model.last_values() for model in self.models.values()]
        pairs = [(a, b) for a, b in combinations(range(len(ends)), 2) if (ends[a] == ends[b]).all()]
        return [(self.names[a], self.names[b]) for a, b in pairs if are_same(a, b)]

    def forbid_different_actions(self) -> bool:
        forbidden = ([np.isneginf(period.rewards) for period in each] for each in self._periods)
        return any((first != other).any() for first, *others in forbidden for other in others)

    def check_unchanged(self) -> None:
        _for_each(Model.check_unchanged, self.models)

    def averaged(self, weights: Floats) -> Transitions:
        periods = (learning.averaged(each, weights[:, None]) for each in self._periods)
        return Transitions(periods, self.first.chances)

    def with_beliefs(self, beliefs: BeliefGrid) -> Transitions:
        periods = (learning.BeliefTransition(each, beliefs).everywhere() for each in self._periods)
        return Transitions(periods, self.first.chances)

    def period(self, points: Points, weights: Floats, beliefs: BeliefGrid | None) -> Period:
        """Return the rewards and transitions at any states, with weights [model, state]."""
        periods = [model.period(points) for model in self.models.values()]
        if beliefs:
            return learning.BeliefTransition(periods, beliefs).period(weights)
        return learning.averaged(periods, weights)

    def posterior(self, prior: Floats, before: Points, observed: Points) -> Floats:
        """Apply Bayes' rule. A column is NaN if no model with weight allows the observation."""
        joint = prior * [likelihood(model, before, observed) for model in self.models.values()]
        with np.errstate(invalid="ignore"):
            return np.asarray(joint / joint.sum(axis=0))

    def last_values(self, weights: Floats) -> Floats:
        """Return the terminal values, for each column of weights in turn."""
        return np.ravel(weights.T @ [model.last_values() for model in self.models.values()])

    def solve(self, transitions: Transitions, weights: Floats) -> list[Solution]:
        """Return a solution for each period, or the one for all. `weights` are [model, node]."""
        if self.horizon:
            last = self.last_values(weights)
            return discounting.solve_finite(transitions, self.discount, self.horizon, last)
        try:
            if self.discount < 1:
                return [discounting.solve_discounted(transitions, self.discount)]
            return [solve_average(transitions)]
        except ConvergenceError as error:
            cures = []
            if self.discount == 1:
                cures.append("a discount such as 0.999 if the population can die out")
            if self.first.problem.edge == "extend":
                cures.append('a wider grid, or edge="clamp"')
            cure = ", or ".join(cures) or "a lower discount"
            raise ConvergenceError(f"{error} Try {cure}.") from None


def _for_each(work: Callable[[Any], Any], models: Mapping[str, Any]) -> list[Any]:
    """Do some work for each model. If there are several, put its name before any fault."""
    results = []
    for name, model in models.items():
        try:
            results.append(work(model))
        except InputError as error:
            if len(models) == 1:
                raise
            raise InputError(f"In the model {name!r}: {error}") from error.__cause__
    return results


def _exogenous_by_key(model: Model) -> dict[object, Any]:
    return {
        (*(each.name for each in group.states), *chances.round(12)): group
        for group, chances in model.exogenous_groups.items()
    }


def check_alike(first: Model, other: Model, subject: str, objective_too: bool = True) -> None:
    def shared(model: Model) -> dict[str, object]:
        states, actions = ([(v.name, v.values.tolist()) for v in each] for each in model.spec[:2])
        objective = {"discount": model.problem.discount, "horizon": model.problem.horizon}
        return {"states": states, "actions": actions, **(objective if objective_too else {})}

    for what, value in shared(first).items():
        if shared(other)[what] != value:
            raise InputError(
                f"{subject} must have the same {what} as the others, in the same order."
            )
