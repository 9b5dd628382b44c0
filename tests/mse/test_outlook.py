"""The projections from today, against arithmetic on the published estimates of 2019."""

from dataclasses import replace

import numpy as np
import pytest

from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.future_mays import outlook_mays
from pinkfoot.assessment.records import load_inputs
from pinkfoot.assessment.trial_inputs import trial_inputs_for
from pinkfoot.mse.outlook import outlook
from pinkfoot.mse.settings import Simulation
from pinkfoot.strategy.settings import FutureThawDays

SURVIVAL, RETRIEVED = 0.93, 1 - 0.023


def growth(days):
    return SURVIVAL * (1 + np.exp(-1.825 + 0.0312 * np.asarray(days)))


def projected(certain=False, **assumed):
    inputs = load_inputs(2019)
    fitted, chosen = fitted_model(inputs), {"simulation": Simulation(**assumed)}
    if certain:
        chosen["future_thaw_days"] = FutureThawDays(days=(8.0,), probabilities=(1.0,))
        calm = replace(fitted.dynamics, residual_sd=1e-9)
        fitted = replace(fitted, dynamics=calm, interval=(76_500, 76_500))
    inputs = replace(inputs, settings=inputs.settings.model_copy(update=chosen))
    return outlook(trial_inputs_for(inputs, fitted), outlook_mays(inputs), "current", 22_000, (), 0)


def test_without_chance_the_paths_and_the_needed_bag_are_plain_arithmetic():
    found, rate, loss = (
        projected(True, bag_limit=15_000, bag_error=0),
        growth(8),
        SURVIVAL / RETRIEVED,
    )
    bag = 15_000 * np.tanh(22 / 15)
    assert found.quota_met.median[0] == pytest.approx(76_500 * rate - loss * 22_000, abs=1)
    assert found.usual_bag.median[0] == pytest.approx(76_500 * rate - loss * bag, abs=1)
    ends = np.array([70_000, 60_000, 50_000])
    bags = (76_500 * rate**5 - ends) / (loss * sum(rate**year for year in range(5)))
    assert [found.bag_needed, found.bag_to_goal, found.bag_allowed] == [*np.ceil(bags / 100) * 100]


def test_the_tipping_point_is_where_an_average_year_replaces_the_largest_bag():
    found, recent = (
        projected(bag_limit=15_000, bag_share=0.4),
        list(load_inputs(2019).table["thaw_days"][-15:]),
    )
    usual = outlook_mays(load_inputs(2019))[0].thaw_days
    rates = (usual.probabilities @ growth(usual.values), growth(recent).mean())
    most = 15_000 * np.tanh(0.4 * 50_000 / 15_000)
    points = [most * SURVIVAL / RETRIEVED / (rate - 1) for rate in rates]
    # Each is rounded to 1,000, and the mean of 2,000 Mays errs by about 0.7%.
    assert [found.tipping_point, found.tipping_point_recent_mays] == pytest.approx(
        points, rel=0.025
    )


def test_without_a_limit_or_a_miss_the_two_paths_are_one_and_there_is_no_tipping_point():
    found = projected(bag_limit="none", bag_error=0)
    assert (found.usual_bag, found.tipping_point) == (found.quota_met, None)
    chances = (found.quota_met.below, found.quota_met.within, found.quota_met.above)
    assert np.sum(chances, axis=0) == pytest.approx(1, abs=1e-5)
