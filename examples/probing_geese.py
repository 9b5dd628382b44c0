"""Pink-footed geese: would it pay to set quotas so as to learn which model is true?

The models are those of Johnson et al. (2014) that had weight in 2019; docs/methods.md has their
equations, and the answer. All parameters and weights are published inputs. Birds are in thousands.
"""

import numpy as np
import pandas as pd
from scipy import special, stats

import pinkfoot

Array = np.ndarray

THAW_DAYS = (np.arange(0, 29, 4), [0.0892, 0.3562, 0.3112, 0.1663, 0.0607, 0.0144, 0.0018, 0.0001])
# The weights' own lognormal error, in steps so fine that no count is out of any model's reach.
SCORES = np.linspace(-4, 4, 81)
ERROR = (np.exp(0.11116 * SCORES), stats.norm.pdf(SCORES) / stats.norm.pdf(SCORES).sum())

SURVIVAL = {
    "fixed": lambda days: 0.951,
    "thaw": lambda days: special.expit(2.7382 + 0.0488 * days),
}
AGE_RATIO = {
    "crowding": lambda days, adults: np.exp(-1.6874 + 0.0482 * days - 0.0142 * adults),
    "thaw": lambda days, adults: np.exp(-1.9893 + 0.0268 * days),
    "fixed": lambda days, adults: 0.172,
}
# Each model's survival, its age ratio and its weight in 2019 (Johnson et al. 2019).
HYPOTHESES = {
    "M0": ("fixed", "crowding", 0.033381),
    "M1": ("thaw", "crowding", 0.126719),
    "M3": ("fixed", "thaw", 0.171366),
    "M4": ("thaw", "thaw", 0.650534),
    "M6": ("fixed", "fixed", 0.003753),
    "M7": ("thaw", "fixed", 0.014247),
}
START = {"birds": 76, "days": 8}


def predicted(name: str, birds: Array, days: Array, quota: Array) -> Array:
    survival, age_ratio, _ = HYPOTHESES[name]
    adults = birds / 1.172  # one state stands for both ages, at their mean ratio
    growth = SURVIVAL[survival](days) * (1 + 1.1 * AGE_RATIO[age_ratio](days, adults))
    return np.maximum(0, birds * growth - quota)


def model(name: str, values_harvest: bool) -> pinkfoot.Problem:
    def step(
        birds: Array, days: Array, quota: Array, error: Array, next_may: Array
    ) -> dict[str, Array]:
        return {"birds": predicted(name, birds, days, quota) * error, "days": next_may}

    def reward(birds: Array, days: Array, quota: Array) -> Array:
        utility = special.expit(10 - abs(predicted(name, birds, days, quota) - 60))
        return utility * quota if values_harvest else utility

    return pinkfoot.Problem(
        states={"birds": np.arange(28, 113, 4), "days": THAW_DAYS[0]},
        actions={"quota": np.arange(0, 31 if values_harvest else 51, 2.5)},
        shocks={"error": ERROR, "next_may": THAW_DAYS},
        step=step,
        reward=reward,
        discount=0.99,
    )


def most_to_gain(values_harvest: bool) -> float:
    """Return what knowing the true model would add, as a share."""
    weights = {name: weight for name, (*_, weight) in HYPOTHESES.items()}
    passive = pinkfoot.solve({name: model(name, values_harvest) for name in weights}, weights)
    table = passive.performance(START)
    return table.evpi([*weights.values()]) / table.expected([*weights.values()])[-1]


def gains(values_harvest: bool, steps: int) -> "pd.Series[float]":
    """Return what probing adds to passive learning as a share, among the four heaviest models."""
    models = {name: model(name, values_harvest) for name in ("M0", "M1", "M3", "M4")}
    active = pinkfoot.solve(models, learning="active", steps=steps)
    table = active.table.assign(gain=active.table.value / active.passive.value - 1)
    table = table.query("birds == @START['birds'] and days == @START['days']")
    return table.set_index([f"weight_{name}" for name in models]).gain


if __name__ == "__main__":
    for year, values_harvest in ((2016, True), (2019, False)):
        gain = gains(values_harvest, steps=6)
        print(f"With the objective of {year}")
        print(f"  Probing, near the weights of 2019  {gain[0, 1 / 6, 1 / 6, 4 / 6]:.4%}")
        print(f"  Probing, at its best weights       {gain.max():.4%}")
        print(f"  Knowing the true model of all six  {most_to_gain(values_harvest):.4%}")
