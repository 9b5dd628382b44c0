"""Rock ptarmigan in East Iceland: how long should the season be?

The equations and parameters are those of Chapter_10_ptarmigan_MDPSolve.m in
github.com/FredJohnson00/Adaptive-Management, after Johnson & Nielsen (2024), Ecological Solutions
and Evidence 5:e12390. Birds are in thousands. Two models differ on what more days do to the bag.
"""

from collections.abc import Callable

import numpy as np
from scipy import stats

import pinkfoot

Array = np.ndarray
Rate = Callable[..., Array]

ADULT_SURVIVAL = stats.beta(21.86, 3.97)


def young(birds: Array, z: Array | float = 0.0) -> Array:
    return np.exp(1.7019 - 0.05372 * birds + z)


def model(share_shot: Rate) -> pinkfoot.Problem:
    def step(birds: Array, days: Array, z: Array, p: Array, q: Array) -> dict[str, Array]:
        return {"birds": birds * p * (1 - share_shot(days)) * (p + q * young(birds, z))}

    def reward(birds: Array, days: Array) -> Array:
        bag = birds * ADULT_SURVIVAL.mean() * (1 + young(birds)) * share_shot(days)
        return np.log(np.maximum(0.001, bag)) * np.minimum(1, birds / 12.7)

    return pinkfoot.Problem(
        states={"birds": np.arange(36)},
        actions={"days": np.arange(0, 46, 5)},
        shocks={"z": stats.norm(0, 0.1137), "p": ADULT_SURVIVAL, "q": stats.beta(4.33, 6.47)},
        step=step,
        reward=reward,
        discount=0.99,
        edge="extend",
    )


MODELS = {
    "steady": model(lambda days: days / (58.24 + days)),
    "early": model(lambda days: 0.27 * days / (1.43 + days)),
}

if __name__ == "__main__":
    strategy = pinkfoot.solve(MODELS, weights={"steady": 0.4, "early": 0.6})
    print(strategy.table.iloc[[1, 5, 8, 10, 12, 15, 20, 25, 30, 35]].to_string(index=False))
    print(f"\nWith 11,300 birds:\n{strategy.at(birds=11.3).to_string()}")
    print(f"\nEach strategy under each model:\n{strategy.performance().table.round(2)}")
    print(f"Knowing the true model is worth {strategy.evpi():.2f}.")
