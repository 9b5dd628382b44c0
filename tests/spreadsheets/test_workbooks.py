"""What only a workbook can hold: stored numbers, formats, formulas, dates and several sheets."""

import datetime
import re
import zipfile

import pytest
from monitoring_files import HEADER, ROWS, observed, refusal, saved, warnings, workbook

from pinkfoot.spreadsheets.cells import MAX_UNPACKED_BYTES

SHEET = "xl/worksheets/sheet1.xml"


def edited(path, pattern, replacement, part=SHEET):
    """Change a workbook's XML, to store what openpyxl does not write."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    parts[part], changes = re.subn(pattern, replacement, parts[part])
    assert changes == 1
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def with_cell(folder, address, value, number_format="General"):
    book = workbook()
    book.active[address] = value
    book.active[address].number_format = number_format
    return saved(book, folder)


@pytest.mark.parametrize(
    ("address", "value", "number_format"),
    [
        ("B2", "32.500", "@"),
        ("B2", "32 500", "General"),
        ("B2", 32500.000000000004, "#,##0"),
        ("A2", "1991", "General"),
        ("C2", 0.222, "0.0%"),
        ("C2", "22,2 %", "General"),
        ("F2", "NA", "General"),
    ],
)
def test_text_and_numbers_mix(tmp_path, address, value, number_format):
    assert observed(with_cell(tmp_path, address, value, number_format)) == ROWS


def test_percent_format_under_a_percent_header_is_not_divided_twice(tmp_path):
    book = workbook([["year", "young (%)"], [1991, 0.222], [1992, 6.2]])
    book.active["B2"].number_format = "0%"
    assert observed(saved(book, tmp_path), ["proportion_young"]) == [[0.222], [0.062]]


@pytest.mark.parametrize(
    ("address", "value", "number_format", "cause"),
    [
        ("B3", 72.5, "0.000", "thousands"),
        ("E3", 8.761, "General", "thousands"),
        ("C3", 13.8, "0.0%", "not a proportion"),
        ("D3", datetime.datetime(2016, 5, 8), "d.m", "stored as a date"),
        ("A3", 1992, "yyyy-mm-dd", "stored as a date"),
        ("F3", "#N/A", "General", "spreadsheet error"),
        ("F3", "=200+40", "General", "no stored result"),
        ("A3", "=A2+1", "General", "no stored result"),
        ("D3", True, "General", "not a number"),
    ],
)
def test_bad_cell(tmp_path, address, value, number_format, cause):
    message = refusal(with_cell(tmp_path, address, value, number_format))
    assert 'sheet "Counts"' in message
    assert re.search(f"cell {address}: .*{cause}", message)


def test_a_formula_gives_its_stored_result(tmp_path):
    path = edited(with_cell(tmp_path, "F3", "=200+40"), r"<v ?/>|<v></v>", "<v>240</v>")
    assert observed(path) == ROWS


def test_a_formula_that_gives_empty_text_is_missing(tmp_path):
    path = edited(with_cell(tmp_path, "F2", '=""'), '<c r="F2"', '<c r="F2" t="str"')
    assert observed(path) == ROWS


def test_a_formulas_zero_is_a_fault_if_not_calculated_and_never_a_closed_season(tmp_path):
    path = edited(with_cell(tmp_path, "F3", "=G3"), r"<v ?/>|<v></v>", "<v>0</v>")
    assert "no stored result" in refusal(path)
    edited(path, 'fullCalcOnLoad="1"', "", "xl/workbook.xml")
    assert observed(path, ["harvest_norway"])[1] == [None]
    assert "Norwegian bag of 1992 is a formula's 0, and is taken as missing" in warnings(path)[0]


def test_a_wrong_declared_size_drops_no_row(tmp_path):
    assert observed(edited(saved(workbook(), tmp_path), "A1:F4", "A1:B2")) == ROWS


def test_a_table_below_a_title_on_the_second_sheet(tmp_path):
    book = workbook([["Pink-footed geese"], [], *([None, *row] for row in (HEADER, *ROWS))])
    book.create_sheet("Read me", 0).append(["year", "The calendar year"])
    assert observed(saved(book, tmp_path)) == ROWS


def test_two_tables_need_one_to_be_named_or_hidden(tmp_path):
    book = workbook()
    old = book.create_sheet("Old", 0)
    old.append(HEADER)
    old.append([1991, 99000])
    assert 'the sheets "Old" and "Counts" each hold a table' in refusal(saved(book, tmp_path))
    book["Counts"].title = "Monitoring"
    assert observed(saved(book, tmp_path)) == ROWS
    book["Monitoring"].title, old.sheet_state, book.active = "Counts", "hidden", 1
    assert observed(saved(book, tmp_path)) == ROWS


def test_the_content_decides_the_format_not_the_name(tmp_path):
    assert observed(saved(workbook(), tmp_path).rename(tmp_path / "geese.csv")) == ROWS


def test_damaged_and_locked_workbooks(tmp_path):
    path = saved(workbook(), tmp_path)
    path.write_bytes(path.read_bytes()[:2000])
    assert "damaged" in refusal(path)
    path.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(500))
    assert "has a password" in refusal(path)


def test_a_small_workbook_that_unpacks_hugely(tmp_path):
    path = saved(workbook(), tmp_path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(MAX_UNPACKED_BYTES))
    assert "unpacks to more than 50 MB" in refusal(path)
