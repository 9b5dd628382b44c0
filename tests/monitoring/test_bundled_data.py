"""The bundled tables against figures that their sources print elsewhere, and the data command."""

import json
from dataclasses import replace

import numpy as np
import pytest
from monitoring_files import CLEAN, text_file

from pinkfoot.core.errors import InputError
from pinkfoot.core.project import Project, bundled
from pinkfoot.monitoring.locate import find_monitoring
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


@pytest.mark.parametrize(
    ("column", "year", "value", "expected"),
    [
        ("harvest_norway", 2015, 24_600, "Norwegian bag of 2015 (24,600) is far above"),
        ("harvest_denmark", 2012, 2_200, "Danish bag of 2012 (2,200) is far below"),
        ("harvest_denmark", 2015, 30_000, "total bag of 2015 (32,460) is 43%"),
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
    bags = np.where(np.isin(TABLE.years, (2005, 2015)), 27_000, TABLE["harvest_denmark"])
    changed = replace(TABLE, columns={**TABLE.columns, "harvest_denmark": bags})
    (warning,) = [each.text for each in extreme_values(changed) if "Danish" in each.text]
    assert "Danish bag of 2005 (27,000) and 2015 (27,000) is far above" in warning


def test_the_working_folders_data_come_before_the_bundled(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    assert find_monitoring(Project.current()) == (bundled("data", "monitoring.csv"), True)
    own = text_file(tmp_path / "data", CLEAN, name="Monitoring.TSV")
    for data in (None, tmp_path, tmp_path / "data", own):
        assert find_monitoring(Project.current(), data).path.samefile(own)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["monitoring.csv", "monitoring.xlsx"], "could each be"),
        (["monitoring.xls", "monitoring.ods"], "could each be"),
        (["geese.csv"], "name the file itself"),
    ],
)
def test_a_folder_must_hold_exactly_one_table(tmp_path, names, expected):
    for name in names:
        (tmp_path / name).touch()
    with pytest.raises(InputError, match=expected):
        find_monitoring(Project.current(), tmp_path)


def test_passing_over_a_likely_file_is_announced(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text_file(tmp_path, CLEAN, name="monitoring (1).csv")
    assert "Using the bundled data, not monitoring (1).csv" in cli("data").stderr


def test_data_prints_whole_birds_as_json_and_warns_apart(cli):
    result = cli("data", bundled("data"), "--json")
    row = next(row for row in json.loads(result.stdout)["rows"] if row["year"] == 2015)
    assert (repr(row["november_count"]), row["proportion_young"]) == ("74800", 0.138)
    assert row["crippling_rate"] is None
    assert "May 2015" in result.stderr


def test_data_fits_a_terminal_and_shows_every_column_with_values(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    _, *lines = cli("data", "--data", bundled("data"), "--sources").stdout.splitlines()
    assert max(map(len, lines)) < 80
    for shown in ("74,800", "0.138", "0.9201", "64,500", "May count 2017"):
        assert shown in "\n".join(lines)


def test_data_fails_with_the_fault_alone(cli, tmp_path):
    result = cli("data", text_file(tmp_path, CLEAN.replace("0.062", "6.2")), "--json")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "row 3 (1992)" in result.stderr
