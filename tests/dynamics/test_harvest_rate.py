"""The nine models under a harvest rate, against sums done by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pinkfoot.core.errors import InputError
from pinkfoot.dynamics.harvest_rate import RateModels, stabilising_rate, step
from pinkfoot.dynamics.nine_models import MODELS

survivals, ratios = st.floats(0.5, 1), st.floats(0, 0.5)


def test_one_year_by_hand():
    # 45,000 survive and 4,500 are shot; 8,100 young remain of 10,125.
    (young, adults), harvest = step(50_000, 0.9, 0.2, 0.1)
    assert (young, adults, harvest) == pytest.approx((8_100, 40_500, 4_500 + 2_025))


@given(survivals, ratios, st.floats(0.01, 0.45))
def test_young_are_shot_at_twice_the_rate_of_adults(survival, ratio, rate):
    (young, adults), harvest = step(60_000, survival, ratio, rate)
    young_shot = harvest - (60_000 * survival - adults)
    assert young_shot == pytest.approx(2 * rate * (young + young_shot), abs=1e-6)


@given(st.floats(0.92, 1), st.floats(0.1, 0.5))
def test_the_stabilising_rate_holds_the_population(survival, ratio):
    state, _ = step(60_000, survival, ratio, stabilising_rate(survival, ratio))
    assert sum(state) == pytest.approx(60_000)


@pytest.mark.parametrize("rate", [-0.01, 0.5, 16])
def test_a_rate_that_cannot_be_is_refused(rate):
    with pytest.raises(InputError, match="harvest rate"):
        step(60_000, 0.95, 0.2, rate)


def test_each_rate_without_covariates_is_drawn_from_five_values():
    state, days, rate = (np.array(8e3), np.array(52e3)), np.array(8.0), np.array(0.1)
    counts = [len(list(RateModels((1,), (m,)).outcomes(state, days, rate))) for m in MODELS]
    assert counts == [5, 1, 1, 5, 1, 1, 25, 5, 5]
    outcomes = RateModels((1, 2, 3, 0, 0, 0, 7, 8, 9)).outcomes(state, days, rate)
    assert sum(outcome.probability for outcome in outcomes) == pytest.approx(1)
