"""An optimal policy as arrays: on the grid, at any state, in the long run and in simulation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.errors import InputError
from pinkfoot.decisions import discounting, validation
from pinkfoot.decisions.learning import BeliefGrid
from pinkfoot.decisions.likelihood import draw_next, uniform_rows
from pinkfoot.decisions.model import Model
from pinkfoot.decisions.model_set import ModelSet
from pinkfoot.decisions.solver import Solution, best_action, long_run_distribution, taken
from pinkfoot.decisions.transitions import Transitions
from pinkfoot.decisions.variables import Points, combinations, subset

_STATES_AT_ONCE = 500


class Choice(NamedTuple):
    """The best action and the runner-up, by number. The lead is infinite if there is no other."""

    action: Integers
    value: Floats
    runner_up: Integers
    lead: Floats


@dataclass(frozen=True)
class Policy:
    """A solved model set. `nodes` are its belief states [model, node], or the fixed weights."""

    model_set: ModelSet
    beliefs: BeliefGrid | None
    nodes: Floats
    transitions: Transitions
    solutions: list[Solution]

    @classmethod
    def passive(cls, model_set: ModelSet, weights: Floats) -> "Policy":
        transitions, nodes = model_set.averaged(weights), weights[:, None]
        return cls(model_set, None, nodes, transitions, model_set.solve(transitions, nodes))

    @classmethod
    def active(cls, model_set: ModelSet, beliefs: BeliefGrid) -> "Policy":
        transitions, nodes = model_set.with_beliefs(beliefs), beliefs.nodes
        return cls(model_set, beliefs, nodes, transitions, model_set.solve(transitions, nodes))

    @property
    def policies(self) -> list[Integers]:
        return [solution.policy for solution in self.solutions]

    def values_of(self, policies: list[Integers] | None = None) -> Floats:
        """Return the values [period, exogenous, state] under its own policies, or others."""
        discount, process = self.model_set.discount, self.transitions
        if policies is None:
            policies, futures = self.policies, [solution.values for solution in self.solutions]
        elif self.model_set.horizon:
            futures = [self.model_set.last_values(self.nodes)]
            for policy in reversed(policies[1:]):
                values = taken(process.rewards + discount * process.expect(futures[0]), policy)
                futures.insert(0, process.shock_probabilities @ values)
        else:
            futures = [discounting.discounted_value(process, policies[0], discount)]
        by_action = (process.rewards + discount * process.expect(future) for future in futures)
        return np.array([*map(taken, by_action, policies)])

    def choose(self, points: Points, weights: Floats, period: int = 0) -> Choice:
        """Look one period ahead from the states themselves. `weights` are [model, state]."""
        solution, parts = self.solutions[period], []
        for start in range(0, weights.shape[1], _STATES_AT_ONCE):
            part = slice(start, start + _STATES_AT_ONCE)
            ahead = self.model_set.period(subset(points, part), weights[:, part], self.beliefs)
            parts.append(ahead.action_values(self.model_set.discount * solution.values))
        values = np.concatenate(parts)
        if not np.isfinite(values).any(axis=1).all():
            raise InputError("No action is allowed at all the nodes around that state.")
        action = best_action(values, solution.tie_margin)
        others = np.where(np.arange(values.shape[1]) == action[:, None], -np.inf, values)
        best = taken(values, action)
        return Choice(action, best, others.argmax(axis=1), np.maximum(best - others.max(axis=1), 0))

    def value_from(self, start: Floats, weights: Floats) -> float:
        """Return the value of a start's chances [exogenous, grid state], at any weights."""
        model, numbers = self.model_set.first, np.flatnonzero(start)
        points = combinations((*model.exogenous, *model.endogenous), numbers)
        best = self.choose(points, np.repeat(weights[:, None], len(numbers), axis=1))
        return float(start.ravel()[numbers] @ best.value)

    def initial_distribution(self, start: validation.Named | None, weights: Floats) -> Floats:
        """Return a start's chances [exogenous, state]. An exogenous state not given is drawn."""
        model = self.model_set.first
        point = validation.start(model, start)
        given = [each for each in model.exogenous if start is not None and each.name in start]
        exogenous = model.chances.reshape([len(each.values) for each in model.exogenous])
        exogenous = exogenous.sum(axis=tuple(map(model.exogenous.index, given)), keepdims=True)
        for each in given:
            place, units = each.on_axis(point[each.name]), np.eye(len(each.axis))
            line = np.array([np.interp(place, each.axis, unit)[0] for unit in units])
            exogenous = exogenous * line.reshape([-1 if v is each else 1 for v in model.exogenous])
        endogenous = model.interpolation(point).toarray()[0]
        if self.beliefs:
            nodes, shares = self.beliefs.corners(weights[:, None])
            belief = np.bincount(nodes[:, 0], shares[:, 0], self.beliefs.size)
            endogenous = np.kron(belief, endogenous)
        return np.outer(exogenous.ravel(), endogenous)

    def long_run(
        self, start: Floats, periods: int, tolerance: float, truth: Transitions | None = None
    ) -> tuple[Floats, bool]:
        """Return the share of time in each [exogenous, state], and whether it has settled."""
        transitions, policy = truth or self.transitions, self.solutions[0].policy
        rows = np.arange(start.shape[1]) * transitions.rewards.shape[-1] + policy
        first = sum(m[r].T @ s for m, r, s in zip(transitions.moves, rows, start, strict=True))
        chain = transitions.chain(policy, on_grid=True)
        states, is_settled = long_run_distribution(chain, np.asarray(first), periods, tolerance)
        return np.outer(transitions.shock_probabilities, states), is_settled

    def simulate(
        self,
        truths: Sequence[Model],
        true_in: Integers,
        start: Points,
        weights: Floats,
        periods: int,
        generator: np.random.Generator,
    ) -> Iterator[tuple[Points, ...]]:
        """Yield each period's states, weights, actions and rewards, in runs that leave the grid.

        `true_in` numbers each run's true model. One seed gives every policy the same deviates.
        """
        runs, model_set = len(true_in), self.model_set
        points = {name: np.repeat(values, runs) for name, values in start.items()}
        weights = np.repeat(weights[:, None], runs, axis=1)
        own_runs = [np.flatnonzero(true_in == number) for number in range(len(truths))]
        back = np.argsort(np.concatenate(own_runs))
        for period in range(periods):
            uniform = generator.random((max(map(uniform_rows, truths)), runs))
            numbers = self.choose(points, weights, period if model_set.horizon else 0).action
            drawn = [
                draw_next(truth, subset(points, own), numbers[own], uniform[:, own])
                for truth, own in zip(truths, own_runs, strict=True)
                if own.size
            ]
            actions = subset(model_set.first.actions, numbers)
            rewards = np.concatenate([reward for _, reward in drawn])[back]
            yield points, self.weight_columns(weights), actions, {"reward": rewards}
            after = {name: np.concatenate([to[name] for to, _ in drawn])[back] for name in points}
            if self.beliefs:
                posterior = model_set.posterior(weights, points | actions, after)
                weights = np.where(np.isnan(posterior), weights, posterior)
            points = after

    def in_table_order(self, by_situation: Any) -> Any:
        """Flatten [period, exogenous, state] in the order period, states as given, weights."""
        model = self.model_set.first
        sizes = [len(each.values) for each in (*model.exogenous, *model.endogenous)]
        sizes.insert(len(model.exogenous), self.nodes.shape[1])
        inner = [*model.exogenous, None, *model.endogenous]
        order = [1 + inner.index(each) for each in (*model.states, None)]
        return np.reshape(by_situation, (-1, *sizes)).transpose(0, *order).ravel()

    def situations(self, periods: int) -> Points:
        """Return the table's first columns."""
        states, nodes = combinations(self.model_set.first.states), self.nodes.shape[1]
        size = len(next(iter(states.values())))
        columns: Points = {}
        if self.model_set.horizon:
            columns["period"] = np.repeat(np.arange(1, periods + 1), size * nodes)
        columns |= {name: np.tile(np.repeat(v, nodes), periods) for name, v in states.items()}
        return columns | self.weight_columns(np.tile(self.nodes, size * periods))

    def weight_columns(self, weights: Floats) -> Points:
        """Name the rows of weights, if they are part of the state."""
        names = self.model_set.names if self.beliefs else ()
        return {f"weight_{name}": row for name, row in zip(names, weights, strict=False)}
