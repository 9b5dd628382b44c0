"""The Kalman filter, and the operating model that it observes. All is SIMULATED."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from simulated import Season, live_a_year

from benchmarks import filter_accuracy
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.records import load_inputs
from pinkfoot.assessment.trial_inputs import trial_inputs_for
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.dynamics.outcomes import THAW_DAYS
from pinkfoot.mse.closed_loop import ManagementErrors, seasons
from pinkfoot.mse.kalman_filter import KalmanFilter, StateEstimate, Survey, SurveyData, Surveys
from pinkfoot.mse.operating_models import IpmOperatingModel, NineOperatingModel, true_model
from pinkfoot.mse.replicates import Replicates
from pinkfoot.mse.settings import Simulation
from pinkfoot.mse.study import Study
from pinkfoot.strategy.partial_control import HarvestResponse

RATES = {"survival": 0.95, "crippling": 0.05, "age_ratio_intercept": -2, "age_ratio_slope": 0.25}
NORMAL = IpmDraws.of(**RATES, residual_sd=0.1)
HEAVY = IpmDraws.of(
    4, **RATES, age_ratio_variation=0.4, mortality_variation=0.4, process_error=0.03
)
SURVEYS = Surveys(Survey(0.09), Survey(0.07), Survey(0.08), 0.1, 0.1)
MODELS = pytest.mark.parametrize("model", [NORMAL, HEAVY], ids=["published", "fitted"])


def played(model, errors):
    random = np.random.default_rng(1)
    replicates = Replicates.draw(
        IpmOperatingModel.drawn(model, 1000, random), 60_000, THAW_DAYS, 20, random
    )

    def rule(known):
        return np.clip(1.15 * known.count[0] - 62_000, 0, 30_000)

    return list(seasons(replicates, rule, replace(errors, response=HarvestResponse(0.15))))


@MODELS
def test_exact_counts_make_the_filter_exact(model):
    filtered = played(model, ManagementErrors(filter=KalmanFilter.of(model, SURVEYS.scaled(0))))
    assert max(year.misjudged.max() for year in filtered) < 1e-6
    raw = played(model, ManagementErrors())
    np.testing.assert_allclose(filtered[-1].population, raw[-1].population, rtol=1e-6)


@MODELS
def test_the_filter_is_as_good_as_it_says_and_better_than_the_may_streams_alone(model):
    filter = KalmanFilter.of(model, SURVEYS)
    misses = np.array([year.misjudged for year in played(model, ManagementErrors(filter=filter))])
    error = np.sqrt(np.mean(misses**2))
    # The stated error is that of an unsurprising year, so under heavy tails it is a little small.
    assert error == pytest.approx(
        filter.settled_error(60_000, 8), rel=0.05 if model is NORMAL else 0.2
    )
    assert error < 0.9 * (0.09**-2 + 0.08**-2) ** -0.5


def counted_exactly(denmark_share):
    """Live a year by age class, apart from the code under test. Norway takes 30% of the bag."""
    ratio = np.exp(RATES["age_ratio_intercept"] + RATES["age_ratio_slope"] * 8 / 10)
    season = Season(ratio, 0.045, 0.105, RATES["survival"], RATES["crippling"], denmark_share)
    no_error = SimpleNamespace(lognormal=lambda *_: 1, normal=lambda mean, _: mean)
    may, seen = live_a_year(60_000, season, no_error)
    bag = seen["harvest_norway"] + seen["harvest_denmark"]
    return may, *(np.array([each]) for each in (seen["november_count"], ratio, bag))


# The filter and the operating model share one timing of the hunt, so neither can check the other's.
# It is Norway's bag and about half of Denmark's before November: whatever rounds to 0.5.
ABOUT_HALF = (0.45, 0.55)


def test_the_filter_reads_november_as_after_norways_bag_and_about_half_of_denmarks():
    filter = KalmanFilter.of(NORMAL, SURVEYS.scaled(0))
    last, misses = StateEstimate(np.log([60_000.0]), np.zeros(1)), []
    for may, november, ratio, bag in map(counted_exactly, ABOUT_HALF):
        found = filter.updated(last, SurveyData(None, november, None, np.array([8.0]), ratio, bag))
        misses.append(np.exp(found.mean[0]) - may)
    assert misses[0] > 0 > misses[1]


def test_the_true_november_comes_after_norways_bag_and_about_half_of_denmarks():
    (may, most, _, bag), (_, fewest, _, _) = map(counted_exactly, ABOUT_HALF)
    step = IpmOperatingModel(NORMAL).step(
        (np.array([60_000.0]),), np.array([8.0]), bag, np.zeros((4, 1))
    )
    assert fewest < step.autumn.population < most
    assert step.state[0] == pytest.approx(may, abs=1)  # the two bags are rounded to whole birds


def test_without_a_bag_or_a_november_count_it_is_the_textbook_kalman_filter():
    last, one = StateEstimate(np.log([60_000.0]), np.array([0.05**2])), np.ones(1)
    seen = SurveyData(80_000 * one, None, None, 8 * one, 0.3 * one, 0 * one)
    found = KalmanFilter.of(NORMAL, SURVEYS).updated(last, seen)
    projected, variance = np.log(60_000 * 0.95 * (1 + np.exp(-1.8))), 0.05**2 + 0.1**2
    gain = variance / (variance + 0.09**2)
    assert found.mean == pytest.approx(projected + gain * (np.log(80_000) - projected))
    assert found.variance == pytest.approx((1 - gain) * variance)


def test_it_believes_a_die_off_that_every_stream_shows():
    last, one = StateEstimate(np.log([60_000.0]), np.array([0.04**2])), np.ones(1)
    seen = SurveyData(30_000 * one, 35_000 * one, 30_000 * one, 8 * one, 0.16 * one, 6000 * one)
    assert np.exp(KalmanFilter.of(HEAVY, SURVEYS).updated(last, seen).mean) < 33_000


def test_the_counts_error_and_the_process_noise_add_up_to_the_published_noise():
    ipm, nine = (fitted_model(load_inputs(year)) for year in (2019, 2016))
    assert np.hypot(true_model(ipm, 0.07).residual_sd, 0.07) == pytest.approx(0.13)
    narrowed, published = (
        np.hypot(
            *np.multiply(
                NineOperatingModel.age_shares, [np.std(each.values) for each in model.noise]
            )
        )
        for model in (true_model(nine, 0.07), nine.dynamics)
    )
    assert np.hypot(narrowed, 0.07) == pytest.approx(published)
    assert (true_model(ipm, 0), true_model(nine, 0)) == (ipm.dynamics, nine.dynamics)
    assert true_model(ipm, 0.5).residual_sd == pytest.approx(0.13 / np.sqrt(2))


def test_a_refit_keeps_its_noise_and_its_streams_errors_unless_the_settings_give_one():
    inputs = load_inputs(2019)
    fitted = fitted_model(inputs, refit=True)
    assert true_model(fitted, 0.07) is fitted.posterior
    assert (
        Study(trial_inputs_for(inputs, fitted)).filter.surveys.may_count.error
        == fitted.count_errors[0]
    )
    given = inputs.settings.model_copy(update={"simulation": Simulation(count_error=0.07)})
    study = Study(trial_inputs_for(replace(inputs, settings=given), fitted))
    assert study.filter.surveys.may_count.error == 0.07


@pytest.mark.slow
def test_the_filter_lies_well_inside_stans_interval():
    found, failed = filter_accuracy.sample(range(1, 4))
    assert not failed
    assert np.all(np.abs(found["filter"] - found["stan"]) < found["stan_sd"])
