"""The three-stage models against the review's table, and against simulated truths."""

from dataclasses import replace

import numpy as np
import pytest
import simulated_stages
from threadpoolctl import threadpool_limits

from pinkfoot.assessment.fitting.sub_models import state_space_fit
from pinkfoot.core.errors import InputError
from pinkfoot.core.project import bundled
from pinkfoot.dynamics.three_stage import AT_GOAL
from pinkfoot.estimation.three_stage.data import usable_series
from pinkfoot.estimation.three_stage.fit import fit_state_space
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.parity.r_comparison import estimate, read_reference
from pinkfoot.sampling.engines import resolve_engine

ENGINE = resolve_engine("stanli")
REVIEW = read_monitoring(bundled("data", "review-2013.csv"))
# Baveco et al. (2013), appendix A: the mean, and the limits of the "95% interval".
PRINTED = {
    1: {"reproduction": (0.2420, 0.2400, 0.2427), "survival": (0.9651, 0.9642, 0.9654)},
    2: {
        "reproduction_intercept": (-1.2089, -1.2210, -1.2050),
        "reproduction_thaw_days": (0.0426, 0.0409, 0.0432),
        "survival_intercept": (3.7195, 3.6630, 3.7390),
        "survival_thaw_days": (0.1957, 0.1838, 0.1998),
    },
    3: {
        "reproduction_intercept": (-1.2543, -1.2690, -1.2490),
        "reproduction_thaw_days": (0.0304, 0.0281, 0.0312),
        "reproduction_adults": (0.0105, 0.0090, 0.0111),
        "survival_intercept": (3.5364, 3.4930, 3.5520),
        "survival_thaw_days": (0.0362, 0.0172, 0.0426),
        "survival_population": (0.0551, 0.0499, 0.0569),
    },
}


def gaps_in_tolerances(fit):
    """Yield each printed number's distance from ours, as a share of what is allowed.

    Allowed are its rounding and four Monte Carlo errors. The reviewers print no such error, so
    theirs is taken from the stored JAGS run, which kept as many iterations as they did.
    """
    jags = read_reference(bundled("data", "r-reference", "three-stage.json"))["models"]
    for name, printed in PRINTED[fit.variant].items():
        summary, draws = fit.parameters[name], fit.draws[name]
        ours = {
            "mean": (summary.mean, summary.mcse),
            "q025": estimate(draws, "q025"),
            "q75": estimate(draws, "q75"),
        }
        for (statistic, (value, error)), theirs in zip(ours.items(), printed, strict=True):
            # The limits have four significant digits, padded with a zero.
            rounding = 0.0005 if statistic != "mean" and abs(theirs) > 1 else 0.00005
            sampling = np.hypot(error, jags[str(fit.variant)][name][statistic]["mcse"])
            yield (name, statistic), abs(value - theirs) / (rounding + 4 * sampling)


@pytest.mark.parametrize(("variant", "seed"), [(1, 1), (2, 1), (3, 1), (3, 2)])
def test_the_published_means_and_limits_are_reproduced(variant, seed):
    fit = state_space_fit(REVIEW, variant, ENGINE, seed)
    assert fit.parameters.keys() == PRINTED[variant].keys()
    assert {key: gap for key, gap in gaps_in_tolerances(fit) if not gap <= 1} == {}
    for name, (*_, upper) in PRINTED[variant].items():
        # What is printed as the upper limit is the 75% quantile, far short of the 97.5% one.
        assert fit.parameters[name].upper - upper > fit.parameters[name].sd


def test_only_the_lognormal_model_could_have_produced_the_reviews_counts():
    fits = [state_space_fit(REVIEW, variant, ENGINE, 1) for variant in (1, 2, 3, 4)]
    assert [fit.fits_counts for fit in fits] == [False, False, False, True]
    assert fits[0].checks["total"].summary.largest_residual > 10
    assert fits[3].checks["total"].summary.covered >= 20


@pytest.mark.parametrize(("days", "printed"), [(7, (0.9714, 0.2224)), (12, (0.9890, 0.2614))])
def test_the_scenarios_rates_are_those_of_model_2(days, printed):
    rates = state_space_fit(REVIEW, 2, ENGINE, 1).typical_rates(days, AT_GOAL)
    assert rates == pytest.approx(printed, abs=0.0002)


def test_the_poisson_program_recovers_simulated_parameters():
    fit = fit_state_space(simulated_stages.whole_birds(seed=1), 3, ENGINE, 1)
    for name, true in simulated_stages.WHOLE_BIRDS.items():
        estimate = fit.parameters[name]
        assert abs(estimate.mean - true) < 3.5 * estimate.sd < abs(true), name
    assert fit.fits_counts


@pytest.mark.slow
def test_the_lognormal_program_recovers_simulated_parameters():
    fit = fit_state_space(simulated_stages.lognormal(seed=1), 4, ENGINE, 1)
    for name, true in simulated_stages.LOGNORMAL.items():
        assert abs(fit.parameters[name].mean - true) < 3.5 * fit.parameters[name].sd, name
    # The data, not the priors, did that: these priors' sds are 1, 1 and 0.1.
    assert fit.parameters["survival_intercept"].sd < 0.25
    assert fit.parameters["reproduction_intercept"].sd < 0.1
    assert fit.parameters["reproduction_thaw_days"].sd < 0.02
    assert fit.fits_counts
    assert fit.checks["total"].summary.counts == len(fit.years) - 1


def without(table, column, *years):
    values = np.where(np.isin(table.years, years), np.nan, table[column])
    return replace(table, columns={**table.columns, column: values})


def test_the_reviews_counts_are_those_of_its_data_file():
    series = usable_series(REVIEW)
    assert (series.young[0], series.total[0] - series.young[0]) == (3224, 22776)
    assert (series.young[-1], series.bag[-1], len(series.years)) == (15600, 11429, 22)


def test_a_missing_count_is_bridged_but_a_missing_bag_or_may_ends_the_run():
    bridged = usable_series(without(REVIEW, "november_count", 1990, 2000))
    assert bridged.years[[0, -1]].tolist() == [1991, 2011]
    assert bridged.years[~bridged.counted].tolist() == [2000]
    assert usable_series(without(REVIEW, "harvest_total", 1995)).years[0] == 1996
    assert usable_series(without(REVIEW, "thaw_days", 2008)).years[-1] == 2007
    with pytest.raises(InputError, match=r"at least 8 counts.* have 7"):
        usable_series(without(REVIEW, "harvest_total", 1997, 2005))


def test_the_draws_do_not_depend_on_the_number_of_threads():
    with threadpool_limits(2):
        again = fit_state_space(usable_series(REVIEW), 1, ENGINE, 1)
    assert again.parameters == state_space_fit(REVIEW, 1, ENGINE, 1).parameters
