"""The bundled tables against figures that their sources print elsewhere."""

import numpy as np
import pytest

from pinkfoot.core.project import bundled
from pinkfoot.monitoring.plausibility import extreme_values
from pinkfoot.monitoring.reading.reader import read_monitoring

# Rows added in later years must not disturb these tests.
TABLE = read_monitoring(bundled("data", "monitoring.csv")).seen_by_may(2016)
REVIEW = read_monitoring(bundled("data", "review-2013.csv"))


def between(values, first, last):
    return values[(first <= TABLE.years) & (last >= TABLE.years)]


def test_the_2016_summary_statistics():
    assert round(between(TABLE.harvest, 2013, 2015).mean()) == 11_944
    assert round(between(TABLE.harvest, 2010, 2012).mean()) == 11_380
    assert round(between(TABLE.census, 2010, 2012).mean()) == 76_867
    assert round(between(TABLE["proportion_young"], 1991, 2015).mean(), 3) == 0.135
    assert round(between(TABLE["thaw_days"], 1990, 2015).mean(), 1) == 7.8


def test_may_counts_are_not_passed_off_as_november_counts():
    assert np.isnan(between(TABLE["november_count"], 2009, 2013)).all()
    expected = [63_000, 69_000, 80_000, 81_600, 76_000, 73_700, 74_800]
    assert between(TABLE.census, 2009, 2015).tolist() == expected


def test_the_review_gives_its_listing():
    young = np.round(REVIEW["november_count"] * REVIEW["proportion_young"])
    listing = np.column_stack([young, REVIEW["november_count"] - young, REVIEW.harvest])
    assert listing[[0, 9, 11, 21]].tolist() == [
        [3224, 22776, 1800],
        [4736, 33764, 1973],
        [4905, 40095, 2753],
        [15600, 64400, 11429],
    ]


@pytest.mark.parametrize("table", [TABLE, REVIEW], ids=["monitoring", "review"])
def test_every_value_has_a_source(table):
    assert table.cautions == ()
    for name, values in table.columns.items():
        assert sorted(table.sources[name]) == table.years[~np.isnan(values)].tolist()


def test_only_may_2015_is_extreme_and_only_once_it_has_been_seen():
    (warning,) = extreme_values(TABLE)
    assert warning.text.startswith("The May 2015 count (59,000) is 20% below")
    assert extreme_values(TABLE.seen_by_may(2014)) == extreme_values(REVIEW) == ()
