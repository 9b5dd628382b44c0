"""Turn a problem's functions into rewards and transition factors.

A next state that depends on nothing but its own shocks is drawn afresh, and stays out of the move.
"""

import math
from collections.abc import Collection

import numpy as np
from scipy import sparse

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError
from pinkfoot.decisions import evaluation
from pinkfoot.decisions.evaluation import Results, refuse
from pinkfoot.decisions.grid import Grid
from pinkfoot.decisions.groups import ShockGroup, groups_of, joint, shocks_of
from pinkfoot.decisions.problem import Problem, parts_of
from pinkfoot.decisions.transitions import MAX_ENTRIES, Period, Transitions
from pinkfoot.decisions.variables import Points, combinations, count

# Outcomes to compute in all, which takes a minute or two, and at a time.
MAX_OUTCOMES, _CHUNK = 2_000_000_000, 2_000_000
MAX_SITUATIONS = MAX_ENTRIES // 6
_STATES_SAMPLED = 12


class Model:
    """One problem. `fresh` are the states that are drawn afresh, and `carried` the others."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.parts = problem, parts_of(problem)
        self.states, self.is_explicit = self.parts.states, problem.chance is not None
        self.situations = count(self.states) * count(self.parts.actions)
        if self.situations > MAX_SITUATIONS:
            raise too_large(self, f"{self.situations:,} pairs of them", MAX_SITUATIONS)
        self.actions = combinations(self.parts.actions)
        self._random = evaluation.random_axes(self.parts)
        probed = self._probed = evaluation.probe(self.parts)
        self._all_groups = [] if self.is_explicit else groups_of(self.states, probed)
        sizes = [len(next(iter(axis.values()))) for axis in self._random]
        needs = [shocks_of(probed.reward), *(group.shocks for group in self._all_groups)]
        needs += [frozenset(range(len(sizes)))] * self.is_explicit
        self._outcomes = max(math.prod(sizes[number] for number in each) for each in needs)
        if self.situations * self._outcomes > MAX_OUTCOMES:
            raise too_large(self, f"{self.situations * self._outcomes:,} outcomes", MAX_OUTCOMES)
        if (at_once := count(self.parts.actions) * self._outcomes) > 10 * _CHUNK:
            raise too_large(self, f"{at_once:,} outcomes for each state", 10 * _CHUNK)
        self.drawn_afresh = self._independent(probed)
        self.factor(self.drawn_afresh)

    def check_unchanged(self) -> None:
        if evaluation.first_difference(
            self.parts, self._probed, evaluation.at_the_ends(self.parts)
        ):
            raise InputError(
                "The problem's functions give other results than when it was solved. They read a "
                "variable that has changed since, as in a loop. Build each problem in a function."
            )

    def _independent(self, probed: Results) -> dict[ShockGroup, Floats]:
        """Return the groups that depend on no state or action, with the chance of each node."""
        found = {}
        for group in self._all_groups:
            if all(probed.following[each.name].shape[:2] == (1, 1) for each in group.states):
                arrays = self._arrays(combinations(self.states, np.zeros(1, dtype=int)))
                results = evaluation.evaluate(self.parts, arrays)
                results = results._replace(allowed=np.ones((1,) * results.allowed.ndim, bool))
                move, beyond = self._shared(group, results, arrays, (1, 1))
                if beyond is None:
                    found[group] = move.toarray()[0]
        return found

    def factor(self, groups: Collection[ShockGroup]) -> None:
        """Choose which of the groups that are drawn afresh stay out of the move."""
        kept = [*groups][: len(self._all_groups) - 1]
        self.groups = [group for group in self._all_groups if group not in kept]
        self.fresh = tuple(each for group in kept for each in group.states)
        self.carried = tuple(each for each in self.states if each not in self.fresh)
        self.chances: Floats = np.ones(1)
        for group in kept:
            self.chances = np.outer(self.chances, self.drawn_afresh[group]).ravel()
        self.grid = Grid(tuple(each.axis for each in self.carried))

    def entries(self) -> int:
        """Estimate the size of the transition from a few states."""
        numbers = np.unique(np.linspace(0, count(self.states) - 1, _STATES_SAMPLED).astype(int))
        widest = math.prod(
            min(self._outcomes * 2 ** len(g.states), g.grid.size) for g in self.groups
        )
        if widest * count(self.parts.actions) > MAX_ENTRIES // _STATES_SAMPLED:
            return self.situations * widest
        move = self.period(combinations(self.states, numbers)).move
        return int(self.situations * (3 + move.nnz / move.shape[0]))

    def transitions(self) -> Transitions:
        carried = combinations(self.carried)
        periods = (
            self.period(carried | combinations(self.fresh, np.full(self.grid.size, number)))
            for number in range(len(self.chances))
        )
        return Transitions(periods, self.chances)

    def last_values(self) -> Floats:
        """Return what each carried state is worth after the last period."""
        if (terminal := self.parts.functions.get("terminal")) is None:
            return np.zeros(self.grid.size)
        points = combinations((*self.fresh, *self.carried))
        shape = (count(self.states),)
        values = np.broadcast_to(terminal.shaped(terminal(points), shape), shape).astype(float)
        refuse(~np.isfinite(values), points, "terminal is NaN or infinite")
        for end in (0, -1):
            alone = terminal.shaped(terminal({n: v[[end]] for n, v in points.items()}), (1,))
            if not np.isclose(alone, values[end], rtol=1e-9).all():
                raise evaluation.not_elementwise("terminal")
        return np.asarray(self.chances @ values.reshape(len(self.chances), -1))

    def period(self, points: Points) -> Period:
        """Return what follows each action at any states."""
        if self.is_explicit:
            return self._between_nodes(points)
        return self._in_chunks(points)

    def _between_nodes(self, points: Points) -> Period:
        """`chance` may look its states up in a table, so it is only ever asked at the nodes."""
        places = tuple(each.on_axis(points[each.name]) for each in self.states)
        shares = self.grid.interpolation([(1.0, places)])
        shares.eliminate_zeros()
        nodes = np.unique(shares.indices)
        at_nodes, shares = self._in_chunks(combinations(self.states, nodes)), shares[:, nodes]
        by_action = sparse.kron(shares, sparse.eye_array(at_nodes.rewards.shape[1]), format="csr")
        return Period(shares @ at_nodes.rewards, by_action @ at_nodes.move)

    def _in_chunks(self, points: Points) -> Period:
        size = max(_CHUNK // (self._outcomes * count(self.parts.actions)), 1)
        parts = [
            self._chunk({name: values[start : start + size] for name, values in points.items()})
            for start in range(0, len(points[self.states[0].name]), size)
        ]
        if len(parts) == 1:
            return parts[0]
        move, beyond = sparse.vstack([part.move for part in parts], format="csr"), None
        if any(part.beyond is not None for part in parts):
            blocks = [
                sparse.csr_array(p.move.shape) if p.beyond is None else p.beyond for p in parts
            ]
            beyond = sparse.vstack(blocks, format="csr")
        return Period(np.concatenate([part.rewards for part in parts]), move, beyond=beyond)

    def _arrays(self, points: Points) -> Points:
        return evaluation.spread([points, self.actions, *self._random])

    def _chunk(self, points: Points) -> Period:
        arrays = self._arrays(points)
        shape = (len(points[self.states[0].name]), count(self.parts.actions))
        results = evaluation.evaluate(self.parts, arrays)
        random = tuple(range(2, results.reward.ndim))
        reward, allowed = results.reward, results.allowed
        if self.is_explicit:
            allowed = allowed & ~np.isneginf(reward).all(axis=random, keepdims=True)
            weights = evaluation.checked_chance(results.following["chance"], allowed, arrays)
        else:
            weights = self.chances_along(shocks_of(reward), reward.ndim)
        counts = allowed & (weights > 0)
        refuse(counts & ~(reward < np.inf), arrays, "reward is NaN or infinite")
        expected = (np.where(counts, reward, 0) * weights).sum(axis=random, keepdims=True)
        rewards = np.broadcast_to(np.where(allowed, expected, -np.inf), shape + (1,) * len(random))
        results = results._replace(allowed=np.isfinite(rewards))
        refuse(np.isneginf(rewards.reshape(shape).max(axis=1)), points, "No action is allowed")
        if self.is_explicit:
            return Period(
                rewards.reshape(shape), sparse.csr_array(weights.reshape(-1, self.grid.size))
            )
        moves, beyond = zip(
            *(self._shared(g, results, arrays, shape) for g in self.groups), strict=True
        )
        move = joint(self.carried, self.groups, moves)
        if all(each is None for each in beyond):
            return Period(rewards.reshape(shape), move)
        extended = [m if b is None else m + b for m, b in zip(moves, beyond, strict=True)]
        added = joint(self.carried, self.groups, extended) - move
        return Period(rewards.reshape(shape), move, beyond=added)

    def chances_along(self, shocks: frozenset[int], dimensions: int) -> Floats:
        chances = np.ones((1,) * dimensions)
        for number in shocks:
            shape = [-1 if axis == number + 2 else 1 for axis in range(dimensions)]
            chances = chances * self.parts.shocks[number].chances.reshape(shape)
        return chances

    def _shared(
        self, group: ShockGroup, results: Results, arrays: Points, shape: tuple[int, int]
    ) -> tuple[sparse.csr_array, sparse.csr_array | None]:
        """Return the chance of each of a group's nodes, and what extending the grid adds."""
        chances = self.chances_along(group.shocks, results.reward.ndim)
        places = []
        for each in group.states:
            values = each.on_axis(results.following[each.name])
            if not shocks_of(values) <= group.shocks or values.shape[1] > shape[1]:
                raise InputError(f"step must compute {each.name!r} in the same way at every state.")
            if not np.isfinite(values).all():
                cause = "is NaN or infinite" if each.is_number else "is not one of its labels"
                refuse(
                    results.allowed & ~np.isfinite(values), arrays, f"step's {each.name!r} {cause}"
                )
                values = np.where(np.isfinite(values), values, each.axis[0])
            full = np.broadcast_to(values, shape + chances.shape[2:])
            places.append(full.reshape(-1, chances.size))
        move = group.grid.shares(chances.ravel(), tuple(places))
        if self.problem.edge == "clamp" or group.grid.holds(tuple(places)):
            return move, None
        return move, group.grid.shares(chances.ravel(), tuple(places), extend=True) - move


def too_large(model: Model, need: str, limit: int, cure: str = "") -> InputError:
    return InputError(
        f"The problem is too large: {count(model.states):,} states and "
        f"{count(model.parts.actions):,} actions need {need}, and the limit is {limit:,}. "
        f"Use {cure}coarser grids, fewer actions, or fewer nodes or draws."
    )
