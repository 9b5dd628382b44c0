"""Slips that leave every value possible, and the credit that a changed table may keep."""

from itertools import pairwise

import pytest
from monitoring_files import FULL, FULL_HEADER, save_text
from workspace import data_copy

from pinkfoot.core.project import bundled
from pinkfoot.monitoring import published
from pinkfoot.monitoring.plausibility import bag_slips, extreme_values, misplaced
from pinkfoot.monitoring.reading.reader import read_monitoring

BUNDLED = read_monitoring(bundled("data", "monitoring.csv"))


def found(folder, rows, header=FULL_HEADER):
    table = read_monitoring(save_text(folder, [header, *rows]))
    return [(each.kind, each.years) for each in (*extreme_values(table), *misplaced(table))]


def with_season(*bags):
    return [*FULL[:3], [*FULL[3][:5], *bags], FULL[4]]


def test_sound_tables_show_no_slip(tmp_path):
    assert found(tmp_path, FULL) == []
    assert [*misplaced(BUNDLED), *bag_slips(BUNDLED.seen_by_may(2016))] == []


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


def test_the_record_of_what_was_published_agrees_with_the_bundled_table():
    for entry in published.entries(published.RECORD):
        assert BUNDLED.value(entry.column, entry.year) == entry.value
        assert BUNDLED.sources[entry.column][entry.year] == entry.source


def test_a_source_is_credited_only_for_what_it_gave(tmp_path):
    text, station = "Johnson et al. (2019) text", "MET Norway stations SN99840 and SN99910"
    changes = {
        2016: {"harvest_norway": 3000},
        2017: {"thaw_days": 4, "may_count": 87_000},
        2018: {"november_count": 90_000, "may_count": 77_000, "may_count_source": "Our own count"},
        2020: {"may_count": 70_000, "source": text, "thaw_days": 9, "thaw_days_source": station},
        2021: {"may_count": 71_000, "may_count_source": "NINA news article 4296"},
    }
    sources = read_monitoring(data_copy(tmp_path, changes) / "monitoring.csv").sources
    unsourced = [("harvest_norway", 2016), ("thaw_days", 2017), ("november_count", 2018)]
    unsourced += [("may_count", year) for year in (2017, 2020, 2021)]
    assert not [(column, year) for column, year in unsourced if year in sources[column]]
    assert sources["may_count"][2018] == "Our own count"
    assert (sources["proportion_young"][2018], sources["thaw_days"][2020]) == (text, station)
