"""One caution for each cause, on SIMULATED tables."""

import numpy as np
import pytest
from ipm_fits import changed

from pinkfoot.core.cautions import Doubt, caution
from pinkfoot.estimation.ipm.cautions import gaps
from pinkfoot.monitoring.causes import by_cause
from pinkfoot.monitoring.plausibility import extreme_values, is_usual_winter
from pinkfoot.monitoring.table import Monitoring

USUAL = {
    "thaw_days": 9,
    "may_count": 70_000,
    "november_count": 76_000,
    "proportion_young": 0.13,
    "harvest_norway": 2_500,
    "harvest_denmark": 9_000,
}
RISING = 1 + np.arange(22) / 1000  # so that no row repeats the last
STEADY = Monitoring(np.arange(2010, 2032), {c: v * RISING for c, v in USUAL.items()})
STEADY = STEADY.seen_by_may(2031)
CRASH = {
    "november_count": {2029: 55_000, 2030: 37_000},
    "may_count": {2030: 40_000, 2031: 28_000},
}


def found(more=(), **cells):
    table = changed(STEADY, **cells)
    return by_cause([*extreme_values(table), *more], table)


def test_a_steady_table_has_none():
    assert found() == []


def test_an_impossible_bag_is_one_caution_that_names_its_column():
    misfit = caution("outlier", "It misfits.", doubts=[Doubt(("harvest_denmark",), 2020)])
    (only,) = found([misfit], harvest_denmark={2020: 90_000})
    assert only.text.startswith("The Danish bag of 2020 (90,000) makes the total bag 121%")
    assert only.doubts == (Doubt(("harvest_denmark",), 2020),)


def test_a_count_that_lost_a_digit_blames_neither_its_winter_nor_the_bag():
    (only,) = found(november_count={2020: 7_600})
    assert only.text.startswith("The November count of 2020 (7,600) is far below")


@pytest.mark.parametrize(
    "bags",
    [
        {"harvest_norway": {2030: 6_900}, "harvest_denmark": {2030: 16_100}},
        {"harvest_norway": None, "harvest_denmark": None, "harvest_total": {2030: 23_000}},
    ],
)
def test_the_quota_as_the_bag(bags):
    totals = dict(zip(STEADY.years[:-2].tolist(), STEADY.harvest, strict=False))
    if "harvest_total" in bags:
        bags = bags | {"harvest_total": totals | bags["harvest_total"]}
    (only,) = found(quota_issued={2030: 23_000}, **bags)
    assert "of 2030 (23,000) equals that season's quota, and is 2.0 times the record" in only.text


@pytest.mark.parametrize(("bag", "whose"), [(23_000, "that"), (16_100, "its share of that")])
def test_the_quota_or_its_share_as_one_countrys_bag(bag, whose):
    (only,) = found(quota_issued={2030: 23_000}, harvest_denmark={2030: bag})
    assert f"Danish bag of 2030 ({bag:,}) equals {whose} season's quota" in only.text


def test_denmarks_bag_in_norways_cell_in_an_old_year():
    (only,) = found(harvest_norway={2015: 9_000}, harvest_denmark={2015: np.nan})
    assert (only.kind, only.years) == ("swapped", (2015,))


@pytest.mark.parametrize("years", [range(2010, 2029), range(2025, 2031)])
def test_a_stream_that_is_mostly_missing_of_old_or_of_late(years):
    gone = dict.fromkeys(years, np.nan)
    only, _ = gaps(changed(STEADY, harvest_denmark=gone))
    assert (only.kind, only.years, only.is_always_shown) == ("missing-stream", tuple(years), True)
    (few,) = gaps(changed(STEADY, harvest_denmark=dict.fromkeys(range(2010, 2018), np.nan)))
    assert few.kind == "gaps"


@pytest.mark.parametrize(
    ("cells", "is_gross"),
    [
        ({"november_count": {2015: 122_000}}, False),
        ({"november_count": {2015: 167_000}}, True),
        ({"proportion_young": {2015: 0.37}}, False),
        ({"proportion_young": {2015: 0.73}}, True),
        ({"harvest_denmark": {2030: 5_900}}, False),
        ({"harvest_denmark": {2030: 4_500}}, True),
    ],
)
def test_only_a_value_far_beyond_its_limit_is_gross(cells, is_gross):
    (only,) = found(**cells)
    assert only.is_always_shown is is_gross


def test_a_winter_is_usual_only_among_others_as_changeable():
    low = {2031: 58_000}
    (winter,) = found(may_count=low)
    noisy = {year: 70_000 + 11_000 * (-1) ** year for year in range(2011, 2031)}
    assert is_usual_winter(winter, changed(STEADY, may_count=noisy | low))
    assert not is_usual_winter(winter, changed(STEADY, may_count=low | {2015: 7_000}))


def test_counts_that_agree_on_a_fall_are_one_statement():
    (only,) = found(**CRASH)
    assert only.text.startswith("The counts agree on a fall, from 71,330 in May 2029 to 28,000 in")
    assert "die-off" in only.text and by_cause([only], changed(STEADY, **CRASH)) == [only]


def test_a_slip_within_a_fall_is_still_named():
    texts = [each.text for each in found(**CRASH | {"may_count": {2030: 40_000, 2031: 2_800}})]
    assert any("May count of" in text and "2031 (2,800)" in text for text in texts)


@pytest.mark.parametrize(
    "cells",
    [
        {"may_count": {2031: 40_000}},
        {"may_count": {2020: 7_000}, "november_count": {2020: 7_600}},
    ],
)
def test_one_low_count_or_a_fall_that_is_undone_is_no_agreement(cells):
    assert (cautions := found(**cells)) and not any("agree" in each.text for each in cautions)


def test_an_earlier_fall_does_not_swallow_a_doubt_about_a_new_count():
    fall = {
        "november_count": {2028: 56_000, 2029: 57_000, 2030: 56_500},
        "may_count": {2029: 52_000, 2030: 53_000, 2031: 71_000},
    }
    (winter,) = [each for each in found(**fall) if 2031 in each.years]
    assert winter.kind == "winter-change"


def test_a_census_that_repeats_a_count_does_not_bear_it_out():
    misfit = caution("outlier", "It misfits.", doubts=[Doubt(("november_count",), 2030)])
    cautions = found([misfit], november_count={2030: 52_000}, census={2030: 52_000})
    assert cautions and not any("agree" in each.text for each in cautions)


def test_two_counts_that_lost_a_digit_are_not_just_called_a_die_off():
    (only,) = found(november_count={2030: 7_700}, may_count={2031: 7_100})[:1]
    assert only.gross and "or the same slip in each" in only.text
