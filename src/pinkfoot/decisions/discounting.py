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

from pinkfoot.arrays import Floats, Integers
from pinkfoot.decisions.solver import Solution, best_action, reward_scale, taken
from pinkfoot.decisions.transitions import Transitions
from pinkfoot.errors import ConvergenceError

_MOST_ROUNDS = 200
_LARGEST_DENSE = 1200  # states
# A steady drift looks like growth of up to 0.7% over so many periods.
_GROWTH_PERIODS, _SURE_GROWTH = 200, 1.008
# Of the largest reward and of the largest value: a little over their rounding error.
_TIE_OF_REWARD, _TIE_OF_VALUE = 1e-10, 1e-12


def _margin(scale: float, values: Floats) -> float:
    return _TIE_OF_REWARD * scale + _TIE_OF_VALUE * float(np.abs(values).max())


def solve_discounted(problem: Transitions, discount: float) -> Solution:
    scale = reward_scale(problem.rewards)
    policy, values = problem.rewards.argmax(axis=-1), np.zeros(problem.rewards.shape[1])
    for improvement in range(1, _MOST_ROUNDS + 1):
        values = discounted_value(problem, policy, discount, values)
        action_values = problem.rewards + discount * problem.expect(values)
        margin = _margin(scale, values)
        is_beaten = action_values.max(axis=-1) > taken(action_values, policy) + margin
        if not is_beaten.any():
            _check_bounded(problem, policy, discount)
            return Solution(
                best_action(action_values, margin), 0 * values, values, margin, improvement
            )
        policy = np.where(is_beaten, action_values.argmax(axis=-1), policy)
    raise ConvergenceError(f"The strategy did not converge in {_MOST_ROUNDS} rounds.")


def _check_bounded(problem: Transitions, policy: Integers, discount: float) -> None:
    """Past an extended edge, growth can outrun the discount. The equations still have a root."""
    if all(period.beyond is None for period in problem.periods):
        return
    chain, growth = problem.chain(policy), []
    values = np.random.default_rng(0).random(problem.rewards.shape[1])
    for _ in range(_GROWTH_PERIODS):
        values = chain.expect(values)
        growth.append(np.abs(values).max())
        values /= growth[-1]
    rate = np.exp(np.log(growth[_GROWTH_PERIODS // 2 :]).mean())
    if rate > max(1 / discount if discount else np.inf, _SURE_GROWTH):
        raise ConvergenceError("The values grow without bound past the grid's edge.")


def discounted_value(
    problem: Transitions, policy: Integers, discount: float, guess: Floats | None = None
) -> Floats:
    """Return each grid state's value if the policy is followed for ever."""
    assert not problem.kernels
    rewards = problem.shock_probabilities @ taken(problem.rewards, policy)
    system = sparse.eye_array(len(rewards), format="csr") - discount * problem.chain(policy).move
    if len(rewards) <= _LARGEST_DENSE:
        return np.asarray(np.linalg.solve(system.toarray(), rewards))
    # The values are about this many times the rewards, and the rounding error with them.
    tolerance = 1e-14 / (1 - discount)
    values, failed = linalg.gmres(system, rewards, guess, rtol=tolerance, restart=150, maxiter=8)
    return np.asarray(linalg.spsolve(system.tocsc(), rewards) if failed else values)


def solve_finite(
    problem: Transitions, discount: float, horizon: int, last_values: Floats
) -> list[Solution]:
    """Return a solution for each period. Its `values` are those of the period after it."""
    scale, values, solutions = reward_scale(problem.rewards), last_values, []
    for _ in range(horizon):
        action_values = problem.rewards + discount * problem.expect(values)
        margin = _margin(scale, values)
        solutions.append(
            Solution(best_action(action_values, margin), 0 * values, values, margin, 1)
        )
        values = problem.shock_probabilities @ action_values.max(axis=-1)
    return solutions[::-1]
