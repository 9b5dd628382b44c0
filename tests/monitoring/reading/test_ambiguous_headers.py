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


@pytest.mark.parametrize(
    "headers", [["Shot N", "Shot D", "Sum"], ["Norway bag", "Jylland", "Total"]], ids="+".join
)
def test_a_sum_is_not_guessed_to_be_a_countrys_bag(tmp_path, headers):
    rows = [[*row, total[5]] for row, total in zip(FULL, TOTALS, strict=True)]
    path = save_text(tmp_path, [[*START, *headers], *rows])
    assert full(path, pasted(warnings(path)[0])) == FULL


def test_one_part_of_a_bag_is_not_offered_as_the_whole(tmp_path):
    rows = [[*row, row[6] and row[0] % 7 * 100 + 900] for row in FULL]
    (text,) = warnings(
        save_text(tmp_path, [[*FULL_HEADER[:6], "Denmark Sep", "Denmark Jan"], *rows])
    )
    assert "add them up" in text and "[columns]" not in text


def test_equal_headers_go_by_their_letters(tmp_path):
    path = save_text(tmp_path, [[*START, "Série", "Série"], *FULL])
    assert full(path, pasted(warnings(path)[0])) == FULL


def test_a_block_with_other_years_is_not_read_against_the_first(tmp_path):
    header = [*START, "Hunting year", *FULL_HEADER[5:]]
    for shift, expected in ((0, "reading"), (2, "half-understood")):
        rows = [[*row[:5], row[0] + shift, *row[5:]] for row in FULL]
        assert kinds(save_text(tmp_path, [header, *rows]))[0] == expected


def test_a_total_that_goes_on_as_two_regions(tmp_path):
    rows = [
        *([*row, None, None] for row in TOTALS[:2]),
        *([*r[:5], None, *r[5:]] for r in FULL[2:]),
    ]
    path = save_text(tmp_path, [[*START, "Total bag", "Trøndelag", "Jylland"], *rows])
    table = read_monitoring(path, pasted(warnings(path)[0]))
    assert table.harvest[:4].tolist() == [row[5] for row in TOTALS[:4]]


def test_a_new_column_that_repeats_an_old_one_and_outlasts_it(tmp_path):
    rows = [*([*row, row[2]] for row in FULL[:4]), [*FULL[4][:2], *[None] * 5, 65000]]
    (text,) = warnings(save_text(tmp_path, [[*FULL_HEADER, "Revised series"], *rows]))
    assert "no May count for 2035, so no advice" in text


@pytest.mark.parametrize("header", ["Target", "Harvest %"])
def test_a_column_that_begins_before_a_stream_does_not_continue_it(tmp_path, header):
    rows = [[*row[:2], row[2] if row[0] > 2033 else None, *row[3:], 60000] for row in FULL]
    assert kinds(save_text(tmp_path, [[*FULL_HEADER, header], *rows])) == ["unread-numbers"]


def test_a_count_that_sums_an_empty_part_is_named(tmp_path):
    rows = [[*row, row[2] - 9000 - row[1], 9000 + row[1]] for row in FULL[:4]]
    path = save_text(tmp_path, [[*FULL_HEADER, "North", "South"], *rows, [*FULL[4], 65000]])
    assert 'May count of 2035 (65,000) is a sum that still lacks "South"' in warnings(path)[0]


ESTIMATES = {"may_estimate": 66000, "may_estimate_lower": 58000, "may_estimate_upper": 75000}


@pytest.mark.parametrize(
    "headers",
    [
        ("CMR estimate", "CMR lower", "CMR upper"),
        ("cmr", "cmr_lcl", "cmr_ucl"),
        ("N_CMR", "CMRlwr", "CMRupr"),
        ("May CMR estimate", "CMR lower 95% CI", "CMR upper 95% confidence limit"),
        ("CMR population size", "CMR 2.5%", "CMR 97,5 %"),
        ("Capture-mark-recapture estimate", "Mark–resight, lower", "Mark-recapture upper"),
        ("Fangst-gjenfangst", "CMR nedre grense", "CMR øvre grense"),
        ("CMR estimate", "Lower 95%", "Upper 95%"),
    ],
    ids="+".join,
)
def test_the_mark_resight_estimate_is_read_without_the_word_may(tmp_path, headers):
    rows = [[*row, *ESTIMATES.values()] for row in FULL]
    table = read_monitoring(save_text(tmp_path, [[*FULL_HEADER, *headers], *rows]))
    assert {name: table.value(name, 2035) for name in ESTIMATES} == ESTIMATES
    assert table.cautions == ()


def test_cmr_may_stand_over_its_three_columns(tmp_path):
    header = [[*[None] * 7, "CMR"], [*FULL_HEADER, "estimate", "lower", "upper"]]
    rows = [[*row, *ESTIMATES.values()] for row in FULL]
    table = read_monitoring(save_text(tmp_path, [*header, *rows]))
    assert {name: table.value(name, 2035) for name in ESTIMATES} == ESTIMATES


def test_a_lone_cmr_estimate_is_no_count(tmp_path):
    rows = [[*START[:2], "CMR estimate", *FULL_HEADER[3:]], *FULL]
    table = read_monitoring(save_text(tmp_path, rows))
    assert (table.value("may_estimate", 2035), table.given("may_count")) == (65000, {})


@pytest.mark.parametrize(
    ("header", "value"),
    [("CMR estimate", 0.85), ("CMR SE", 4000), ("November CMR", 70000), ("Lower 95%", 58000)],
)
def test_what_is_not_mays_estimate_is_left_unread(tmp_path, header, value):
    path = save_text(tmp_path, [[*FULL_HEADER, header], *([*row, value] for row in FULL)])
    assert kinds(path) == ["unread-numbers"]
