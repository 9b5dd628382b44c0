"""What the variants are for, and the summaries of a fit that the report reads."""

import numpy as np
import pytest
from ipm_fits import COMPLETE, fitted
from scipy.stats import t

from pinkfoot.assessment.fitting.ipm import ipm_task
from pinkfoot.assessment.records import load_inputs
from pinkfoot.estimation.ipm import far_off
from pinkfoot.estimation.ipm.priors import IpmPriors
from pinkfoot.estimation.ipm.trends import trends
from pinkfoot.estimation.ipm.variants import REPORTED, VARIANTS, form_of, reported_with
from pinkfoot.sampling.engines import resolve_engine


def fit_of(name, table):
    return ipm_task(table, form_of(name, IpmPriors(), 0), resolve_engine("stanli"), 1).result()


@pytest.mark.parametrize("chosen", VARIANTS)
def test_a_report_has_six_variants_with_the_chosen_one_and_both_new_doubts(chosen):
    shown = reported_with(chosen)
    assert len(set(shown)) == len(shown) == 6 and (shown == REPORTED) == (chosen in REPORTED)
    assert {chosen, "standard", "undercounted-young", "far-off-counts"} <= set(shown)


@pytest.mark.slow
def test_the_bad_count_of_2015_carries_the_standard_form_further_than_far_off_counts():
    table = load_inputs(2015).table
    standard, robust = (fit_of(name, table) for name in ("standard", "far-off-counts"))
    without = fit_of("standard", table.without(["may_count"], 2015))
    low, middle, high = (np.median(f.may_population[:, -1]) for f in (standard, robust, without))
    assert low + (high - low) / 3 < middle < high


@pytest.mark.slow
def test_undercounted_young_trade_survival_for_young_and_keep_the_population():
    table = load_inputs(2019).table
    standard, other = (fit_of(name, table) for name in ("standard", "undercounted-young"))
    assert other.parameters["survival"].median < standard.parameters["survival"].lower
    assert other.trends.young.lower > standard.trends.young.upper
    may = [np.median(each.may_population[:, -1]) for each in (standard, other)]
    assert may[1] == pytest.approx(may[0], rel=0.02)


def test_the_far_off_error_is_students_t_until_counts_miss_flocks():
    misses = np.linspace(-0.5, 0.5, 11)
    assert far_off.chance_below(misses, 0.05, 0) == pytest.approx(t.cdf(misses, 2, scale=0.05))
    assert far_off.chance_below(np.array(-0.2), 0.05, 1) == pytest.approx(0.5)
    assert far_off.like_normal(0.05, 1) == pytest.approx(0.1, abs=1e-4)


def test_the_parts_of_growth_are_told_apart():
    """Ten seasons that are alike, but for a kill of 10% in the last five."""
    ones, kill = np.ones((4, 10)), np.repeat([0, 0.1], 5)
    growth = np.log(0.9 * 1.2 * (1 - kill))
    draws = {
        "log_may": np.ones((4, 1)) * np.append(0, growth.cumsum()),
        **{"age_ratio": 0.2 * ones, "log_survival": np.log(0.9) * ones, "unexplained": 0 * ones},
        **{"norway_rate": 0 * ones, "denmark_rate": kill * ones},
    }
    found = trends(draws, np.arange(2000, 2011))
    assert found.recent_seasons == tuple(range(2005, 2010))
    assert found.hunting.change.median == pytest.approx(np.log(0.9))
    assert found.growth.change.median == pytest.approx(np.log(0.9))
    assert (found.denmark.sign, found.norway.sign, found.other.sign) == (1, 0, 0)
    assert found.young.median == pytest.approx(1 / 6)


def test_the_share_shot_before_november_is_norways_bag_and_part_of_denmarks():
    fit = fitted(COMPLETE.table)
    norway, denmark = (fit.series[f"harvest_{c}"].median[-1] for c in ("norway", "denmark"))
    early = norway + fit.parameters["denmark_share"].median * denmark
    assert fit.early_share == pytest.approx(early / (norway + denmark), abs=0.01)
