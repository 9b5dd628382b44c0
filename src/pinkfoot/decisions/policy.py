"""A solved problem as arrays: its policy on the grid, and its choice at any state."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.errors import InputError
from pinkfoot.decisions import discounting, policy_evaluation, validation
from pinkfoot.decisions.model_set import ModelSet
from pinkfoot.decisions.simplex import Simplex
from pinkfoot.decisions.solver import Solution, best_action, settled_distribution, taken
from pinkfoot.decisions.transitions import Transitions
from pinkfoot.decisions.variables import Points, combinations

_STATES_AT_ONCE = 500


class Choice(NamedTuple):
    """Actions by number. The lead is infinite where only one action is allowed."""

    action: Integers
    value: Floats
    runner_up: Integers
    lead: Floats


@dataclass(frozen=True)
class Policy:
    """`nodes` are the weights [model, node] that are part of the state, or the one fixed column."""

    rivals: ModelSet
    simplex: Simplex | None
    nodes: Floats
    transitions: Transitions
    solutions: list[Solution]

    @classmethod
    def passive(cls, rivals: ModelSet, weights: Floats) -> "Policy":
        transitions, nodes = rivals.mixed(weights), weights[:, None]
        return cls(rivals, None, nodes, transitions, rivals.solve(transitions, nodes))

    @classmethod
    def active(cls, rivals: ModelSet, simplex: Simplex) -> "Policy":
        transitions, nodes = rivals.learning(simplex), simplex.nodes
        return cls(rivals, simplex, nodes, transitions, rivals.solve(transitions, nodes))

    @property
    def policies(self) -> list[Integers]:
        return [solution.policy for solution in self.solutions]

    def values_of(self, policies: list[Integers] | None = None) -> Floats:
        """Return the values [period, fresh, state] under its own policies, or others."""
        discount, transitions = self.rivals.discount, self.transitions
        if policies is None:
            policies, futures = self.policies, [solution.values for solution in self.solutions]
        elif self.rivals.horizon:
            last = self.rivals.last_values(self.nodes)
            futures = policy_evaluation.finite_values(transitions, policies, discount, last)[1:]
        else:
            futures = [discounting.discounted_value(transitions, policies[0], discount)]
        return np.array(
            [
                taken(transitions.rewards + discount * transitions.expect(future), policy)
                for policy, future in zip(policies, futures, strict=True)
            ]
        )

    def choose(self, points: Points, weights: Floats, period: int = 0) -> Choice:
        """Look one period ahead from the states themselves. `weights` are [model, state]."""
        solution, parts = self.solutions[period], []
        for start in range(0, weights.shape[1], _STATES_AT_ONCE):
            part = slice(start, start + _STATES_AT_ONCE)
            some = {name: values[part] for name, values in points.items()}
            ahead = self.rivals.period(some, weights[:, part], self.simplex)
            parts.append(ahead.action_values(self.rivals.discount * solution.values))
        values = np.concatenate(parts)
        if not np.isfinite(values).any(axis=1).all():
            raise InputError("No action is allowed at all the nodes around that state.")
        action = best_action(values, solution.tie_margin)
        others = np.where(np.arange(values.shape[1]) == action[:, None], -np.inf, values)
        best = taken(values, action)
        return Choice(action, best, others.argmax(axis=1), np.maximum(best - others.max(axis=1), 0))

    def shares_at(self, start: validation.State | None, weights: Floats) -> Floats:
        """Share a start over [fresh, state]. A fresh state that is not given is drawn."""
        model = self.rivals.first
        point = validation.start(model, start)
        given = [each for each in model.fresh if each.name in (start if start is not None else ())]
        others = tuple(n for n, each in enumerate(model.fresh) if each not in given)
        fresh = model.chances.reshape([len(each.values) for each in model.fresh])
        fresh = fresh.sum(axis=tuple({*range(fresh.ndim)} - {*others}), keepdims=True)
        for each in given:
            place = each.on_axis(point[each.name])
            line = np.array(
                [np.interp(place, each.axis, unit)[0] for unit in np.eye(len(each.axis))]
            )
            fresh = fresh * line.reshape([-1 if other is each else 1 for other in model.fresh])
        places = tuple(each.on_axis(point[each.name]) for each in model.carried)
        carried = model.grid.interpolation([(1.0, places)]).toarray()[0]
        if self.simplex:
            nodes, shares = self.simplex.corners(weights[:, None])
            carried = np.kron(np.bincount(nodes[:, 0], shares[:, 0], self.simplex.size), carried)
        return np.outer(fresh.ravel(), carried)

    def long_run(
        self,
        start: Floats,
        truth: Transitions | None = None,
        periods: int = 20_000,
        tolerance: float = 1e-11,
    ) -> tuple[Floats, bool]:
        """Return the share of time in each situation [fresh, state], and whether it has settled."""
        transitions, policy = truth or self.transitions, self.solutions[0].policy
        rows = np.arange(start.shape[1]) * transitions.rewards.shape[-1] + policy
        first = sum(m[r].T @ s for m, r, s in zip(transitions.moves, rows, start, strict=True))
        chain = transitions.chain(policy, on_grid=True)
        states, is_settled = settled_distribution(chain, np.asarray(first), tolerance, periods)
        return np.outer(transitions.shock_probabilities, states), is_settled

    def in_table_order(self, by_situation: Any) -> Any:
        """Flatten [period, fresh, state] in the order period, states as given, weights."""
        model = self.rivals.first
        sizes = [len(each.values) for each in (*model.fresh, *model.carried)]
        sizes.insert(len(model.fresh), self.nodes.shape[1])
        inner = [*model.fresh, None, *model.carried]
        order = [1 + inner.index(each) for each in (*model.states, None)]
        return np.reshape(by_situation, (-1, *sizes)).transpose(0, *order).ravel()

    def situations(self, periods: int) -> Points:
        """Return the table's first columns."""
        states, nodes = combinations(self.rivals.first.states), self.nodes.shape[1]
        size = len(next(iter(states.values())))
        columns: Points = {}
        if self.rivals.horizon:
            columns["period"] = np.repeat(np.arange(1, periods + 1), size * nodes)
        columns |= {name: np.tile(np.repeat(v, nodes), periods) for name, v in states.items()}
        return columns | self.weight_columns(np.tile(self.nodes, size * periods))

    def weight_columns(self, weights: Floats) -> Points:
        """Name the rows of weights, if they are part of the state."""
        names = self.rivals.names if self.simplex else ()
        return {f"weight_{name}": row for name, row in zip(names, weights, strict=False)}
