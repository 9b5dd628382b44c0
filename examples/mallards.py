"""Mid-continent mallards: which of four packages of regulations?

The equations and parameters are those of influence/examples/ducksDAM.m in
github.com/PaulFackler/MDPSolve, after the US Fish and Wildlife Service's 2012 report. They are a
demonstration's, and the policy is not the official one. Ducks and ponds are in millions.
"""

from collections.abc import Callable

import numpy as np
from scipy import stats

import pinkfoot

Array = np.ndarray
Rate = Callable[..., Array]

# The adult males' harvest rate under packages 1 to 4.
RATE_MEAN = np.array([0.0088, 0.0552, 0.1011, 0.1169])
RATE_SD = np.array([0.0019, 0.0129, 0.0214, 0.0190])
MALE, FEMALE = 0.7896, 0.6886  # survival without hunting

SURVIVAL = {
    "additive": lambda rate, natural: natural * np.maximum(0, 1 - rate),
    "compensatory": lambda rate, natural: np.minimum(natural, np.maximum(0, 1 - rate)),
}
RECRUITMENT = {
    "weak": lambda ducks, ponds: 0.7166 + 0.1083 * ponds - 0.0373 * ducks,
    "strong": lambda ducks, ponds: 1.1390 + 0.1376 * ponds - 0.1131 * ducks,
}


def model(survival: Rate, recruitment: Rate) -> pinkfoot.Problem:
    def step(
        ducks: Array, ponds: Array, package: Array, luck: Array, rain: Array, z: Array
    ) -> dict[str, Array]:
        rate = RATE_MEAN[package - 1] + RATE_SD[package - 1] * luck
        young = survival(1.1175 * rate, FEMALE) + 0.897 * survival(1.5407 * rate, MALE)
        females = survival(0.7191 * rate, FEMALE) + 0.8647 * recruitment(ducks, ponds) * young
        return {
            "ducks": 0.9407
            * ducks
            * np.exp(z)
            * (0.5246 * survival(rate, MALE) + 0.4754 * females),
            "ponds": np.maximum(0, 2.2127 + 0.3420 * ponds + rain),
        }

    def reward(ducks: Array, ponds: Array, package: Array) -> Array:
        females = 0.7191 + 0.8647 * (1.1175 + 1.5407) * recruitment(ducks, ponds)
        bag = 0.9407 * ducks * RATE_MEAN[package - 1] * (0.5246 / 0.897 + 0.4754 * females)
        return bag * np.minimum(1, ducks / 8.5)

    return pinkfoot.Problem(
        states={"ducks": np.arange(1, 37) / 2, "ponds": np.arange(1, 17) / 2},
        actions={"package": [1, 2, 3, 4]},
        shocks={
            "luck": stats.norm(0, 1),
            "rain": stats.norm(0, np.sqrt(1.2567)),
            "z": stats.norm(0, np.sqrt(0.0280)),
        },
        step=step,
        reward=reward,
        discount=0.98,
        nodes=11,
        edge="clamp",
    )


MODELS = {f"{s}, {r}": model(SURVIVAL[s], RECRUITMENT[r]) for s in SURVIVAL for r in RECRUITMENT}

if __name__ == "__main__":
    print("With 3.5 million ponds: the fewest ducks for package 4, and the value of 8 million")
    for name, problem in (MODELS | {"equal weights": MODELS}).items():
        table = pinkfoot.solve(problem).table.query("ponds == 3.5").set_index("ducks")
        print(f"{name:22}{table.query('package == 4').index.min():4}{table.value[8]:12.6f}")
