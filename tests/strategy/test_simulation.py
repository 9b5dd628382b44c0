import numpy as np
import pytest

from pinkfoot.dynamics.harvest_rate import RateModels
from pinkfoot.dynamics.ipm import IpmParameters
from pinkfoot.dynamics.nine_models import MODELS
from pinkfoot.dynamics.outcomes import THAW_DAYS, Discrete
from pinkfoot.strategy import simulation
from pinkfoot.strategy.simulation import carrying_capacities, simulate

RUNS = 40_000


def test_a_simulated_year_has_the_exact_mean():
    dynamics, state = RateModels((1,) * 9), (np.array(8e3), np.array(52e3))
    outcomes = list(dynamics.outcomes(state, np.array(THAW_DAYS.values), np.full(8, 0.1)))
    start = tuple(np.full(RUNS, birds) for birds in state)
    ((_, year),) = simulate(dynamics, lambda _, days: np.full_like(days, 0.1), start, 1, seed=3)
    for name in ("harvest", "population"):
        exact = sum(o.probability * getattr(o, name) @ THAW_DAYS.probabilities for o in outcomes)
        drawn = getattr(year, name)
        assert drawn.mean() == pytest.approx(exact, abs=4 * drawn.std() / RUNS**0.5)


def test_noise_multiplies_the_state():
    dynamics = IpmParameters(0.9, 0, np.log(0.2), 0, 0.13)
    ((_, year),) = simulate(dynamics, lambda _, days: 0 * days, (np.full(RUNS, 5e4),), 1, seed=3)
    errors = np.log(year.population / 54_000)
    assert (errors.mean(), errors.std()) == pytest.approx((0, 0.13), abs=0.003)


def test_every_rule_meets_the_same_weather():
    def weather(share):
        start = (np.zeros(5), np.full(5, 6e4))
        path = simulate(RateModels((1,) * 9), lambda _, days: days * share, start, 4, seed=1)
        return np.array([action / share for action, _ in path])

    assert weather(0.001) == pytest.approx(weather(0.01))


def test_capacity_in_a_constant_spring_is_the_equilibrium(monkeypatch):
    monkeypatch.setattr(simulation, "THAW_DAYS", Discrete((8,), (1,)))
    model = MODELS[5]
    capacities = carrying_capacities((model, MODELS[4]))
    assert list(capacities) == ["M5"]
    capacity, sd = capacities["M5"]
    assert model.survival(8, capacity) * (1 + model.age_ratio(8, 0)) == pytest.approx(1)
    assert sd < 0.01
