"""One year of the lynx. Each argument has a value for each run, under its name in model.stan."""

import numpy as np


def step(females, action, growth, growth_sd, rng):
    return {"females": np.maximum(1, (females - action) * rng.normal(growth, growth_sd))}


def abundance(females, groups_per_female):
    return females * groups_per_female


def start():
    return {"growth": 1.2, "growth_sd": 0.2, "count_sd": 10}
