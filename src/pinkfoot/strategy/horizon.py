"""A horizon of about a century, for problems in which control can be lost for good.

That happens sooner or later, if only after millennia, under heavy-tailed chance or a quota that
cannot be withdrawn. An endless horizon would then weigh little else. So each year the problem
restarts from a random state with probability 1 / horizon, which chooses as discounting does.
"""

from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.decisions.solver import Chain, MarkovProblem

HORIZON_YEARS = 100
CONTINUING = 1 - 1 / HORIZON_YEARS


def with_restart(values: Floats, continuing: float = CONTINUING) -> Floats:
    return np.asarray(continuing * values + (1 - continuing) * values.mean())


@dataclass(frozen=True)
class RestartingChain:
    endless: Chain

    def expect(self, values: Floats) -> Floats:
        return self.endless.expect(with_restart(values))

    def advance(self, distribution: Floats) -> Floats:
        return with_restart(self.endless.advance(distribution))


class Restarting:
    """A yearly problem with that horizon."""

    def __init__(self, endless: MarkovProblem) -> None:
        self.endless = endless
        self.shock_probabilities, self.rewards = endless.shock_probabilities, endless.rewards

    def expect(self, values: Floats) -> Floats:
        return self.endless.expect(with_restart(values))

    def chain(self, policy: Integers) -> RestartingChain:
        return RestartingChain(self.endless.chain(policy))
