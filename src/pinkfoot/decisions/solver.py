"""Stochastic dynamic programming for the best average reward over an infinite horizon.

A situation is a state s and a shock e. The shock is seen before the action a is chosen, and is
drawn afresh each period with probability p(e), so values need only be kept for states:

    (Tv)(s) = Σ_e p(e) · max_a [ r(e, s, a) + E v(s' | e, s, a) ].

The method is modified policy iteration without discounting (Puterman 1994, chapters 8 and 9).

Stopping rule. With g = Tv - v, the pair (g, v) meets the second optimality equation by
construction. The solver stops when it meets the first as well, in every state and to within
`tolerance` times the `scale`: the expected g next period equals g now, under the greedy
policy and under the best policy for g. The gain g may differ between states, so an absorbing
state such as extinction needs no special treatment. But a tiny, unavoidable chance of reaching it
makes g sink for ever. With `slack`, a fall that is steady and that small is accepted as `drift`.

Tie rule. Actions whose values are within TIE times the `scale` of the best, rounding aside, are
tied. The one with the lowest tie cost wins, and after that the first.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.decisions.transitions import GridChain, Transitions

TOLERANCE = 1e-9
TIE = 1e-7
# A tenth of each step stays put, or a periodic chain would never settle.
_DAMPING = 0.9
# A residual that has not halved in so many rounds of the most sweeps is steady.
_MOST_SWEEPS, _STEADY_ROUNDS = 1000, 5
_KRYLOV_STEPS = 20  # about what solving for a policy's values costs, in sweeps
# A little over the rounding error of a value.
ROUNDING = 1e-12


# From each state's value next period to its expectation now, under one policy.
Expectation = Callable[[Floats], Floats]


class MarkovProblem(Protocol):
    """A Markov decision problem. It need never hold its transition matrix."""

    shock_probabilities: Floats
    rewards: Floats  # indexed [shock, state, action]

    def expect(self, values: Floats) -> Floats:
        """Return a new array of next period's expected value, indexed like the rewards."""

    def under(self, policy: Integers) -> Expectation:
        """Return the expectation under a policy indexed [shock, state]."""


@dataclass(frozen=True)
class Solution:
    """The policy [shock, state], and each state's average reward and relative value."""

    policy: Integers
    gain: Floats
    values: Floats
    tie_margin: float
    improvements: int
    drift: float = 0.0


def solve(
    problem: MarkovProblem,
    tie_cost: Floats | None = None,
    tolerance: float = TOLERANCE,
    max_improvements: int = 200,
    scale: float | None = None,
    slack: float = 0.0,
    is_ergodic: bool = False,
    start: Floats | None = None,
) -> Solution:
    """Return the best policy, or raise ConvergenceError. `scale` defaults to the largest reward.

    A problem that `is_ergodic` under every policy is solved sooner, by the same stopping rule.
    `start` has the values to begin from.
    """
    rewards, shocks = problem.rewards, problem.shock_probabilities
    allowed = np.isfinite(rewards)
    if not (allowed.all() or (np.isneginf(rewards[~allowed]).all() and allowed.any(axis=-1).all())):
        raise ValueError("every reward must be finite, or -inf for some forbidden actions")
    scale = scale or float(np.abs(rewards[allowed]).max()) or 1.0
    values = np.zeros(rewards.shape[1]) if start is None else start
    action_values = rewards if start is None else rewards + problem.expect(start)
    greedy, residuals = None, list[float]()
    for improvement in range(1, max_improvements + 1):
        before, greedy = greedy, action_values.argmax(axis=-1)
        gain = shocks @ taken(action_values, greedy) - values
        if before is None or (before != greedy).any():
            expect = problem.under(greedy)
        # Early policies are soon replaced; later ones deserve a closer evaluation.
        sweeps = min(5 * 2**improvement, _MOST_SWEEPS)
        noise = ROUNDING * np.abs(values)
        residual = (np.abs(expect(gain) - gain) - noise).max()
        residuals += [residual] * (sweeps == _MOST_SWEEPS)
        is_steady = len(residuals) > _STEADY_ROUNDS and 2 * residual > residuals[-_STEADY_ROUNDS]
        limit = max(tolerance, slack * is_steady) * scale
        if residual <= limit:
            best = problem.expect(gain - noise).max(axis=-1, where=allowed, initial=-np.inf)
            residual = max(residual, (shocks @ best - gain - noise).max())
        if residual <= limit:
            policy = best_action(action_values, TIE * scale, tie_cost)
            drift = residual / scale if residual > tolerance * scale else 0.0
            return Solution(policy, gain, values, TIE * scale, improvement, drift)
        settled = tolerance * scale / 10
        is_worth_solving = is_ergodic and sweeps > _KRYLOV_STEPS
        exact = _limit(expect, values, gain, settled) if is_worth_solving else None
        values = _sweep(expect, values, gain, sweeps, settled) if exact is None else exact
        action_values = problem.expect(values)
        action_values += rewards
    raise ConvergenceError(
        f"The strategy did not converge in {max_improvements} rounds: the optimality equations "
        f"are still off by {residual / scale:.1e} of the largest reward, not {tolerance:.0e}."
    )


def reward_scale(rewards: Floats) -> float:
    """Return the size of the rewards that matter, which a huge penalty does not inflate."""
    best = rewards.max(axis=-1)
    if not best.any():
        return 1.0
    return max(float(best.max()), float(np.quantile(np.abs(best[best != 0]), 0.1)))


def _sweep(expect: Expectation, values: Floats, gain: Floats, times: int, settled: float) -> Floats:
    """Follow one policy. Each period's rise in value is the expectation of the one before."""
    values = values.copy()
    for _ in range(times):
        values += _DAMPING * gain
        change = expect(gain) - gain
        if np.abs(change).max() <= settled:
            break
        gain = gain + _DAMPING * change
    return np.asarray(values - values.max())


def _limit(expect: Expectation, values: Floats, gain: Floats, settled: float) -> Floats | None:
    """Return the limit of `_sweep` for an ergodic chain, or None if it is not found.

    The rise x in the values meets x - E x' + mean(x) = gain. Sweeps need a thousand steps for a
    chain that mixes slowly, and a Krylov method a few dozen.
    """
    from scipy.sparse.linalg import LinearOperator, bicgstab

    def left_side(rise: Floats) -> Floats:
        return np.asarray(rise - expect(rise) + rise.mean())

    system = LinearOperator((gain.size, gain.size), left_side, dtype=float)
    rise, failed = bicgstab(system, gain - gain.mean(), rtol=1e-3, atol=settled, maxiter=100)
    return None if failed else np.asarray(values + rise - (values + rise).max())


def lowest_tied(action_values: Floats, margin: float) -> Floats:
    """Each state allows for its own rounding, so that one huge value blurs no other state."""
    best = action_values.max(axis=-1)
    return np.asarray(best - margin - ROUNDING * np.abs(best))


def best_action(action_values: Floats, margin: float, tie_cost: Floats | None = None) -> Integers:
    """Apply the tie rule along the last axis."""
    tied = action_values >= lowest_tied(action_values, margin)[..., None]
    chosen = tied.argmax(-1) if tie_cost is None else np.where(tied, tie_cost, np.inf).argmin(-1)
    return np.asarray(chosen)


def taken(by_action: Floats, policy: Integers) -> Floats:
    """Pick the policy's action from the last axis."""
    return np.take_along_axis(by_action, policy[..., None], axis=-1)[..., 0]


def long_run_distribution(
    chain: GridChain, start: Floats, max_periods: int, tolerance: float = 1e-11
) -> tuple[Floats, bool]:
    """Return the share of time in each state, and whether it settled within the periods."""
    distribution = start
    for _ in range(max_periods):
        change = chain.advance(distribution) - distribution
        if np.abs(change).sum() <= tolerance:
            return distribution / distribution.sum(), True
        distribution = distribution + _DAMPING * change
    return distribution / distribution.sum(), False


def mean_reward(process: Transitions, policy: Integers, start: Floats, periods: int) -> float:
    """Return the exact expected mean reward over `periods`, from a distribution of states."""
    chain = process.chain(policy)
    reward = process.shock_probabilities @ taken(process.rewards, policy)
    total, scale = 0.0, np.abs(reward).max()
    for period in range(periods):
        total += float(start @ reward)
        following = chain.expect(reward)
        if np.abs(following - reward).max() <= ROUNDING * scale:
            return float((total + (periods - period - 1) * (start @ following)) / periods)
        reward = following
    return float(total / periods)
