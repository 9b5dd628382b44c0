"""The Bayesian updating of the nine models' weights, on SIMULATED tables."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pinkfoot.dynamics.nine_models import MODELS
from pinkfoot.estimation.sub_models.weights import weight_history
from pinkfoot.monitoring.table import Monitoring


def simulated(model, years, seed=1):
    """Return a simulated table that follows one model exactly."""
    days = np.random.default_rng(seed).integers(0, 28, years).astype(float)
    states, bags = [(5_000.0, 35_000.0)], [0.0]
    for thaw_days in days[1:]:
        bags.append(max(0.0, sum(states[-1]) - 45_000) * 0.6)
        states.append(model.step(*states[-1], thaw_days, bags[-1]))
    young, adults = np.array(states).T
    columns = {
        "november_count": young + adults,
        "proportion_young": young / (young + adults),
        "thaw_days": days,
        "harvest_norway": 0.3 * np.array(bags),
        "harvest_denmark": 0.7 * np.array(bags),
    }
    return Monitoring(np.arange(1991, 1991 + years), columns)


@pytest.mark.parametrize("truth", range(9))
def test_the_true_model_gains_the_most_weight(truth):
    assert np.argmax(weight_history(simulated(MODELS[truth], 60)).latest) == truth


@given(st.sampled_from(MODELS), st.integers(0, 1000))
def test_each_year_is_one_application_of_bayes_rule(model, seed):
    history = weight_history(simulated(model, 8, seed), prediction_sd=0.1)
    weights = np.full(9, 1 / 9)
    for seen, predicted in zip(history.observed[1:], history.predicted[1:], strict=True):
        weights *= stats.norm.pdf(np.log(seen), np.log(predicted), 0.1)
        weights /= weights.sum()
    assert history.latest == pytest.approx(weights)


def test_a_missing_bag_skips_the_year_and_is_not_zero():
    table = simulated(MODELS[4], 6)
    table["harvest_norway"][3] = np.nan
    history = weight_history(table)
    assert history.updated.tolist() == [False, True, True, False, True, True]
    assert (history.weights[3] == history.weights[2]).all()


def test_a_wild_count_does_not_underflow():
    table = simulated(MODELS[4], 6)
    table["november_count"][3] = 12
    assert weight_history(table).weights.sum(axis=1) == pytest.approx(1)
