"""The best discounted reward, over an infinite or a finite horizon (Puterman 1994, chs 4 and 6).

With the discount β, and the notation of solver.py:

    v(s) = Σ_e p(e) · max_a [ r(e, s, a) + β · E v(s' | e, s, a) ].

An infinite horizon is solved by policy iteration. Each policy's value is the solution of a linear
system, so a discount of 0.99999 takes no more rounds than one of 0.9. It stops when no action is
better than the policy's own by more than the tie margin. A finite horizon is solved backwards.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.decisions import solver
from pinkfoot.decisions.solver import Solution, best_action, reward_scale, taken
from pinkfoot.decisions.transitions import Transitions

_MOST_ROUNDS, _MOST_FINE_ROUNDS = 200, 15
_LARGEST_DENSE = 1200  # states
_GROWTH_PERIODS = (200, 2_000, 20_000)
_TIE = 1e-10  # of the rewards' scale


def solve_discounted(process: Transitions, discount: float) -> Solution:
    margin = _TIE * reward_scale(process.rewards)
    policy, values = process.rewards.argmax(axis=-1), np.zeros(process.rewards.shape[1])
    fine_rounds = 0
    # Without noise, news of a better action may spread by only one state a round.
    rounds = _MOST_ROUNDS + (0 if process.is_extended else len(values))
    for improvement in range(1, rounds + 1):
        values = discounted_value(process, policy, discount, values)
        action_values = process.rewards + discount * process.expect(values)
        shortfall = solver.lowest_tied(action_values, margin) - taken(action_values, policy)
        # A lead within the largest value's rounding may be noise, which would go round for ever.
        fine_rounds += shortfall.max() <= solver.ROUNDING * np.abs(values).max()
        if shortfall.max() <= 0 or fine_rounds > _MOST_FINE_ROUNDS:
            _check_bounded(process, policy, discount)
            best = best_action(action_values, margin)
            return Solution(best, 0 * values, values, margin, improvement)
        policy = np.where(shortfall > 0, action_values.argmax(axis=-1), policy)
    raise ConvergenceError(f"The strategy did not converge in {rounds} rounds.")


def _check_bounded(process: Transitions, policy: Integers, discount: float) -> None:
    """Refuse growth past the edge that outruns the discount, though the equations have a root."""
    if not discount or not process.is_extended:
        return
    chain, growth, before = process.chain(policy), list[float](), np.inf
    values = np.random.default_rng(0).random(process.rewards.shape[1])
    for periods in _GROWTH_PERIODS:
        while len(growth) < periods:
            values = chain.expect(values)
            growth.append(np.abs(values).max())
            values /= growth[-1]
        rate = np.log(growth[periods // 2 :]).mean()
        if rate <= -np.log(discount):
            return
        # A steady drift looks like growth too, but at a rate that keeps falling.
        if 2 * rate > before:
            raise ConvergenceError("The values grow without bound past the grid's edge.")
        before = rate


def discounted_value(
    process: Transitions, policy: Integers, discount: float, guess: Floats | None = None
) -> Floats:
    """Return each grid state's value if the policy is followed for ever."""
    assert not process.kernels
    rewards = process.shock_probabilities @ taken(process.rewards, policy)
    system = sparse.eye_array(len(rewards), format="csr") - discount * process.chain(policy).move
    if len(rewards) <= _LARGEST_DENSE:
        return np.asarray(np.linalg.solve(system.toarray(), rewards))
    # The values are about this many times the rewards, and the rounding error with them.
    tolerance = 1e-14 / (1 - discount)
    values, failed = linalg.gmres(system, rewards, guess, rtol=tolerance, restart=150, maxiter=8)
    return np.asarray(linalg.spsolve(system.tocsc(), rewards) if failed else values)


def solve_finite(
    process: Transitions, discount: float, horizon: int, last_values: Floats
) -> list[Solution]:
    """Return a solution for each period. Its `values` are those of the period after it."""
    margin, values, solutions = _TIE * reward_scale(process.rewards), last_values, []
    for _ in range(horizon):
        action_values = process.rewards + discount * process.expect(values)
        policy = best_action(action_values, margin)
        solutions.append(Solution(policy, 0 * values, values, margin, 1))
        values = process.shock_probabilities @ action_values.max(axis=-1)
    return solutions[::-1]
