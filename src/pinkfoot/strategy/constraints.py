"""Quota constraints: a multi-year cycle, a cap on the yearly change, or a penalty for it.

A period is one cycle of k years. Its quota a is set in the first May and earns the mean of the k
yearly rewards. With a cap or a penalty the quota in force, q, joins the state:

    (Tv)(s, q) = Σ_e p(e) · max_{|a - q| ≤ cap} [ r_k(e, s, a) - cost(a - q) / k + E v(s_k, a) ].

The population's move does not depend on q, so the yearly problem's transition factors serve.
A quota that cannot be withdrawn needs the restarts of problem.py.

In an emergency, a later year of the cycle takes another action than a. The rule for that is fixed,
and a is chosen knowing it.
"""

from copy import copy
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.decisions.solver import Expectation
from pinkfoot.decisions.transitions import along_axes
from pinkfoot.strategy.problem import HORIZON_YEARS, GridProblem, with_restart

PENALTY_BIRDS = 10_000
# A closure lasts for one season. A revised quota stands until the cycle ends, or is revised again.
Emergency = Literal["closure", "revision"]


@dataclass(frozen=True)
class QuotaConstraints:
    """How a quota binds later years. `penalty` is the cost of a change of PENALTY_BIRDS."""

    cycle: int = 1
    cap: float | None = None
    penalty: float | None = None
    horizon: float = HORIZON_YEARS
    emergency: Emergency | None = None

    @property
    def remembers(self) -> bool:
        """Whether the quota in force bears on the next."""
        return self.cap is not None or self.penalty is not None

    def years_back(self, year: int) -> int:
        """Say how long ago the quota that binds `year` was issued, or 0 if none does."""
        into_cycle = year % self.cycle
        return into_cycle if self.emergency == "closure" else int(into_cycle > 0 or self.remembers)

    @property
    def continuing(self) -> float:
        """The chance that a cycle ends without a restart."""
        return (1 - 1 / self.horizon) ** self.cycle

    def allows(self, change: Floats) -> np.typing.NDArray[np.bool_]:
        return np.abs(change) <= (np.inf if self.cap is None else self.cap)

    def cost(self, change: Floats) -> Floats:
        """Return the quadratic penalty for a change of the quota, spread over a cycle's years."""
        return (self.penalty or 0) * (change / PENALTY_BIRDS) ** 2 / self.cycle

    def choices(self, quotas: Floats) -> Integers:
        """Return the quotas open from each quota in force, by number; short rows repeat one."""
        if not self.remembers:
            return np.arange(len(quotas))[None]
        allowed = self.allows(quotas - quotas[:, None])
        steps = np.minimum(np.arange(allowed.sum(1).max()), allowed.sum(1)[:, None] - 1)
        return np.asarray(allowed.argmax(1)[:, None] + steps)


YEARLY = QuotaConstraints()


class HeldQuota:
    """A year's transition that carries its quota along. Values are flat, [grid state, quota]."""

    def __init__(self, yearly: GridProblem) -> None:
        self.grid, self.shape = yearly.grid, yearly.rewards.shape
        self.probabilities = yearly.shock_probabilities
        quotas = self.shape[-1]
        self.kernels = (*(kernel.toarray() for kernel in yearly.kernels), sparse.eye_array(quotas))
        self.moves = [_keeping_quota(move, quotas) for move in yearly.moves]
        self._plain_moves = yearly.moves
        # The action of a cycle's later years, indexed like the rewards, and their mean move.
        self.later = np.broadcast_to(np.arange(quotas), self.shape)
        self.mean_move = self._mean(self.moves)

    def _mean(self, moves: list[sparse.csr_array]) -> sparse.csr_array:
        return sum(p * move for p, move in zip(self.probabilities, moves, strict=True))

    def with_emergencies(self, later: Integers, emergency: Emergency) -> "HeldQuota":
        """Return the transition in which later years take these actions."""
        _, states, quotas = self.shape
        rows = (np.arange(states)[:, None] * quotas + later).reshape(len(later), -1)
        if emergency == "closure":
            pairs = zip(self._plain_moves, rows, strict=True)
            moves = [_keeping_quota(move[each], quotas) for move, each in pairs]
        else:
            moves = [move[each] for move, each in zip(self.moves, rows, strict=True)]
        held = copy(self)
        held.later, held.mean_move = later, self._mean(moves)
        return held

    def before_noise(self, values: Floats, years: int, rewards: Floats | float = 0.0) -> Floats:
        """Return the value of a state before its noise, with `years` more of the quota to come."""
        values = along_axes(self.kernels, values)
        for _ in range(years):
            values = along_axes(self.kernels, self.mean_move @ values + rewards)
        return values

    def first_year(self, values: Floats) -> Floats:
        """Return the expectation of values before noise, indexed [shock, grid state, quota]."""
        return np.stack([move @ values for move in self.moves]).reshape(self.shape)


def _keeping_quota(move: sparse.csr_array, quotas: int) -> sparse.csr_array:
    rows = move.shape[0]
    quota = np.repeat(np.arange(rows, dtype=np.int32) % quotas, np.diff(move.indptr))
    parts = (move.data.copy(), move.indices * quotas + quota, move.indptr.copy())
    kept = sparse.csr_array(parts, shape=(rows, rows))
    kept.sum_duplicates()
    return kept


class CommittedProblem:
    """The constrained problem for the solver. A state is a grid state and a row of `choices`."""

    def __init__(
        self, held: HeldQuota, rewards: Floats, quotas: Floats, constraints: QuotaConstraints
    ) -> None:
        self.held, self.constraints, self.choices = held, constraints, constraints.choices(quotas)
        self.shock_probabilities = held.probabilities
        later = np.take_along_axis(rewards, held.later, axis=-1)
        mean_rewards = np.tensordot(held.probabilities, later, 1).ravel()
        nothing = np.zeros_like(mean_rewards)
        self.later_rewards = held.before_noise(nothing, constraints.cycle - 1, mean_rewards)
        self.cycle_rewards = (rewards + held.first_year(self.later_rewards)) / constraints.cycle
        self.rewards = self.by_choice(self.cycle_rewards)
        if constraints.penalty:
            cost = constraints.cost(quotas[self.choices] - quotas[:, None])
            self.rewards -= np.tile(cost, (held.grid.size, 1))

    def by_choice(self, by_quota: Floats) -> Floats:
        """Turn [shock, grid state, quota] into the solver's [shock, state, action]."""
        chosen = by_quota.take(self.choices.ravel(), axis=-1)
        return chosen.reshape(len(chosen), -1, self.choices.shape[1])

    def before_noise(self, values: Floats) -> Floats:
        """Return the value that follows the cycle, seen from the end of its first move."""
        _, states, quotas = self.held.shape
        values = with_restart(values, self.constraints.continuing)
        spread = np.broadcast_to(values.reshape(states, -1), (states, quotas))
        return self.held.before_noise(spread.ravel(), self.constraints.cycle - 1)

    def expect(self, values: Floats) -> Floats:
        return self.by_choice(self.held.first_year(self.before_noise(values)))

    def quota_numbers(self, policy: Integers) -> Integers:
        """Return the policy's quotas by number, indexed [shock, grid state, quota in force]."""
        rows = len(self.choices)
        return np.asarray(self.choices[np.arange(rows), policy.reshape(len(policy), -1, rows)])

    def under(self, policy: Integers) -> Expectation:
        _, states, quotas = self.held.shape
        rows = np.arange(states)[:, None] * quotas + self.quota_numbers(policy)
        chosen = zip(self.shock_probabilities, self.held.moves, rows, strict=True)
        first_move = sum(p * move[each.ravel()] for p, move, each in chosen)
        return lambda values: np.asarray(first_move @ self.before_noise(values))
