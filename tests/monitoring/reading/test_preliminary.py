"""Values that are marked as preliminary."""

import json

import pytest
from monitoring_files import FULL, FULL_HEADER, full, refusal, save_text, saved, warnings, workbook

from pinkfoot.assessment.fitting.ipm import bare_table
from pinkfoot.core.serialisation import cache_key
from pinkfoot.monitoring.reading.headers import Names
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.reporting.summary.chapters.records import data_tables

BAGS = {"harvest_norway": [2034], "harvest_denmark": [2034]}


def rows(of_2034, of_2035=None, header="preliminary"):
    marks = [None, None, None, of_2034, of_2035]
    return [[*FULL_HEADER, header], *([*row, m] for row, m in zip(FULL, marks, strict=True))]


@pytest.mark.parametrize(
    "cell",
    [
        "harvest_norway, harvest_denmark",
        "harvest_norway and harvest_denmark",
        "Danish bag; NORWAY BAG.",
        "Felt Norge og Udbytte Danmark",
        "Bag, Norway, Bag, Denmark,",
        "HarvNor+HarvDen",
        "harvest_norway\nharvest_denmark",
    ],
)
@pytest.mark.parametrize("save", [save_text, lambda to, table: saved(workbook(table), to)])
def test_a_cell_names_columns_by_any_header(tmp_path, cell, save):
    path = save(tmp_path, rows(cell, header="Foreløpig"))
    assert (read_monitoring(path).preliminary, full(path), warnings(path)) == (BAGS, FULL, [])


def test_the_users_own_header_may_have_a_comma(tmp_path):
    table = rows("vildt, jylland, Norway", header="Status")
    table[0][6] = "Vildt, Jylland"
    names = Names({"Vildt, Jylland": "harvest_denmark", "Status": "preliminary"})
    found = read_monitoring(save_text(tmp_path, table), names)
    assert (found.preliminary, found.cautions) == (BAGS, ())


def test_marks_change_no_fit_and_a_year_sees_only_its_own(tmp_path):
    plain = read_monitoring(save_text(tmp_path, [FULL_HEADER, *FULL]))
    found = read_monitoring(save_text(tmp_path, rows("thaw_days, harvest_norway", "may_count")))
    assert found.fingerprint() == plain.fingerprint()
    assert cache_key(bare_table(found)) == cache_key(bare_table(plain))
    assert found.seen_by_may(2034).preliminary == {"thaw_days": [2034]}
    assert found.seen_by_may(2035).preliminary == found.preliminary


def test_a_mark_follows_its_value(tmp_path):
    header = ["year", "May", "young", "adults", "quota_norway", "quota_denmark", "preliminary"]
    row = ["2034/35", 60_000, 7000, 63_000, 4500, 10_500, "May, young, quota_norway"]
    found = read_monitoring(save_text(tmp_path, [header, row]), Names({"May": "may_count:after"}))
    autumn = ("november_count", "proportion_young", "quota_issued", "quota_norway")
    assert found.preliminary == {"may_count": [2035]} | {name: [2034] for name in autumn}


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("yes", '"yes" is not a column'), ("Danish bag", '"Danish bag" has no value in this row')],
)
def test_a_name_that_marks_nothing_is_named_by_cell(tmp_path, cell, cause):
    path = saved(workbook(rows("thaw_days", f"may_count, {cell}")), tmp_path)
    (text,) = warnings(path)
    assert f'row 6 (2035), column "preliminary", cell H6: {cause}' in text
    assert read_monitoring(path).preliminary == {"thaw_days": [2034], "may_count": [2035]}


def test_a_column_of_preliminary_numbers_is_still_unread(tmp_path):
    (text,) = warnings(save_text(tmp_path, rows(61_000, 64_000)))
    assert 'the column "preliminary" was not read' in text


@pytest.mark.parametrize("cell", ["7900*", "7900 (prelim.)"])
def test_a_mark_beside_the_number_is_refused_with_the_way(tmp_path, cell):
    table = rows(None)
    table[4][6] = cell
    assert 'in a column headed "preliminary"' in refusal(save_text(tmp_path, table))


def test_the_terminal_and_the_annex_show_them(tmp_path, cli):
    path = save_text(tmp_path, rows("harvest_denmark", "may_count"))
    printed = cli("data", path).stdout
    assert "7,900*" in printed and "* Preliminary" in printed and printed.count("*") == 3
    stored = json.loads(cli("data", path, "--json").stdout)
    assert stored["preliminary"] == {"may_count": [2035], "harvest_denmark": [2034]}
    cells = [cell for row in data_tables(read_monitoring(path))["data"].rows for cell in row]
    # The census of 2034 rests on the May count.
    marked = {cell: cell.parts["value"].value for cell in cells if "*" in cell}
    assert marked == {"70,500*": 70_500, "7,900*": 7900, "65,000*": 65_000}
