"""The IPM's checks and warnings must fire on faulty data, and seldom on sound data."""

from dataclasses import replace

import numpy as np
import pytest
from ipm_fits import COMPLETE, changed, fitted

from pinkfoot.estimation.ipm.cautions import cautions_about
from pinkfoot.estimation.ipm.checks import check_residuals

YEARS = np.arange(1990, 2020)


def checked(residuals, years=YEARS):
    return check_residuals(years, np.tile(residuals, (1000, 1)), np.random.default_rng(1))


@pytest.mark.parametrize(
    ("test", "spoil"),
    [
        ("level", lambda sound: sound + 1),
        ("scatter", lambda sound: sound * 2),
        ("scatter", lambda sound: sound / 3),
        ("worst", lambda sound: np.append(sound[1:], 5)),
        ("runs", np.sort),
    ],
)
def test_each_kind_of_misfit_fails_its_own_check(test, spoil):
    sound = np.random.default_rng(1).standard_normal(len(YEARS))
    assert test not in checked(sound).failed
    assert test in checked(spoil(sound)).failed


def test_sound_residuals_fail_one_check_in_twenty():
    series = np.random.default_rng(2).standard_normal((300, len(YEARS)))
    failures = np.mean([len(checked(residuals).failed) / 4 for residuals in series])
    assert failures == pytest.approx(0.05, abs=0.025)  # three standard errors


def test_too_few_observations_give_no_verdict():
    assert checked(np.full(3, 9.0), YEARS[:3]).p_values == {}
    assert "runs" not in checked(np.zeros(5), YEARS[:10:2]).p_values


@pytest.fixture(scope="module")
def faulty():
    """Twenty years in which half the geese vanish in 1998, with two slips and a wrong prior."""
    table = COMPLETE.table.seen_by_may(2009)
    counted = ("may_", "november_", "harvest_")
    columns = {
        name: np.where((table.years >= 1998) & name.startswith(counted), values / 2, values)
        for name, values in table.columns.items()
    }
    table = replace(table, columns=columns)
    slips = changed(
        table,
        proportion_young={2003: 0.65},
        may_count={2009: table.value("may_count", 2009) * 1.6},
    )
    return fitted(slips, november_count_error=(0.2, 0.4))


@pytest.mark.parametrize(
    "warning",
    [
        "In May 1998 the population was 5",
        "The proportion of young of 2003 (0.650) is far above what the IPM predicts.",
        "The May count of 2009",
        "outside its prior range for error of the November count",
    ],
)
def test_each_fault_is_named(faulty, warning):
    assert warning in " ".join(faulty.warnings)


def test_a_slip_fails_its_streams_check_and_a_die_off_is_followed(faulty):
    assert "worst" in faulty.checks["proportion_young"].failed
    may = faulty.series["may_population"].at(1999)
    assert may.lower < COMPLETE.may[9] / 2 < may.upper


def test_five_years_under_the_projection_are_named(faulty):
    def warns(latest):
        surprise = np.append(np.zeros(14), latest)
        process = replace(faulty.checks["unexplained"], surprise=surprise)
        found = cautions_about(replace(faulty, checks={**faulty.checks, "unexplained": process}))
        return any("probably too high" in each.text for each in found)

    assert warns([-1, -1, -1, -1, -1])
    assert not warns([-2, -2, 0.1, -2, -2])
