"""SIMULATED counts from the three-stage models, for tests. Nothing here was ever observed."""

import numpy as np
from scipy.special import expit

from pinkfoot.estimation.three_stage.data import Series

YEARS = 16
WHOLE_BIRDS = {
    "survival_intercept": 2.6,
    "survival_thaw_days": 0.06,
    "survival_population": -0.02,
    "reproduction_intercept": -0.9,
    "reproduction_thaw_days": 0.05,
    "reproduction_adults": -0.015,
}
LOGNORMAL = {
    "survival_intercept": 2.4,
    "survival_thaw_days": 0.05,
    "reproduction_intercept": -0.6,
    "reproduction_thaw_days": 0.08,
    "survival_sd": 0.03,
    "reproduction_sd": 0.2,
    "count_sd": 0.04,
}


def _logits(truth, days, birds):
    def logit(rate, density, crowding):
        weather = truth[f"{rate}_thaw_days"] * (days - 8)
        return truth[f"{rate}_intercept"] + weather + truth.get(f"{rate}_{density}", 0) * crowding

    return (
        logit("survival", "population", birds.sum() / 1000 - 45),
        logit("reproduction", "adults", birds[2] / 1000 - 30),
    )


def _series(rows):
    return Series(np.arange(2000, 2000 + len(rows)), *np.array(rows, float).T)


def whole_birds(seed):
    """Model 3: binomial survival, Poisson births and Poisson counts."""
    random, summer, rows = np.random.default_rng(seed), np.array([3600, 3400, 23000]), []
    birds = None
    for _ in range(YEARS):
        days, bag = random.integers(0, 20), random.integers(500, 3000)
        if birds is not None:
            survival, reproduction = expit(_logits(WHOLE_BIRDS, days, birds))
            older = random.binomial([birds[0], birds[1] + birds[2]], survival)
            summer = np.array([random.poisson(survival * reproduction * birds[2]), *older])
        exposed = summer * [2, 1, 1]
        birds = np.rint(summer - bag * exposed / exposed.sum()).astype(int)
        young, older = random.poisson([birds[0], birds[1] + birds[2]])
        rows.append([young + older, young, days, bag])
    return _series(rows)


def lognormal(seed, years=2 * YEARS):
    """Model 4, with two closed seasons and a year without a count."""
    random, birds, rows = np.random.default_rng(seed), np.array([3500.0, 3500, 23000]), []
    for year in range(years):
        days, shot = random.integers(0, 20), 0
        if year:
            usual_survival, usual_reproduction = _logits(LOGNORMAL, days, birds)
            survival = expit(usual_survival) * random.lognormal(0, LOGNORMAL["survival_sd"])
            reproduction = expit(random.normal(usual_reproduction, LOGNORMAL["reproduction_sd"]))
            summer = survival * np.array([reproduction * birds[2], birds[0], birds[1] + birds[2]])
            rate = 0 if year in (5, 6) else random.uniform(0.08, 0.15)
            birds = summer * (1 - rate * np.array([2, 1, 1]))
            shot = summer.sum() - birds.sum()
        total = np.nan if year == 9 else birds.sum() * random.lognormal(0, LOGNORMAL["count_sd"])
        young = total * random.binomial(1000, birds[0] / birds.sum()) / 1000
        rows.append([total, young, days, shot * random.lognormal(0, 0.1)])
    return _series(rows)
