"""Extreme values, and errors of data entry that leave every value possible."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from monitoring_files import FULL, FULL_HEADER, save_text

from pinkfoot.core.project import bundled
from pinkfoot.monitoring import published
from pinkfoot.monitoring.plausibility import bag_slips, extreme_values, misplaced
from pinkfoot.monitoring.reading.reader import read_monitoring

BUNDLED = read_monitoring(bundled("data", "monitoring.csv"))
TABLE = BUNDLED.seen_by_may(2016)


def found(folder, rows, header=FULL_HEADER):
    table = read_monitoring(save_text(folder, [header, *rows]))
    return [(each.kind, each.years) for each in (*extreme_values(table), *misplaced(table))]


def with_season(*bags):
    return [*FULL[:3], [*FULL[3][:5], *bags], FULL[4]]


def test_sound_tables_show_no_slip(tmp_path):
    assert found(tmp_path, FULL) == []
    assert [*misplaced(BUNDLED), *bag_slips(TABLE)] == []


def test_swapped_countries_in_one_year_or_in_all(tmp_path):
    assert found(tmp_path, with_season(7900, 2300)) == [("swapped", (2034,))]
    everywhere = [[*row[:5], row[6], row[5]] for row in FULL]
    assert found(tmp_path, everywhere) == [("swapped", (2031, 2032, 2033, 2034))]


def test_swapped_counts(tmp_path):
    header = [*FULL_HEADER[:2], "november_count", "may_count", *FULL_HEADER[4:]]
    assert "swapped" in dict(found(tmp_path, FULL, header))


@pytest.mark.parametrize("bags", [(2300, 4500), (2300, 1500), (900, 7900)])
def test_part_of_a_season(tmp_path, bags):
    assert found(tmp_path, with_season(*bags)) == [("part-season", (2034,))]


def test_a_small_bag_under_a_small_quota_is_no_slip(tmp_path):
    assert found(tmp_path, with_season(1200, 3600, 5000), [*FULL_HEADER, "quota_issued"]) == []


@pytest.mark.parametrize("first_moved", [3, 5, 6])
def test_a_season_or_part_of_it_typed_a_row_too_low(tmp_path, first_moved):
    last = [*FULL[4][:first_moved], *FULL[3][first_moved:]]
    rows = [*FULL[:3], FULL[3][:first_moved], last]
    assert ("row-too-low", (2034, 2035)) in found(tmp_path, rows)


def test_a_may_count_in_novembers_column(tmp_path):
    assert ("swapped", (2035,)) in found(tmp_path, [*FULL[:4], [2035, 12, None, 65000]])


def test_slips_that_begin_late_in_the_record(tmp_path):
    lower = [[*row[:5], *above[5:]] for above, row in pairwise(FULL)]
    assert ("row-too-low", (2034, 2035)) in found(tmp_path, [FULL[0][:5], *lower])
    swapped = [[*row[:2], row[3], row[2], *row[4:]] for row in FULL[1:4]]
    assert ("swapped", (2032, 2033, 2034)) in found(tmp_path, [FULL[0], *swapped, FULL[4]])
    assert ("swapped", (2034,)) in found(tmp_path, with_season(7900, None))


def test_a_whole_column_a_row_too_low(tmp_path):
    rows = [[year + 1, bag] for year, bag in published.series("harvest_denmark").items()]
    assert "row-too-low" in dict(found(tmp_path, rows, ["year", "harvest_denmark"]))


@pytest.mark.parametrize(
    ("column", "year", "value", "expected"),
    [
        ("harvest_norway", 2015, 12_600, "Norwegian bag of 2015 (12,600) is far above"),
        ("harvest_denmark", 2012, 2_200, "Danish bag of 2012 (2,200) is far below"),
        ("harvest_denmark", 2015, 30_000, "(30,000) makes the total bag 43%"),
        ("november_count", 2015, 7_480, "November count of 2015 (7,480) is far below"),
        ("may_count", 2016, 90_000, "cannot grow in winter"),
        ("proportion_young", 2015, 0.862, "young of 2015 (0.862) is outside"),
    ],
)
def test_extreme_values(column, year, value, expected):
    values = np.where(year == TABLE.years, value, TABLE[column])
    changed = replace(TABLE, columns={**TABLE.columns, column: values})
    assert any(expected in warning.text for warning in extreme_values(changed))


def test_several_extreme_years_of_one_column_share_a_warning():
    bags = np.where(np.isin(TABLE.years, (2005, 2013)), 700, TABLE["harvest_denmark"])
    changed = replace(TABLE, columns={**TABLE.columns, "harvest_denmark": bags})
    (warning,) = [each.text for each in extreme_values(changed) if "Danish" in each.text]
    assert "Danish bag of 2005 (700) and 2013 (700) is far below" in warning
