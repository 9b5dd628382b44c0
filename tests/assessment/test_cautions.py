"""Which cautions a user meets, what they say of the quota, and where the data came from."""

import json
import re

import pandas as pd
import pytest
from workspace import data_copy, edit

import pinkfoot
from pinkfoot.core.errors import InputError

ACKNOWLEDGED = (
    '\n[[acknowledged]]\nkind = "{}"\nyears = {}\nreason = "Checked with the counters."\n'
)


def append(path, text):
    path.write_text(path.read_text("utf-8") + text if path.exists() else text, encoding="utf-8")


def by_kind(result, kind):
    return [each for each in result.cautions if each.kind == kind]


def test_the_terminal_has_the_current_cautions_and_the_json_has_all(cli):
    result = cli("quota", "--json")
    assert "May 2019" in result.stderr and "May 2015" not in result.stderr
    printed = json.loads(result.stdout)
    assert printed["warnings"] == [each["text"] for each in printed["cautions"]]
    assert [(c["kind"], c["years"], c["origin"], c["current"]) for c in printed["cautions"]] == [
        ("winter-change", [2015], "data", False),
        ("winter-change", [2019], "data", True),
    ]


def test_an_old_caution_can_be_acknowledged_and_a_new_one_stays(cli, tmp_path):
    data = data_copy(tmp_path)
    append(data / "settings" / "2016.toml", ACKNOWLEDGED.format("winter-change", [2015, 2019]))
    assert "May 2015" not in cli("data", data).stderr
    assert "May 2015" not in cli("quota", "--year", 2016, "--data", data).stderr
    old, new = pinkfoot.quota(data=data).cautions
    assert (old.acknowledged, old.current, new.current) == (
        "Checked with the counters.",
        False,
        True,
    )
    assert "leaves out" not in cli("data", data).stderr
    assert "Acknowledged: Checked" in cli("data", data).stderr


@pytest.mark.parametrize("years", ['"2014–2016"', '"1991 and 2015"', '[1991, "2013-2015"]'])
def test_years_may_be_written_as_they_are_printed(tmp_path, years):
    data = data_copy(tmp_path)
    append(data / "settings" / "2016.toml", ACKNOWLEDGED.format("winter-change", years))
    assert pinkfoot.quota(data=data).cautions[0].acknowledged


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (ACKNOWLEDGED.format("winter-chnage", 2015), "is winter-change meant"),
        ('[[acknowledged]]\nkind = "gaps"', "reason: missing"),
        ('[columns]\n"Bag N" = "harvest_norwy"', "line 2.*is harvest_norway meant"),
        ('[columns]\na = "ignore"\n[columns]\nb = "ignore"', "each section and each key once"),
    ],
)
def test_bad_notes_stop_the_advice_but_not_a_look_at_the_table(tmp_path, text, expected):
    data = data_copy(tmp_path)
    append(data / "settings" / "2020.toml", text)
    with pytest.raises(InputError, match=expected):
        pinkfoot.quota(data=data)
    assert re.search(expected, by_kind(pinkfoot.read_data(data), "settings")[0].text)


def test_a_doubted_latest_value_comes_with_the_quota_without_it(cli, tmp_path):
    slip = data_copy(tmp_path / "slip", {2015: {"november_count": 99_000}})
    without = pinkfoot.quota(2016, data_copy(tmp_path / "empty", {2015: {"november_count": ""}}))
    advice = pinkfoot.quota(2016, slip)
    (doubt,) = [d for each in advice.cautions for d in each.doubts if d.year == 2015][:1]
    assert doubt.quota_without == without.quota != advice.quota
    expected = f"Without the November count of 2015, the quota would be {without.quota:,}"
    assert expected in cli("quota", "--year", 2016, "--data", slip).stderr


def test_data_gives_every_caution_that_needs_no_fit(tmp_path):
    season = {"november_count": 80_000, "proportion_young": 0.1, "harvest_denmark": 9_000}
    data = data_copy(tmp_path, {2020: {"thaw_days": 9, **season}})
    shown = pinkfoot.read_data(data)
    kinds = {each.kind for each in shown.cautions}
    assert {"row-too-low", "later-data", "latest-missing", "gaps"} <= kinds
    advice = pinkfoot.quota(data=data, model="nine", young=9_000, adults=60_000)
    assert {each.text for each in advice.cautions if each.origin != "model"} <= {*shown.warnings}


@pytest.mark.parametrize("command", ["quota", "predict --harvest 9000", "compare", "report"])
def test_a_half_understood_table_gives_no_advice(cli, tmp_path, monkeypatch, command):
    edit(data_copy(tmp_path) / "monitoring.csv", "harvest_denmark", "Jylland")
    monkeypatch.chdir(tmp_path)
    result = cli(*command.split())
    assert (result.exit_code, result.stdout) == (1, "")
    assert '"Jylland" was not read, and the table has no Danish bag' in result.stderr
    assert not (tmp_path / "output").exists()


@pytest.mark.parametrize("has_settings", [True, False])
def test_the_printed_lines_mend_it_and_displace_no_settings(cli, tmp_path, has_settings):
    data = data_copy(tmp_path)
    edit(data / "monitoring.csv", "harvest_denmark", "Jylland")
    for path in [] if has_settings else data.glob("settings/*"):
        path.unlink()
    shown = cli("data", data)
    assert shown.exit_code == 0 and "74,800" in shown.stdout
    file, lines = re.search(r"end of (.*\.toml).*\n((    .*\n)+)", shown.stderr).groups()[:2]
    append(data / file, lines)
    assert pinkfoot.quota(2016, data) == pinkfoot.quota(2016)
    assert pinkfoot.quota(data=data).source == "published"


@pytest.mark.parametrize("command", ["quota", "predict --harvest 9000", "data", "weights"])
def test_a_result_names_its_data_from_any_folder_of_the_project(
    cli, tmp_path, monkeypatch, command
):
    monkeypatch.chdir(tmp_path)
    assert json.loads(cli(*command.split(), "--json").stdout)["bundled"] is True
    assert "bundled table" in cli(*command.split()).stdout
    own = str(data_copy(tmp_path) / "monitoring.csv")
    monkeypatch.chdir(tmp_path / "data" / "settings")
    printed = json.loads(cli(*command.split(), "--json").stdout)
    assert (printed["data_file"], printed["bundled"]) == (own, False)
    assert f"Data: {own}" in cli(*command.split()).stdout


def test_a_subfolder_takes_the_projects_settings(tmp_path, monkeypatch):
    edit(data_copy(tmp_path) / "settings" / "2016.toml", "0.3\ndenmark = 0.7", "0.4\ndenmark = 0.6")
    (tmp_path / "notes" / "june").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "notes" / "june")
    assert pinkfoot.quota(2016).norway == 10_000


def test_a_file_beside_the_table_that_goes_further_is_named(tmp_path):
    data = data_copy(tmp_path)
    newer = data_copy(tmp_path / "newer", {2020: {"may_count": 70_000}}) / "monitoring.csv"
    newer.rename(data / "geese 2020.csv")
    (caution,) = by_kind(pinkfoot.quota(data=data), "other-table")
    assert "geese 2020.csv has later values, for 2020" in caution.text


def test_a_dataframe_gives_the_files_advice():
    advice = pinkfoot.quota(2016, pd.DataFrame(pinkfoot.read_data().rows))
    assert advice == pinkfoot.quota(2016)
    assert (advice.data_file, advice.bundled) == (None, False)
