"""The data command."""

import json

from monitoring_files import CLEAN, text_file

from pinkfoot.core.project import bundled


def test_data_prints_whole_birds_as_json_and_warns_apart(cli):
    result = cli("data", bundled("data"), "--json")
    row = next(row for row in json.loads(result.stdout)["rows"] if row["year"] == 2015)
    assert (repr(row["november_count"]), row["proportion_young"]) == ("74800", 0.138)
    assert row["crippling_rate"] is None
    assert "May 2015" in result.stderr


def test_data_fits_a_terminal_and_shows_every_column_with_values(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    _, _, *lines = cli("data", "--data", bundled("data"), "--sources").stdout.splitlines()
    assert max(map(len, lines)) < 80
    for shown in ("74,800", "0.138", "0.9201", "64,500", "May count 2017"):
        assert shown in "\n".join(lines)


def test_data_fails_with_the_fault_alone(cli, tmp_path):
    result = cli("data", text_file(tmp_path, CLEAN.replace("0.062", "6.2")), "--json")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "row 3 (1992)" in result.stderr
