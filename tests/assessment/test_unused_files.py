"""A file that the user meant to count is named if it does not, and a tidy folder is quiet."""

import os
from pathlib import Path

import pytest
from workspace import data_copy

from pinkfoot.assessment.records import load_inputs

GOAL = "[objective]\ngoal = 70000\n"


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return data_copy(tmp_path, {2020: {"thaw_days": 9, "may_count": 70_000}, 2021: {}, 2022: {}})


def said(kind, year=None, data=None):
    return [each.text for each in load_inputs(year, data).cautions if each.kind == kind]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("data/settings.toml", GOAL),
        ("data/2019/settings.toml", GOAL),
        ("data/oppsett/2019.toml", GOAL),
        ("data/settings.toml.txt", GOAL),
        ("settings.toml", "goal = 70000"),
        ("pinkfoot.toml", "objective.goal = 70000"),
        ("2020.toml.txt", GOAL),
        ("report/2020.toml", GOAL),
        ("data/setting/2020.toml", GOAL),
        ("data/settings/settings/2020.toml", GOAL),
        ("data/settings/2020.yaml", "objective:\n  goal: 70000"),
        ("data/settings/2020.json", '{"objective": {"goal": 70000}}'),
        ("data/settings/2020.tmol", GOAL),
        ("data/settings/2020.docx", "PK"),
        ("data/settings/goal.txt", GOAL),
        ("data/settings/2002.yml", "goal: 70000"),
        ("data/settings/2021.toml", GOAL),
        ("data/settings/2062.toml", GOAL),
        ("data/settings/1020.toml", GOAL),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_settings_that_are_not_used_are_named(data, name, text, encoding):
    path = data.parent / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding=encoding)
    assert load_inputs().settings.objective.goal == 60_000
    assert [path.name in each for each in said("settings")] == [True]


def test_a_locked_file_does_not_hide_the_settings_beside_it(data, monkeypatch):
    real = Path.open

    def locked(path, *given, **more):
        if path.name == "settings.xlsx":
            raise PermissionError
        return real(path, *given, **more)

    (data / "settings.xlsx").touch()
    (data / "settings.toml").write_text(GOAL, encoding="utf-8")
    monkeypatch.setattr(Path, "open", locked)
    assert ["settings.toml" in each for each in said("settings", data=data / "monitoring.csv")] == [
        True
    ]


def test_other_programs_files_and_later_years_settings_raise_nothing(data):
    others = {
        "pyproject.toml": "[tool.x]\nmodel = 1",
        "ruff.toml": "[format]",
        "_quarto.yml": "format: html",
        "2020 minutes.txt": "The goal stays.",
        "data/settings/README.md": GOAL,
        "data/settings/2020.toml": GOAL,
        "data/settings/2020.toml.bak": GOAL,
    }
    for name, text in others.items():
        (data.parent / name).write_text(text, encoding="utf-8")
    assert said("settings") == []
    (data / "settings" / "2021.toml").write_text(GOAL, encoding="utf-8")
    assert said("settings", 2016) == said("settings", 2019) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[objective]\ngoal = 600000", ["600,000"]),
        ("[objective]\ngoal = 6000\nwidth = 1000", ["6,000"]),
        ("[objective]\ngoal = 120000", []),
        ("[objective]\ngoal = 30000", []),
        ("[[options]]\nname = 'Mine'\ngoal = 600000", []),
        ("[[options]]\nname = 'Mine'\ngoal = 600000\n[rule]\noption = 'Mine'", ["600,000"]),
    ],
)
def test_a_goal_far_from_the_counts_is_named(data, text, expected):
    (data / "settings" / "2020.toml").write_text(text, encoding="utf-8")
    assert [each.split(", but")[0] for each in said("settings")] == [
        f"The goal in 2020.toml is {goal}" for goal in expected
    ]


def copy_of_table(data, name, count="75000", seconds_newer=-3600):
    table = data / "monitoring.csv"
    (data / name).write_bytes(table.read_bytes().replace(b",70000,", f",{count},".encode()))
    os.utime(data / name, (table.stat().st_mtime + seconds_newer,) * 2)


@pytest.mark.parametrize(
    "ending",
    [
        *("-LAPTOP7", "-DESKTOP-4F2K9QA-2", "-Anna's MacBook Pro", " (1)", " 2"),
        *(" (Anna's conflicted copy 2020-06-01)", ".sync-conflict-20200601-101500-ABCDEFG"),
        " (Annas modstridende kopi 2020-06-01)",
    ],
)
def test_a_sync_conflict_is_named_unless_it_agrees(data, ending):
    name = f"monitoring{ending}.csv"
    copy_of_table(data, name, "70000")
    assert said("other-table") == []
    for count in ("75000", "many", ""):
        copy_of_table(data, name, count)
        for given in (None, data / "monitoring.csv"):
            (text,) = said("other-table", data=given)
            assert name in text and "sync conflict" in text


@pytest.mark.parametrize(
    "name", ["monitoring-OLD.csv", "monitoring-2019.csv", "monitoring - Copy.csv"]
)
def test_another_copy_is_named_only_if_it_is_newer(data, name):
    copy_of_table(data, name)
    assert said("other-table") == []
    copy_of_table(data, name, seconds_newer=3600)
    assert name in said("other-table")[0]


def test_they_reach_the_terminal(data, cli):
    (data / "settings.toml").write_text(GOAL, encoding="utf-8")
    copy_of_table(data, "monitoring-LAPTOP7.csv")
    for command in (["data"], ["quota", "--year", 2016]):
        shown = cli(*command).output
        assert "data/settings.toml" in shown and "monitoring-LAPTOP7.csv" in shown
