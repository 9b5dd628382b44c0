"""Small decision problems with their whole transition array, for checking the solver."""

from dataclasses import dataclass

import numpy as np


@dataclass
class DenseChain:
    matrix: np.ndarray

    def expect(self, values):
        return self.matrix @ values

    def advance(self, distribution):
        return distribution @ self.matrix


@dataclass
class DenseProblem:
    rewards: np.ndarray  # [shock, state, action]
    transitions: np.ndarray  # [shock, state, action, next state]
    shock_probabilities: np.ndarray

    @classmethod
    def without_shocks(cls, rewards, transitions):
        return cls(np.array([rewards], float), np.array([transitions], float), np.ones(1))

    def expect(self, values):
        return self.transitions @ values

    def under(self, policy):
        return self.chain(policy).expect

    def chain(self, policy):
        chosen = np.take_along_axis(self.transitions, policy[..., None, None], axis=2)[:, :, 0]
        return DenseChain(np.tensordot(self.shock_probabilities, chosen, 1))
