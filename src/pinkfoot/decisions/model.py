"""One model of a problem: its functions turned into rewards and transition probabilities.

The shapes of the functions' results show what each next state depends on. Next states with no shock
in common are independent, so each such group is interpolated on a small grid of its own. A state
that depends only on its own shocks is exogenous, and stays out of the move.
"""

import math
from collections.abc import Collection, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import plural
from pinkfoot.decisions import evaluation
from pinkfoot.decisions.evaluation import Evaluation, refuse
from pinkfoot.decisions.grid import Grid
from pinkfoot.decisions.problem import Problem, specification
from pinkfoot.decisions.transitions import MAX_ENTRIES, Period, stacked
from pinkfoot.decisions.variables import Array, Points, Variable, combinations, count, subset

# Outcomes to compute in all, which takes a minute or two, and at a time.
MAX_OUTCOMES, _CHUNK = 2_000_000_000, 2_000_000
MAX_SITUATIONS = MAX_ENTRIES // 6
_STATES_SAMPLED = 12


class ShockGroup(NamedTuple):
    """Next states that share shocks, with the numbers of those shocks."""

    states: tuple[Variable, ...]
    shocks: frozenset[int]

    @property
    def grid(self) -> Grid:
        return Grid(tuple(each.axis for each in self.states))


def shocks_of(result: Array) -> frozenset[int]:
    return frozenset(number for number, length in enumerate(result.shape[2:]) if length > 1)


def groups_of(states: tuple[Variable, ...], at_ends: Evaluation) -> list[ShockGroup]:
    groups: list[ShockGroup] = []
    for state in states:
        shocks = shocks_of(at_ends.next_states[state.name])
        linked = [group for group in groups if group.shocks & shocks]
        members = {state, *(each for group in linked for each in group.states)}
        groups = [group for group in groups if group not in linked]
        shocks = shocks.union(*(group.shocks for group in linked))
        groups.append(ShockGroup(tuple(each for each in states if each in members), shocks))
    return groups


def joint(
    states: Sequence[Variable], groups: Sequence[ShockGroup], moves: Sequence[sparse.csr_array]
) -> sparse.csr_array:
    """Return the chance of each node of the `states`, from each group's chances of its own."""
    numbers = np.arange(count(states), dtype=np.int32).reshape([len(s.values) for s in states])
    placed = []
    for group, move in zip(groups, moves, strict=True):
        own = tuple(slice(None) if each in group.states else 0 for each in states)
        parts = (move.data, numbers[own].ravel()[move.indices], move.indptr)
        placed.append(sparse.csr_array(parts, shape=(move.shape[0], numbers.size)))
    return reduce(_row_products, placed)


def _row_products(left: sparse.csr_array, right: sparse.csr_array) -> sparse.csr_array:
    """Pair every entry of a row with every entry of the other's, adding their columns."""
    repeated = right[left.tocoo(copy=False).row]
    times = np.diff(repeated.indptr)
    data = repeated.data * np.repeat(left.data, times)
    columns = repeated.indices + np.repeat(left.indices, times)
    return sparse.csr_array((data, columns, repeated.indptr[left.indptr]), shape=left.shape)


class Model:
    """A problem on its grid, with its states split into `exogenous` and `endogenous` ones."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.spec = problem, specification(problem)
        self.states, self.is_explicit = self.spec.states, problem.chance is not None
        self.situations = count(self.states) * count(self.spec.actions)
        if self.situations > MAX_SITUATIONS:
            raise too_large(self, f"{self.situations:,} pairs of them", MAX_SITUATIONS)
        self.actions = combinations(self.spec.actions)
        self._random = evaluation.random_axes(self.spec)
        at_ends = self._at_ends = evaluation.probe(self.spec)
        self._all_groups = [] if self.is_explicit else groups_of(self.states, at_ends)
        sizes = [len(next(iter(axis.values()))) for axis in self._random]
        needs = [shocks_of(at_ends.reward), *(group.shocks for group in self._all_groups)]
        needs += [frozenset(range(len(sizes)))] if self.is_explicit else []
        self._outcomes = max(math.prod(sizes[number] for number in each) for each in needs)
        if self.situations * self._outcomes > MAX_OUTCOMES:
            raise too_large(self, f"{self.situations * self._outcomes:,} outcomes", MAX_OUTCOMES)
        if (at_once := count(self.spec.actions) * self._outcomes) > 10 * _CHUNK:
            raise too_large(self, f"{at_once:,} outcomes for each state", 10 * _CHUNK)
        self.exogenous_groups = self._find_exogenous(at_ends)
        self.factor(self.exogenous_groups)

    def check_unchanged(self) -> None:
        """Refuse functions that read a variable which has changed since the model was made."""
        now = evaluation.at_the_ends(self.spec)
        if evaluation.differing_function(self.spec, self._at_ends, now):
            raise InputError(
                "The problem's functions give other results than when it was solved. They read a "
                "variable that has changed since, as in a loop. Build each problem in a function."
            )

    def _find_exogenous(self, at_ends: Evaluation) -> dict[ShockGroup, Floats]:
        """Return the groups that depend on no state or action, with the chance of each node."""
        found = {}
        for group in self._all_groups:
            if all(at_ends.next_states[each.name].shape[:2] == (1, 1) for each in group.states):
                arrays = self.arrays(combinations(self.states, np.zeros(1, dtype=int)))
                results = evaluation.evaluate(self.spec, arrays)
                results = results._replace(allowed=np.ones((1,) * results.allowed.ndim, bool))
                move, extrapolation = self._group_move(group, results, arrays, (1, 1))
                if extrapolation is None:
                    found[group] = move.toarray()[0]
        return found

    def factor(self, groups: Collection[ShockGroup]) -> None:
        """Choose which of the exogenous groups stay out of the move."""
        kept = [*groups][: len(self._all_groups) - 1]
        self.groups = [group for group in self._all_groups if group not in kept]
        self.exogenous = tuple(each for group in kept for each in group.states)
        self.endogenous = tuple(each for each in self.states if each not in self.exogenous)
        self.chances: Floats = np.ones(1)
        for group in kept:
            self.chances = np.outer(self.chances, self.exogenous_groups[group]).ravel()
        self.grid = Grid(tuple(each.axis for each in self.endogenous))

    def entries(self) -> int:
        """Estimate the size of the transition from a few states."""
        numbers = np.unique(np.linspace(0, count(self.states) - 1, _STATES_SAMPLED).astype(int))
        reached = [min(self._outcomes * 2 ** len(g.states), g.grid.size) for g in self.groups]
        widest = math.prod(reached)
        if widest * count(self.spec.actions) > MAX_ENTRIES // _STATES_SAMPLED:
            return self.situations * widest
        move = self.period(combinations(self.states, numbers)).move
        return int(self.situations * (3 + move.nnz / move.shape[0]))

    def periods(self) -> list[Period]:
        """Return the period on the whole grid for each value of the exogenous states."""
        endogenous = combinations(self.endogenous)
        return [
            self.period(endogenous | combinations(self.exogenous, np.full(self.grid.size, number)))
            for number in range(len(self.chances))
        ]

    def last_values(self) -> Floats:
        """Return each endogenous state's terminal value, after the last period."""
        if (terminal := self.spec.functions.get("terminal")) is None:
            return np.zeros(self.grid.size)
        points = combinations((*self.exogenous, *self.endogenous))
        shape = (count(self.states),)
        values = np.broadcast_to(terminal.shaped(terminal(points), shape), shape).astype(float)
        refuse(~np.isfinite(values), points, "terminal is NaN or infinite")
        for end in (0, -1):
            alone = terminal.shaped(terminal(subset(points, [end])), (1,))
            if not np.isclose(alone, values[end], rtol=1e-9).all():
                raise evaluation.not_elementwise("terminal")
        return np.asarray(self.chances @ values.reshape(len(self.chances), -1))

    def period(self, points: Points) -> Period:
        """Return the rewards and transitions of every action at any states."""
        return self._between_nodes(points) if self.is_explicit else self._in_chunks(points)

    def interpolation(self, points: Points) -> sparse.csr_array:
        """Return the weights of the grid's nodes, with a row for each of the points."""
        places = tuple(each.on_axis(points[each.name]) for each in self.endogenous)
        return self.grid.interpolation([(1.0, places)])

    def _between_nodes(self, points: Points) -> Period:
        """Interpolate the nodes' periods, since `chance` may look its states up in a table."""
        shares = self.interpolation(points)
        shares.eliminate_zeros()
        nodes = np.unique(shares.indices)
        at_nodes, shares = self._in_chunks(combinations(self.states, nodes)), shares[:, nodes]
        by_action = sparse.kron(shares, sparse.eye_array(at_nodes.rewards.shape[1]), format="csr")
        return Period(shares @ at_nodes.rewards, by_action @ at_nodes.move)

    def _in_chunks(self, points: Points) -> Period:
        return stacked([*map(self._chunk, self._split(points))])

    def _split(self, points: Points) -> list[Points]:
        size = max(_CHUNK // (self._outcomes * count(self.spec.actions)), 1)
        starts = range(0, len(points[self.states[0].name]), size)
        return [subset(points, slice(at, at + size)) for at in starts]

    def is_discrete(self, state: Variable) -> bool:
        """Say whether a state only ever takes its listed values, and so is no grid."""
        if self.is_explicit or not state.is_number:
            return True
        for points in self._split(combinations(self.states)):
            results = evaluation.evaluate(self.spec, self.arrays(points))
            is_listed = np.isin(results.next_states[state.name], state.values)
            if (results.allowed & np.isfinite(results.reward) & ~is_listed).any():
                return False
        return True

    def arrays(self, points: Points) -> Points:
        """Return the functions' arguments at these states, for every action and shock."""
        return evaluation.spread([points, self.actions, *self._random])

    def _chunk(self, points: Points) -> Period:
        arrays = self.arrays(points)
        shape = (len(points[self.states[0].name]), count(self.spec.actions))
        results = evaluation.evaluate(self.spec, arrays)
        random = tuple(range(2, results.reward.ndim))
        reward, allowed = results.reward, results.allowed
        if self.is_explicit:
            allowed = allowed & ~np.isneginf(reward).all(axis=random, keepdims=True)
            weights = evaluation.checked_chance(results.next_states["chance"], allowed, arrays)
        else:
            weights = self.chances_along(shocks_of(reward), reward.ndim)
        counts = allowed & (weights > 0)
        refuse(counts & ~(reward < np.inf), arrays, "reward is NaN or infinite")
        expected = (np.where(counts, reward, 0) * weights).sum(axis=random, keepdims=True)
        rewards = np.broadcast_to(np.where(allowed, expected, -np.inf), shape + (1,) * len(random))
        results = results._replace(allowed=np.isfinite(rewards))
        rewards = rewards.reshape(shape)
        refuse(np.isneginf(rewards.max(axis=1)), points, "No action is allowed")
        if self.is_explicit:
            return Period(rewards, sparse.csr_array(weights.reshape(-1, self.grid.size)))
        by_group = [self._group_move(group, results, arrays, shape) for group in self.groups]
        moves = [move for move, _ in by_group]
        move = joint(self.endogenous, self.groups, moves)
        if all(extra is None for _, extra in by_group):
            return Period(rewards, move)
        extended = [own if extra is None else own + extra for own, extra in by_group]
        added = joint(self.endogenous, self.groups, extended) - move
        return Period(rewards, move, extrapolation=added)

    def chances_along(self, shocks: frozenset[int], dimensions: int) -> Floats:
        chances = np.ones((1,) * dimensions)
        for number in shocks:
            shape = [-1 if axis == number + 2 else 1 for axis in range(dimensions)]
            chances = chances * self.spec.shocks[number].chances.reshape(shape)
        return chances

    def _group_move(
        self, group: ShockGroup, results: Evaluation, arrays: Points, shape: tuple[int, int]
    ) -> tuple[sparse.csr_array, sparse.csr_array | None]:
        """Return the chance of each of a group's nodes, and what extrapolation adds."""
        chances = self.chances_along(group.shocks, results.reward.ndim)
        places = []
        for each in group.states:
            values = each.on_axis(results.next_states[each.name])
            if not shocks_of(values) <= group.shocks or values.shape[1] > shape[1]:
                raise InputError(f"step must compute {each.name!r} in the same way at every state.")
            if not np.isfinite(values).all():
                cause = "is NaN or infinite" if each.is_number else "is not one of its labels"
                faulty = results.allowed & ~np.isfinite(values)
                refuse(faulty, arrays, f"step's {each.name!r} {cause}")
                values = np.where(np.isfinite(values), values, each.axis[0])
            full = np.broadcast_to(values, shape + chances.shape[2:])
            places.append(full.reshape(-1, chances.size))
        move = group.grid.shares(chances.ravel(), tuple(places))
        if self.problem.edge == "clamp" or group.grid.holds(tuple(places)):
            return move, None
        return move, group.grid.shares(chances.ravel(), tuple(places), extend=True) - move


def too_large(model: Model, need: str, limit: int, cure: str = "") -> InputError:
    return InputError(
        f"The problem is too large: {plural(count(model.states), 'state')} and "
        f"{plural(count(model.spec.actions), 'action')} need {need}, and the limit is {limit:,}. "
        f"Use {cure}coarser grids, fewer actions, or fewer nodes or draws."
    )
