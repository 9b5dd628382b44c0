"""The three-stage model for a strategy and as an operating model. The draws here are simulated."""

from functools import partial

import numpy as np
import pytest

from pinkfoot.decisions.grid import Grid, stretched_axis
from pinkfoot.dynamics.outcomes import THAW_DAYS
from pinkfoot.mse.closed_loop import ManagementErrors, seasons
from pinkfoot.mse.measures import summarise, tally
from pinkfoot.mse.replicates import Replicates
from pinkfoot.mse.three_stage_model import (
    PROPORTIONS,
    StageDraws,
    as_proportions,
    merged,
    stages_of,
)
from pinkfoot.strategy.control_rules import ObservedState, translated
from pinkfoot.strategy.harvest import Planner
from pinkfoot.strategy.problem import HarvestProblem
from pinkfoot.strategy.settings import Objective

RUNS = 3000
MEANS, SDS = (3.9, 0.04, 0.04, -1.26, 0.025, 0.5), (0.4, 0.05, 0.005, 0.1, 0.02, 0.05)
DRAWS = StageDraws(*np.random.default_rng(1).normal(MEANS, SDS, (RUNS, 6)).T)
NOVEMBER = tuple(np.full(RUNS, birds) for birds in (8000.0, 7000.0, 45_000.0))


def observed(count, last_count):
    return ObservedState(1, count, last_count, np.zeros(RUNS))


def test_two_proportions_of_young_reveal_the_sub_adults():
    deviates = np.random.default_rng(3).standard_normal((2, RUNS))
    after = DRAWS.step(NOVEMBER, np.full(RUNS, 12), np.full(RUNS, 9000), deviates).state
    inferred = stages_of(*as_proportions(observed(after, NOVEMBER)))
    assert np.allclose((inferred.young, inferred.subadults, inferred.adults), after)


def test_three_stages_merge_into_the_other_models_states():
    counted = observed(NOVEMBER, NOVEMBER)
    assert [birds[0] for birds in merged(2, counted)] == [8000, 52_000]
    assert [birds[0] for birds in merged(1, counted)] == [60_000]


def test_the_strategys_classes_keep_the_posteriors_growth_and_noise():
    dynamics, days, bag = DRAWS.dynamics(), np.array(8.0), np.array(0.0)
    state = tuple(map(np.array, (7 / 52, 8 / 60, 60_000.0)))
    outcomes = list(dynamics.outcomes(state, days, bag))
    step = DRAWS.step(NOVEMBER, days, bag, np.random.default_rng(4).standard_normal((2, RUNS)))
    mean = sum(each.probability * each.population for each in outcomes)
    # Both are first-order approximations.
    assert mean == pytest.approx(step.expected.mean(), rel=0.005)
    assert dynamics.total_sd == pytest.approx(
        np.log(sum(step.state) / step.expected).std(), rel=0.1
    )


def test_the_strategy_is_not_beaten_by_aiming_at_the_goal_under_its_own_model():
    objective = Objective(goal=60_000, width=10_000, values_harvest=True)
    grid = Grid((PROPORTIONS, PROPORTIONS, stretched_axis(2000, 90_000, 180_000)), keep_alive=True)
    quotas = tuple(range(0, 30_001, 2500))
    planner = Planner(HarvestProblem(DRAWS.dynamics(), grid, quotas, objective))
    replicates = Replicates.draw(DRAWS, 60_000, THAW_DAYS, 30, np.random.default_rng(5))
    best, simple = (
        tally(
            seasons(replicates, partial(translated, rule, as_proportions), ManagementErrors()),
            objective,
        )
        for rule in (planner.plan().rule, planner.onto_goal())
    )
    assert summarise(best, DRAWS.strata, simple).score.sign > 0
