import math

import pytest

import pinkfoot

M1 = {"survival": (2.7382, 0.0488, 0), "reproduction": (-1.6874, 0.0482, -0.0142)}


def test_a_copy_of_a_model_behaves_like_it_and_leaves_nothing_to_learn():
    found = pinkfoot.robustness({"M1": 3, "copy": 1}, models={"copy": M1})
    assert found.performance.strategies == ("M1", "copy", "weighted")
    assert found.performance.regret == pytest.approx(0, abs=1e-6)
    assert found.evpi == pytest.approx(0, abs=1e-6)
    assert found.capacities["copy"] == found.capacities["M1"]


def test_models_that_differ_only_in_survival_put_all_the_value_there():
    found = pinkfoot.robustness({"M4": 0.6, "M5": 0.4})
    assert found.evpi > 50
    assert (found.evpxi_survival, found.evpxi_reproduction) == pytest.approx((found.evpi, 0))
    assert found.capacities.keys() == {"M5"}
    assert found.table.loc["M5", "M4"] == found.performance.values[1, 0]
    assert f"(EVPI): {found.evpi:,.0f};" in repr(found)


@pytest.mark.parametrize("density", [0.0142, -0.00001])
def test_a_population_that_has_not_settled_has_no_capacity(density):
    model = {**M1, "reproduction": (-2.8, 0.0482, density)}
    assert pinkfoot.robustness({"mine": 1}, models={"mine": model}).capacities == {}


@pytest.mark.parametrize(
    ("weights", "models", "cause"),
    [
        ({"M9": 1}, None, "no model 'M9'"),
        ([1] * 9, None, "by name"),
        ({"M1": "1"}, None, "by name"),
        ({}, None, "weights"),
        ({"M1": -1, "M2": 2}, None, "none negative"),
        ({"M1": math.nan}, None, "none negative"),
        ({"M1": 1}, {"mine": M1}, "'mine' has no weight"),
        (None, {"M1": M1}, "another name"),
        (None, {"weighted": M1}, "No model may be named"),
        (None, {"mine": {"survival": None}}, "needs a"),
        (None, {"mine": {**M1, "survival": (3, 0.05)}}, "three numbers"),
        (None, {"mine": {**M1, "survival": 0.95}}, "three numbers"),
        (None, {"mine": {**M1, "survival": (3, 0, 0)}}, "no covariate"),
        (None, {"mine": {**M1, "survival": (3, 0, -44)}}, "too large"),
    ],
)
def test_wrong_arguments_are_named(weights, models, cause):
    with pytest.raises(pinkfoot.InputError, match=cause):
        pinkfoot.robustness(weights, models=models)
