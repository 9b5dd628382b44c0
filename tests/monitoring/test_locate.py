"""Which file is taken as the monitoring table."""

import pytest
from monitoring_files import CLEAN, text_file

import pinkfoot
from pinkfoot.core.errors import InputError
from pinkfoot.core.project import Project, bundled
from pinkfoot.spreadsheets.finding import find_monitoring


def test_the_working_folders_data_come_before_the_bundled(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    assert find_monitoring(Project.current(), None) is None
    assert pinkfoot.read_data().file == bundled("data", "monitoring.csv")
    own = text_file(tmp_path / "data", CLEAN, name="Monitoring.TSV")
    for data in (None, tmp_path, tmp_path / "data", own):
        assert find_monitoring(Project.current(), data).samefile(own)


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
