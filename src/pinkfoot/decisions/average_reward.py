"""The best average reward of any problem, periodic and multichain ones included.

The sweeps of solver.py solve most problems soonest. But they take too long to even out a long
cycle, or to let a slightly better gain outweigh a windfall. There a vanishing discount β (Puterman
1994, section 10.1) carries the values v about 1 / (1 - β) periods ahead at once, to v + u:

    u(s) = Σ_e p(e) · max_a [ r(e, s, a) + E v(s') - v(s) + β · E u(s') ].

The discount only finds the values. They must still pass the undiscounted stopping rule.
"""

import contextlib
import copy
from functools import partial

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.decisions import solver
from pinkfoot.decisions.discounting import solve_discounted
from pinkfoot.decisions.solver import Solution
from pinkfoot.decisions.transitions import Transitions

_LARGEST_DRIFT = 1e-5
# Further ahead than this, the values' rounding would hide the differences between actions.
_PERIODS_AHEAD = (1e5, 1e5, 1e5, 1e6, 1e6, 1e7)
_ROUNDS_BETWEEN = 8


def solve_average(process: Transitions) -> Solution:
    """Return the policy with the best gain in every state, or raise ConvergenceError."""
    scale = solver.reward_scale(process.rewards)
    sweep = partial(solver.solve, process, scale=scale, slack=_LARGEST_DRIFT)
    with contextlib.suppress(ConvergenceError):
        if _is_final(process, solution := sweep(), scale):
            return solution
    values = np.zeros(process.rewards.shape[1])
    for periods in _PERIODS_AHEAD:
        values = _ahead(process, values, periods)
        with contextlib.suppress(ConvergenceError):
            solution = sweep(start=values, max_improvements=_ROUNDS_BETWEEN)
            if _is_final(process, solution, scale):
                return solution
    return sweep(start=values)


def _is_final(process: Transitions, solution: Solution, scale: float) -> bool:
    """Say whether the policy keeps its gain, or loses it only to a remote risk."""
    change = process.under(solution.policy)(solution.gain) - solution.gain
    if solution.drift:
        # A risk moves the gain one way. A cycle moves it both ways, and a missed action not at all.
        net = abs(change.max() + change.min())
        return bool(net > np.abs(change).max() / 2 + solver.ROUNDING * scale)
    # The tie rule can pick an action that is as good so far, but has a lower gain.
    return bool((change >= -solution.tie_margin - solver.ROUNDING * np.abs(solution.values)).all())


def _ahead(process: Transitions, values: Floats, periods: float) -> Floats:
    advantages = process.rewards + process.expect(values) - values[:, None]
    relative = copy.copy(process)
    # Without the best gain, the best states' values stay small and keep their precision.
    relative.rewards = advantages - (process.shock_probabilities @ advantages.max(axis=-1)).max()
    values = values + solve_discounted(relative, 1 - 1 / periods).values
    return np.asarray(values - values.max())
