"""The yearly steps of the nine models and of the IPM."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pinkfoot.dynamics.ipm import IpmRates, age_ratio
from pinkfoot.dynamics.nine_models import MODELS

models, days = st.sampled_from(MODELS), st.floats(0, 31)


def test_the_models_are_in_the_papers_order():
    assert [m.name for m in MODELS if m.density_dependent] == ["M0", "M1", "M2", "M5", "M8"]
    assert MODELS[2].covariates == ("thaw days, population", "thaw days, adults")
    assert MODELS[7].covariates == ("thaw days", "no covariate")


def test_a_step_worked_by_hand():
    # 57,060 survivors raise 10,795.75 young, who take 0.3784/1.3784 of the harvest.
    young, adults = MODELS[6].step(10_000, 50_000, 8, 10_000)
    assert (young, adults) == pytest.approx((8_050.54, 49_805.21), abs=0.01)


@given(models, st.floats(0, 20_000), st.floats(30_000, 70_000), days, st.floats(0, 10_000))
def test_each_bird_shot_is_one_fewer(model, young, adults, thaw_days, harvest):
    unhunted = sum(model.step(young, adults, thaw_days, 0))
    assert sum(model.step(young, adults, thaw_days, harvest)) == pytest.approx(unhunted - harvest)


@given(models, st.floats(0, 1e7), days, st.floats(0, 1e7))
def test_no_class_goes_below_zero_and_extinction_is_final(model, adults, thaw_days, harvest):
    assert min(model.step(0, adults, thaw_days, harvest)) >= 0
    assert model.step(0, 0, thaw_days, harvest) == (0, 0)


@given(st.floats(0, 0.25), st.floats(1, 3), st.floats(0, 0.2), days)
def test_the_ipm_step_equals_its_form_in_rates(rate, vulnerability, crippling, thaw_days):
    ratio, kill = np.exp(-1.8 + 0.03 * thaw_days), rate / (1 - crippling)
    bag = rate * 70_000 * (1 + vulnerability * ratio)
    expected = 70_000 * 0.93 * ((1 - kill) + ratio * (1 - vulnerability * kill))
    step = IpmRates(0.93, age_ratio(-1.8, 0.3, thaw_days), crippling).next_may(70_000, bag)
    assert step == pytest.approx(expected)


ipm_rates = st.builds(
    IpmRates, st.floats(0.85, 1), st.floats(0.2, 0.6), st.floats(0, 0.3), st.integers(0, 11)
)


@given(ipm_rates, st.floats(0, 20_000))
def test_the_solvers_and_the_filters_forms_of_the_ipm_step_are_the_step(rates, bag):
    may, after = 70_000, rates.next_may(70_000, bag)
    growth, loss = rates.coefficients(1)
    assert growth * may - loss * bag == pytest.approx(after)
    logs, slopes = rates.linearised(may, bag, rates.survival, 0.4)
    assert np.exp(logs) == pytest.approx(np.array([rates.november(may, bag, 0.4), after]))
    more = rates.next_may(may * 1.000001, np.array([0.4 * bag, bag]))
    fewer = rates.next_may(may, np.array([0.4 * bag, bag]))
    assert slopes == pytest.approx(np.log(more / fewer) / 1e-6, rel=1e-4)


@given(ipm_rates)
def test_killing_the_surplus_holds_the_population_and_the_largest_bag_leaves_none(rates):
    in_may = rates._replace(hunt_months=0)
    assert in_may.next_may(70_000, in_may.largest_bag(70_000)) == pytest.approx(0, abs=1e-6)
    retrieved = in_may.surplus(70_000) * (1 - rates.crippling)
    assert in_may.next_may(70_000, retrieved) == pytest.approx(70_000)
