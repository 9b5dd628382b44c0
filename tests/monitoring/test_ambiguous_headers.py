"""A header that could mean two things is asked about, or its reading is stated."""

import pytest
from monitoring_files import FULL, FULL_HEADER, full, kinds, pasted, refusal, save_text, warnings

from pinkfoot.monitoring.reading.headers import Names
from pinkfoot.monitoring.reading.reader import read_monitoring

START = FULL_HEADER[:5]
TOTALS = [[*row[:5], row[5] and row[5] + row[6]] for row in FULL]


@pytest.mark.parametrize(
    "bags",
    [
        ("Felt", "Sjælland"),
        ("Harvest (N)", "Jylland"),
        ("Trøndelag", "Udbytte"),
        ("harvest_norway", "Udbytte"),
        ("Harvest", "harvest_denmark"),
        ("Bag (N)", "Bag (DK)"),
    ],
    ids="+".join,
)
def test_one_countrys_bag_is_not_taken_for_the_total(tmp_path, bags):
    path = save_text(tmp_path, [[*START, *bags], *FULL])
    assert kinds(path) == ["half-understood"]
    names = pasted(warnings(path)[0])
    assert (full(path, names), kinds(path, names)) == (FULL, [])


@pytest.mark.parametrize(
    ("total", "extra", "value"),
    [
        ("Harvest", "Harvest rate", 0.1),
        ("Harvest", "Hunting days", 120),
        ("Harvest", "Goal", 60000),
        ("Total bag", "Hunters", 2500),
    ],
)
def test_a_total_beside_an_unrelated_column_stands(tmp_path, total, extra, value):
    path = save_text(tmp_path, [[*START, total, extra], *([*row, value] for row in TOTALS)])
    assert kinds(path) == ["unread-numbers"]


@pytest.mark.parametrize(
    ("headers", "assumed"),
    [(["Total bag", "Denmark"], "Danish bag"), (["harvest", "HarvDen"], "total bag")],
)
def test_a_bare_header_beside_a_total_is_read_with_a_word(tmp_path, headers, assumed):
    rows = [[*total, row[6]] for total, row in zip(TOTALS, FULL, strict=True)]
    path = save_text(tmp_path, [[*START, *headers], *rows])
    (text,) = warnings(path)
    assert f"is taken as the {assumed}" in text
    assert read_monitoring(path).harvest[0] == 9500
    chosen = dict(zip(headers, ["harvest_total", "harvest_denmark"], strict=True))
    assert kinds(path, Names(chosen)) == []


def test_a_near_miss_is_offered_the_column_that_it_misses(tmp_path):
    path = save_text(tmp_path, [[*FULL_HEADER[:6], "Harvest D"], *FULL])
    assert full(path, pasted(refusal(path))) == FULL


def test_one_label_twice_over_two_places_is_asked_about(tmp_path):
    rows = [[*START, "Harvest", "Harvest"], [None] * 5 + ["Trøndelag", "Jylland"], *FULL]
    path = save_text(tmp_path, rows)
    assert full(path, pasted(warnings(path)[0])) == FULL


@pytest.mark.parametrize(("header", "value"), [("Proposed quota", 9000), ("Predicted May", 66000)])
def test_a_forecast_in_the_last_row_continues_no_stream(tmp_path, header, value):
    path = save_text(tmp_path, [[*FULL_HEADER, header], *FULL[:4], [*FULL[4], value]])
    assert kinds(path) == ["unread-numbers"]


def test_a_constant_is_not_guessed_to_be_a_count(tmp_path):
    rows = [[*row[:3], 60000, *row[4:]] for row in FULL]
    path = save_text(tmp_path, [[*START[:3], "Goal", *FULL_HEADER[4:]], *rows])
    assert pasted(warnings(path)[0]).chosen == {"Goal": "ignore"}


@pytest.mark.parametrize("title", [[None] * 5 + ["Denmark and Norway"], ["Season", 2034, 2035]])
def test_a_title_does_not_change_the_headers_under_it(tmp_path, title):
    path = save_text(tmp_path, [title, FULL_HEADER, *FULL])
    assert full(path) == FULL


def test_estimate_in_a_row_of_units_leaves_may_a_count(tmp_path):
    rows = [[*START[:2], "May", *FULL_HEADER[3:]], [None, "days", "estimate"], *FULL]
    path = save_text(tmp_path, rows)
    assert full(path) == FULL
    assert "is taken as the May count" in warnings(path)[0]
