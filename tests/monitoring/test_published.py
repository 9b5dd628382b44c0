"""The record of what was published, and the credit that a changed table may keep."""

from workspace import data_copy

from pinkfoot.core.project import bundled
from pinkfoot.monitoring import published
from pinkfoot.monitoring.reading.reader import read_monitoring

BUNDLED = read_monitoring(bundled("data", "monitoring.csv"))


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
