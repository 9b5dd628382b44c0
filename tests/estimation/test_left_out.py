"""Importance sampling must give what a refit gives, or decline."""

import numpy as np
import pytest
from ipm_fits import COMPLETE, SHORT, changed, fitted

from pinkfoot.estimation.ipm import far_off, left_out
from pinkfoot.sampling.posterior import resampled, summarise

LAST = int(COMPLETE.table.years[-1])


def next_may(draws):
    return draws.expected(draws.population, 10, 3000)


def row_of(fit, column, year):
    (row,) = left_out.lost(fit, fit.table.without([column], year))
    return row


@pytest.mark.slow
@pytest.mark.parametrize(
    ("column", "year", "factor"),
    [
        ("may_count", LAST, 1.15),
        ("harvest_denmark", LAST - 1, 1.25),
        ("proportion_young", LAST - 1, 1),
    ],
)
def test_the_weights_give_the_posterior_of_a_refit(monkeypatch, column, year, factor):
    # So many streams leave the young just under the share that is trusted, yet near enough to test.
    monkeypatch.setattr(left_out, "LEAST_SHARE", 0.1)
    sound = COMPLETE.table
    table = changed(sound, **{column: {year: factor * sound.value(column, year)}})
    fit, refit = fitted(table), fitted(sound.without([column], year))
    row = row_of(fit, column, year)
    draws, judged = left_out.without(fit, row)
    exact, with_it = (summarise(next_may(each.projection)) for each in (refit, fit))
    # The weights leave at least that share of the draws' worth.
    error = 3 * np.hypot(exact.mcse, with_it.mcse / np.sqrt(left_out.LEAST_SHARE))
    assert abs(next_may(draws).mean() - exact.mean) < error
    predicted, score = left_out.judged(refit, fit, row)
    assert judged.predicted == pytest.approx(predicted, rel=0.04)
    assert judged.score == pytest.approx(score, abs=0.25)


def test_the_latest_season_is_that_of_the_stan_program():
    fit = fitted(SHORT.table)
    terms = left_out._latest_season({**fit.draws, **fit.yearly})
    last = {name: values[:, -1] for name, values in fit.yearly.items()}
    start, survival = fit.yearly["log_may"][:, -2], last["log_survival"]
    rest = {
        "log_may": start + survival + last["unexplained"],
        "log_norway_bag": start,
        "log_denmark_bag": start,
        "logit_young": 0,
        "adult_survival": 0,
    }
    for name, others in rest.items():
        assert terms[name] + others == pytest.approx(last[name], abs=1e-4), name
    # What is left of November is a part of the year's unexplained change.
    early = last["log_november_seen"] - terms["log_november_seen"] - start - survival / 2
    assert (np.abs(2 * early - last["unexplained"]) <= np.abs(last["unexplained"]) + 1e-4).all()


@pytest.mark.slow
def test_the_weights_decline_to_undo_a_count_that_has_pulled_the_fit():
    year = LAST
    count = 1.45 * COMPLETE.table.value("may_estimate", year)
    limits = {
        "may_estimate_lower": {year: count / 1.05},
        "may_estimate_upper": {year: count * 1.05},
    }
    fit = fitted(changed(COMPLETE.table, may_estimate={year: count}, **limits))
    assert left_out.without(fit, row_of(fit, "may_estimate", year)) is None
    assert left_out.without(fit, row_of(fit, "harvest_norway", year - 1))


def test_only_a_lost_observation_can_be_weighed_away():
    fit = fitted(COMPLETE.table)
    assert left_out.lost(fit, fit.table) == []
    assert len(left_out.lost(fit, fit.table.without(["may_count", "november_count"], 2000))) == 2
    assert left_out.lost(fit, fit.table.without(["thaw_days"], 2000)) is None
    assert left_out.lost(fit, changed(fit.table, harvest_norway={2000: 0})) is None


def test_the_far_off_density_is_the_slope_of_its_distribution():
    misses = np.linspace(-1, 1, 2001)
    slope = np.gradient(far_off.chance_below(misses, 0.06, 0.2), misses)
    assert far_off.density(misses, 0.06, 0.2) == pytest.approx(slope, abs=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_each_draw_is_resampled_as_often_as_its_weight_says(seed):
    weights = np.random.default_rng(seed).lognormal(0, 1, 200)
    times = np.bincount(resampled(weights), minlength=200)
    assert np.abs(times - 200 * weights / weights.sum()).max() < 1
