"""The goose problems of 2016 and 2019, stated through the public `Problem`, on a coarse grid.

The goose path interpolates twice a year: after the hunt, and after the noise. So here a year is two
periods, and the two statements are the same decision process, with no error of the grid between.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.special import expit

import pinkfoot
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.records import load_inputs
from pinkfoot.decisions.grid import Grid
from pinkfoot.strategy.harvest import solve_strategy
from pinkfoot.strategy.quota_rule import problem_for

HUNT, NOISE = 0, 1
AXES = {
    2016: {
        "young": np.array([0, 8e3, 16e3, 32e3]),
        "adults": np.array([0, 15e3, 30e3, 40e3, 45e3, 50e3, 55e3, 60e3, 70e3, 85e3, 120e3]),
    },
    2019: {"adults": np.r_[0:100e3:4e3, 100e3:200e3:20e3]},
}
EDITIONS = pytest.mark.parametrize("year", AXES)


@cache
def goose_strategy(year):
    inputs = load_inputs(year)
    problem = problem_for(inputs.settings, fitted_model(inputs).dynamics)
    return solve_strategy(replace(problem, grid=Grid((*AXES[year].values(),), keep_alive=True)))


def utility(population):
    return expit((10_000 - np.abs(population - 60_000)) / 1000)


def alive(adults, before, year):
    """Neither hunters nor the grid's rounding can end a population."""
    return np.where(before > 0, np.maximum(adults, AXES[year]["adults"][1]), adults)


def stated(year, quotas, step, reward):
    goose = goose_strategy(year).problem
    drawn = {f"{name}_noise": n for name, n in zip(AXES[year], goose.dynamics.noise, strict=True)}
    drawn["coming_days"] = goose.thaw_days
    return pinkfoot.Problem(
        states={"phase": [HUNT, NOISE], "days": goose.thaw_days.values, **AXES[year]},
        actions={"quota": quotas},
        shocks={name: (each.values, each.probabilities) for name, each in drawn.items()},
        step=step,
        reward=reward,
    )


def one_of_nine(model, survival):
    def hunted(young, adults, days, quota):
        # Survival scales all that the hunt takes from, so it scales the state and the bag alike.
        return [survival * each for each in model.step(young, adults, days, quota / survival)]

    def step(phase, young, adults, days, quota, young_noise, adults_noise, coming_days):
        new_young, new_adults = hunted(young, adults, days, quota)
        is_hunt = phase == HUNT
        return {
            "phase": 1 - phase,
            "days": coming_days,
            "young": np.where(is_hunt, new_young, young * young_noise),
            "adults": np.where(
                is_hunt,
                alive(new_adults, young + adults, 2016),
                alive(adults * adults_noise, adults, 2016),
            ),
        }

    def reward(phase, young, adults, days, quota):
        left = sum(hunted(young, adults, days, quota))
        return (phase == HUNT) * quota * utility(left) * (left > 1)

    return stated(2016, range(0, 30_001, 2500), step, reward)


def ipm(rates, survival):
    def hunted(adults, days, quota):
        ratio = np.exp(rates.age_ratio_intercept + rates.age_ratio_slope * days / 10)
        left = adults * (1 + ratio) - quota / (1 - rates.crippling)
        return np.maximum(survival * rates.survival * left, 0)

    def step(phase, adults, days, quota, adults_noise, coming_days):
        moved = np.where(phase == HUNT, hunted(adults, days, quota), adults * adults_noise)
        return {"phase": 1 - phase, "days": coming_days, "adults": alive(moved, adults, 2019)}

    def reward(phase, adults, days, quota):
        return (phase == HUNT) * utility(hunted(adults, days, quota))

    return stated(2019, range(0, 50_001, 1000), step, reward)


def public_quotas(year, survival=1.0):
    """Return the quotas, indexed like the goose path's policy. `survival` scales the model's."""
    dynamics = goose_strategy(year).problem.dynamics
    if year == 2019:
        strategy = pinkfoot.solve(ipm(dynamics, survival))
    else:
        models = {model.name: one_of_nine(model, survival) for model in dynamics.models}
        strategy = pinkfoot.solve(models, dict(zip(models, dynamics.weights, strict=True)))
    hunts = strategy.table[strategy.table.phase == HUNT]
    return hunts.quota.to_numpy().reshape(goose_strategy(year).policy.shape)


def losses(year):
    """Return what each quota loses against the best, by the goose path: [days, state, quota]."""
    strategy = goose_strategy(year)
    problem = strategy.problem
    days = np.array(problem.thaw_days.values)[:, None]
    values, _ = strategy.action_values(problem.grid.states, days)
    return values.max(axis=-1, keepdims=True) - values


def is_best(year, quotas):
    strategy = goose_strategy(year)
    chosen = np.equal.outer(quotas, strategy.problem.actions)
    return (chosen & (losses(year) <= strategy.tie_margin)).any(axis=-1)


@EDITIONS
def test_the_public_problem_gives_the_goose_paths_policy_at_every_state(year):
    strategy, public = goose_strategy(year), public_quotas(year)
    goose = np.array(strategy.problem.actions)[strategy.policy]
    # The two break ties differently, so where quotas tie in value, any of those will do.
    assert is_best(year, public).all() and is_best(year, goose).all()
    is_clear = (losses(year) <= strategy.tie_margin).sum(axis=-1) == 1
    np.testing.assert_array_equal(public[is_clear], goose[is_clear])
    # Ties must not excuse much, and the policy must use most of the quotas.
    assert is_clear.mean() > 0.9
    assert len(set(goose[is_clear])) > len(strategy.problem.actions) / 2


@EDITIONS
def test_a_survival_one_percent_lower_gives_another_policy(year):
    assert not is_best(year, public_quotas(year, survival=0.99)).all()
