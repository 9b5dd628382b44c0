"""The three-stage projection against the review's printed examples."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pinkfoot.dynamics.three_stage import (
    ABOVE_GOAL,
    Stages,
    before_harvest,
    project,
    scenario,
    share_bag,
    step,
)

survivals, reproductions = st.floats(0.5, 1), st.floats(0, 0.8)


def test_a_bag_is_shared_as_in_the_reviews_example():
    assert share_bag(Stages(10_000, 10_000, 50_000), 5000) == Stages(1250, 625, 3125)


@pytest.mark.parametrize(
    ("rates", "first", "last"),
    [((0.9651, 0.2420), 15_877, 13_241), ((0.9714, 0.2224), 15_662, 12_996)],
)
def test_the_reviews_rate_takes_the_reviews_bags(rates, first, last):
    bags = project(ABOVE_GOAL, *rates, [0.155] * 4).harvests
    # Survival is printed to within 0.00005, and that compounds over the four years.
    assert (bags[0], bags[-1]) == pytest.approx((first, last), rel=4 * 0.00005)


@given(survivals, reproductions, st.integers(10_000, 200_000))
def test_a_solved_scenario_ends_at_the_goal(survival, reproduction, goal):
    solved = scenario(survival, reproduction, goal)
    for path in filter(None, solved.paths.values()):
        assert path.populations[-1] == pytest.approx(goal)
    if solved.pulse:
        assert solved.pulse.harvests[:2] == (0, 0)
        assert solved.pulse.rates[-1] >= solved.hold.rates[-1]


def test_no_rate_holds_a_population_that_falls_unhunted():
    assert scenario(0.7, 0.1).paths == {"reduce": None, "hold": None, "pulse": None}


@given(survivals, reproductions, st.floats(0, 150_000))
def test_a_step_takes_the_whole_bag_or_every_bird(survival, reproduction, bag):
    summer = before_harvest(ABOVE_GOAL, survival, reproduction)
    after = step(ABOVE_GOAL, survival, reproduction, bag)
    assert after.total == pytest.approx(max(summer.total - bag, 0), abs=1e-6)
    assert np.min([after.young, after.subadults, after.adults]) >= 0
