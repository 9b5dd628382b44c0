"""A quota that lies within Monte Carlo error of a step. The posteriors and tables are simulated."""

from itertools import combinations

import numpy as np
import pytest
from ipm_fits import SHORT, simulated_model

from pinkfoot.assessment.advice import advise
from pinkfoot.assessment.fitted_model import MOST_RUNS, fitted_model, ipm_fit_for
from pinkfoot.assessment.fitting.ipm import ipm_task
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import load_inputs
from pinkfoot.assessment.settings.schema import Settings
from pinkfoot.assessment.ties import STANDARD_ERRORS, carried_error
from pinkfoot.estimation.ipm.fit import pooled
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.strategy.settings import Objective, QuotaSet

YEAR = int(SHORT.table.years[-1])
INPUTS = Inputs(YEAR, SHORT.table.seen_by_may(YEAR), Settings(), "the defaults")


def test_two_samples_that_give_different_quotas_have_a_tie_that_says_so():
    inputs = INPUTS.with_settings(quotas=QuotaSet(maximum=20_000))
    found = [advise(inputs, simulated_model(65_350, seed)) for seed in range(8)]
    differing = [(a, b) for a, b in combinations(found, 2) if a.quota != b.quota]
    assert differing
    for one, other in differing:
        pairs = ((one, other), (other, one))
        assert any(a.tied and f"It is tied with {b.quota:,}" in str(a) for a, b in pairs)


def test_a_quota_far_from_a_step_or_from_published_estimates_is_not_tied():
    inputs = INPUTS.with_settings(quotas=QuotaSet(maximum=20_000, step=10_000))
    assert not advise(inputs, simulated_model(65_000)).tied
    published = load_inputs(2019)
    advice = advise(published, fitted_model(published))
    assert (advice.near_tie, advice.tied) == (23_000, False)


def test_only_an_open_choice_gets_more_draws():
    closed = INPUTS.with_settings(objective=Objective(goal=200_000))
    assert ipm_fit_for(closed).diagnostics.draws == 4000


@pytest.mark.slow
def test_a_choice_that_more_draws_leave_open_is_called_a_tie():
    aim = Objective(goal=round(SHORT.may[-1]), width=2000)
    fine = QuotaSet.model_construct(maximum=8000, step=25)  # finer than the settings allow
    inputs = INPUTS.with_settings(objective=aim, quotas=fine)
    fitted = fitted_model(inputs)
    assert len(fitted.posterior) == ipm_fit_for(inputs).diagnostics.draws == MOST_RUNS * 4000
    advice = advise(inputs, fitted)
    # With steps as fine as this, every quota lies within the error of one.
    assert STANDARD_ERRORS * carried_error(fitted, advice.quota)[1] > fine.step
    assert advice.tied and abs(advice.near_tie - advice.quota) == fine.step


def test_pooled_runs_keep_each_draws_values_together_and_have_less_error():
    one, two = (ipm_task(INPUTS.table, IpmForm(), INPUTS.engine, seed).result() for seed in (1, 2))
    both = pooled([one, two])
    assert np.array_equal(both.projection.population, both.may_population[:, -1])
    assert np.array_equal(both.projection.survival, both.draws["survival"])
    # Each chain goes on with the other run's draws.
    assert np.array_equal(both.may_population[1000:2000], two.may_population[:1000])
    assert both.series["may_population"].at(YEAR).median == np.median(both.may_population[:, -1])
    assert both.parameters["survival"].mcse < 0.85 * one.parameters["survival"].mcse
