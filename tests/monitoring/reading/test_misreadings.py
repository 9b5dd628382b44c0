"""What is left out, hidden or taken for granted in a file is always named."""

import pytest
from monitoring_files import FULL, FULL_HEADER, full, kinds, pasted, refusal, save_text, warnings
from workbooks import FORMATS, Formula, Page, write

from pinkfoot.monitoring.columns import LABELS
from pinkfoot.monitoring.reading.headers import Names
from pinkfoot.monitoring.reading.reader import read_monitoring


@pytest.mark.parametrize("unknown", [[1], [2], [3], [4], [5], [6], [2, 3], [2, 5, 6]], ids=str)
def test_an_unread_core_stream_is_named_with_a_line_that_mends_it(tmp_path, unknown):
    header = [f'Série "{c}"' if c in unknown else name for c, name in enumerate(FULL_HEADER)]
    path = save_text(tmp_path, [header, *FULL])
    (caution,) = read_monitoring(path).cautions
    assert caution.kind == "half-understood"
    assert all(
        header[c] in caution.text and LABELS[FULL_HEADER[c]] in caution.text for c in unknown
    )
    assert (full(path, pasted(caution.text)), kinds(path, pasted(caution.text))) == (FULL, [])


def test_a_table_with_no_known_stream_is_refused_with_lines_that_mend_it(tmp_path):
    path = save_text(tmp_path, [["year", *"ABCDEF"], *FULL])
    assert full(path, pasted(refusal(path))) == FULL


def test_a_column_without_a_header_goes_by_its_letter(tmp_path):
    path = write(tmp_path, "xlsx", Page([FULL_HEADER[:-1], *FULL]))
    assert full(path, pasted(warnings(path)[0])) == FULL


def test_an_extra_column_beside_a_complete_table_is_only_named(tmp_path):
    path = save_text(tmp_path, [[*FULL_HEADER, "foxes", "by"], *([*r, 7, "NN"] for r in FULL)])
    assert (full(path), kinds(path)) == (FULL, ["reading", "unread-numbers"])
    assert kinds(path, Names({"Foxes": "ignore", "by": "ignore"})) == []


def test_a_stream_that_goes_on_under_a_new_header_holds_the_advice_back(tmp_path):
    rows = [[*row, None] for row in FULL]
    rows[3][6:] = [None, 7900]
    (text,) = warnings(save_text(tmp_path, [[*FULL_HEADER, "Vildtudbytte, ny"], *rows]))
    assert "no Danish bag for 2034, so no advice" in text


@pytest.mark.parametrize("header", ["Quota", "Denmark", "Season", "Number of young"])
def test_a_column_that_only_sounds_like_ours_does_not_spoil_a_complete_table(tmp_path, header):
    path = save_text(tmp_path, [[*FULL_HEADER, header], *([*row, 17] for row in FULL)])
    assert full(path) == FULL
    assert header in " ".join(warnings(path))


@pytest.mark.parametrize(
    ("typed", "bags", "total", "expected"),
    [
        ([2300, None, 2300], [2300, None], None, "only repeats the other country's"),
        ([None, 7900, 7900], [None, 7900], None, "Norwegian bag stays missing"),
        ([None, None, 0], [None, None], None, "is 0 over empty cells"),
        ([0, None, 0], [0, None], None, "Danish bag stays missing"),
        ([2300, Formula(0), Formula(2300)], [2300, None], None, "is a formula's 0"),
        ([2300, 0, 2300], [2300, 0], 2300, "Danish bag of 2034 is taken as a closed season"),
        ([0, 0, Formula(0)], [0, 0], 0, "is taken as a closed season"),
    ],
)
@pytest.mark.parametrize("suffix", FORMATS)
def test_only_a_typed_zero_closes_a_season(tmp_path, suffix, typed, bags, total, expected):
    rows = [[*FULL_HEADER, "harvest_total"], *FULL[:3], [*FULL[3][:5], *typed], FULL[4]]
    path = write(tmp_path, suffix, Page(rows))
    assert full(path)[3][5:] == bags
    assert read_monitoring(path).value("harvest_total", 2034) == total
    assert expected in " ".join(warnings(path))


def test_a_zero_in_a_table_of_totals_alone(tmp_path):
    rows = [["year", "harvest"], [2031, 0], [2032, Formula(0)], [None, Formula(0)]]
    table = read_monitoring(write(tmp_path, "xlsx", Page(rows)))
    assert table.given("harvest_total") == {2031: 0}
    assert [each.kind for each in table.cautions] == ["closed-season", "total-only"]


TRIAL = [2036, 10, 55000, None, None, None, None]


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        (Page([FULL_HEADER, *FULL, TRIAL], hidden_rows=[6]), "row 7 (2036) was not read"),
        (Page([FULL_HEADER, *FULL, TRIAL], heights={6: 0}), "row 7 (2036) was not read"),
        (Page([FULL_HEADER, *FULL, TRIAL], heights={6: 0.75}), "row 7 (2036) was not read"),
        (Page([FULL_HEADER, [2035, 3], *FULL], hidden_rows=[1]), "row 2 (2035) was not read"),
        (Page([FULL_HEADER, *FULL], hidden_rows=[1, 2]), "rows 2–3 (2031–2032) was read"),
        (Page([FULL_HEADER, *FULL], hidden_columns=[2]), '"may_count" (2031–2035) was read'),
        (
            Page([[*FULL_HEADER, "May"], *([*row, 5000] for row in FULL)], hidden_columns=[7]),
            'hidden under "May" was not read',
        ),
        (
            Page([*zip(FULL_HEADER, *FULL, TRIAL, strict=True)], hidden_columns=[6]),
            "column G (2036) was not read",
        ),
    ],
    ids=range(8),
)
@pytest.mark.parametrize("suffix", FORMATS)
def test_what_is_hidden_is_named(tmp_path, suffix, page, expected):
    path = write(tmp_path, suffix, page)
    assert full(path) == FULL
    assert expected in warnings(path)[0]


def test_one_bag_merged_over_both_countries_is_named(tmp_path):
    rows = [FULL_HEADER, *FULL[:3], [*FULL[3][:5], 10200], FULL[4]]
    (text,) = warnings(write(tmp_path, "xlsx", Page(rows, merges=[(4, 5, 6)])))
    assert "10200 in F5 is merged" in text


@pytest.mark.parametrize(
    ("other", "hidden", "expected"),
    [
        ([*FULL, TRIAL], False, 'the sheet "New" has later values, for 2036'),
        (
            [*FULL[:4], [2035, 12, 66000]],
            True,
            'hidden sheet "New" has a different May count for 2035',
        ),
        ([*FULL, [2036, "soon", 55000]], False, "later values"),
        (FULL[:3], False, None),
    ],
)
@pytest.mark.parametrize("suffix", FORMATS)
def test_a_skipped_sheet_is_named_if_it_goes_on_or_differs(
    tmp_path, suffix, other, hidden, expected
):
    pages = Page([FULL_HEADER, *FULL], "Monitoring"), Page([FULL_HEADER, *other], "New", hidden)
    path = write(tmp_path, suffix, *pages)
    assert full(path) == FULL
    assert [expected in text for text in warnings(path)] == ([True] if expected else [])


def test_bags_on_another_sheet_hold_the_advice_back(tmp_path):
    counts = Page([row[:5] for row in (FULL_HEADER, *FULL)], "monitoring")
    bags = Page([["year", "Trøndelag", "Jutland"], *([row[0], *row[5:]] for row in FULL)], "Bags")
    path = write(tmp_path, "xlsx", counts, bags)
    (text,) = warnings(path)
    assert '"Jutland" of the sheet "Bags" were not read' in text
    assert kinds(path, pasted(text)) == []
    known = Page([[row[0], *row[5:]] for row in (FULL_HEADER, *FULL)], "Bags")
    assert "ignore" not in " ".join(warnings(write(tmp_path, "xlsx", counts, known)))


@pytest.mark.parametrize("header", [[], [["Year", "TD", "Pop1"]]], ids=["none", "unknown"])
def test_a_later_sheet_is_named_whatever_its_headers(tmp_path, header):
    pages = Page([FULL_HEADER, *FULL], "Old"), Page([*header, TRIAL], "New")
    (text,) = warnings(write(tmp_path, "xlsx", *pages))
    assert 'the sheet "New" has numbers for 2036' in text
