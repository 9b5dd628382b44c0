"""The allowances for Monte Carlo error, held to the spread between real runs."""

from dataclasses import replace

import numpy as np
import pytest

from pinkfoot.archiving.monte_carlo_error import MonteCarloError
from pinkfoot.assessment.advice import advise, predicted_interval
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.records import load_inputs
from pinkfoot.mse.settings import RuleSettings
from pinkfoot.sampling.allowances import STANDARD_ERRORS


def run(seed, refit, **settings):
    inputs = load_inputs(2019, seed=seed)
    inputs = replace(inputs, settings=inputs.settings.model_copy(update=settings))
    fitted = fitted_model(inputs, refit=refit)
    advice = advise(inputs, fitted)
    return fitted, advice, MonteCarloError(inputs, fitted, advice.quota)


def test_published_estimates_leave_nothing_to_chance_even_at_a_near_tie():
    _, advice, chance = run(1, refit=False)
    assert advice.near_tie == 23_000 and not chance.plays_a_part
    assert chance.of_quota(23_000) == chance.of_population() == chance.of_prediction(1, 0.5) == 0


@pytest.mark.slow
def test_our_own_fit_does_not_excuse_two_steps_of_the_quota():
    _, advice, chance = run(1, refit=True)
    assert max(chance.of_quota(0), chance.of_quota(50_000)) == 1000
    assert 0 < chance.of_population() < 0.02 * advice.state.population


@pytest.mark.slow
def test_each_allowance_is_about_as_many_standard_errors_as_it_says():
    found = []
    for seed in range(1, 9):
        fitted, advice, chance = run(seed, refit=True)
        predicted = vars(predicted_interval(fitted, 23_000)).values()
        allowed = (chance.of_prediction(23_000, p) for p in (0.5, 0.025, 0.975))
        found.append([[advice.state.population, *predicted], [chance.of_population(), *allowed]])
    values, allowances = np.swapaxes(found, 0, 1)
    assert (np.abs(values[:, None] - values) <= allowances).all()
    # The sd of eight runs is itself known only to a factor of about two.
    ratios = allowances.mean(axis=0) / (STANDARD_ERRORS * np.sqrt(2) * values.std(axis=0, ddof=1))
    assert 0.5 < np.median(ratios) < 2


@pytest.mark.slow
@pytest.mark.parametrize("option", ["constant-rate", "constant-quota", "three-stage"])
def test_a_rule_with_random_numbers_of_its_own_gets_an_allowance(option):
    rule = RuleSettings(option=option)
    (_, advice, chance), (_, other, _) = (run(seed, False, rule=rule) for seed in (1, 100))
    assert abs(other.quota - advice.quota) <= chance.of_quota(other.quota)
    assert chance.plays_a_part and 1000 <= chance.of_quota(50_000) < 50_000 - advice.quota
