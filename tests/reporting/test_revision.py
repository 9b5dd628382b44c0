"""What a revision says of the report that it replaces. The results here are made up."""

import json
from functools import partial

import pytest

from pinkfoot.core.errors import InputError
from pinkfoot.issuing import history, revision
from pinkfoot.reporting.summary.history import GEESE, issued_results

issued_reports = partial(history.issued_reports, GEESE)
is_same_report = partial(revision.is_same_report, GEESE)
revision_note = partial(revision.revision_note, GEESE)


def results(quota=20_000, may=70_000, goal=60_000, seed=1, tie=None, code="a", marks=(), last=None):
    shares = {"total": quota, "norway": quota * 3 // 10, "denmark": quota * 7 // 10, "is": "bag"}
    return {
        "issued": {"format": 1, "number": "4.7", "date": "11 June 2030"},
        "quota": shares | {"tied": bool(tie), "near_tie": tie, "rule": last and {"issued": last}},
        "state": {"population": may + seed},
        "predicted": {"median": may - quota},
        "inputs": {
            "data": {"may_count": {"2030": may}},
            "preliminary": {"may_count": marks},
            "settings": {"seed": seed, "objective": {"goal": goal}},
        },
        "provenance": {"seed": seed, "code_fingerprint": code},
    }


def test_a_correction_names_the_old_report_the_value_and_the_cause():
    assert revision_note(results(), results(25_000, may=75_000)) == (
        "This replaces the report of 11 June 2030 (4.7), which advised 20,000 geese (6,000 for "
        "Norway and 14,000 for Denmark). Changed in the data: the May count of 2030, from 70,000 "
        "to 75,000. The settings are as before. The advice moved because of the change, not by "
        "chance."
    )


@pytest.mark.parametrize(
    ("old", "new", "said", "unsaid"),
    [
        (
            {},
            {"quota": 21_000, "seed": 2},
            "(changed: the seed). So the advice moved by",
            "Changed",
        ),
        ({"tie": 21_000}, {"quota": 21_000, "may": 70_100}, "choices are tied", "not by chance"),
        ({}, {"quota": 21_000, "may": 70_100, "tie": 20_000}, "choices are tied", "not by chance"),
        ({"tie": 21_000}, {"quota": 25_000, "may": 75_000}, "not by chance", "tied"),
        ({}, {"quota": 0, "goal": 90_000}, "settings: objective.goal, from 60,000 to", "random"),
        ({}, {"quota": 21_000, "code": "b"}, "Another version of pinkfoot", "not by chance"),
        ({"marks": [2030]}, {}, "2030 is no longer preliminary", "chance"),
        ({"last": 9_000}, {"quota": 0, "last": 8_000}, "in force, from 9,000 to 8,000", "random"),
    ],
)
def test_chance_is_told_apart_from_a_changed_input(old, new, said, unsaid):
    assert not is_same_report(results(**old), results(**new))
    note = revision_note(results(**old), results(**new))
    assert said in note and unsaid not in note


@pytest.mark.parametrize(
    ("before", "now", "said"),
    [
        ([], [{"name": "Mine", "cap": 1}], "options, from none to Mine."),
        ([{"name": "Mine", "cap": 1}], [{"name": "Mine", "cap": 2}], "settings: options."),
        ([1000, 2000], [1000], "options, from 1,000 and 2,000 to 1,000."),
    ],
)
def test_a_list_in_the_settings_is_put_in_words(before, now, said):
    old, new = results(), results()
    old["inputs"]["settings"]["options"], new["inputs"]["settings"]["options"] = before, now
    assert said in revision_note(old, new)


def test_the_next_report_quotes_the_revision_whichever_quota_was_set(tmp_path):
    (tmp_path / "issued").mkdir()
    for number, quota in ((1, 20_000), (2, 25_000)):
        record = json.dumps(results(quota) | {"year": 2030})
        (tmp_path / f"issued/2030-{number}.json").write_text(record, encoding="utf-8")
    assert issued_results(tmp_path, 2030, issued=20_000)["quota"]["total"] == 25_000


def test_another_version_that_gives_the_same_numbers_makes_no_revision():
    assert is_same_report(results(), results(code="b"))


@pytest.mark.parametrize("text", ["", '{"year": 2030, "quota": {"total": 1}}'])
def test_a_damaged_record_is_not_passed_over(tmp_path, text):
    (tmp_path / "issued").mkdir()
    (tmp_path / "issued" / "2030-1.json").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=r"2030-1\.json records an issued report, but is damaged"):
        issued_reports(tmp_path, 2030)
