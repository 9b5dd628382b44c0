"""What only a workbook can hold: stored numbers, formats, formulas, dates and several sheets."""

import datetime
import re
import struct
import zipfile

import pytest
import xlwt
from monitoring_files import HEADER, ROWS, observed, refusal, saved, warnings, workbook
from workbooks import Formula, Page, write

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


def repacked(path, pattern, replacement):
    with zipfile.ZipFile(path) as archive:
        parts = [(name, archive.read(name).decode()) for name in archive.namelist()]
    assert any(re.search(pattern, content) for _, content in parts)
    with zipfile.ZipFile(path, "w") as archive:
        for part in parts:
            archive.writestr(*(re.sub(pattern, replacement, text) for text in part))


@pytest.mark.parametrize(
    "changes",
    [
        {r"schemas[\w.]+/(spreadsheetml|officeDocument)/2006": r"purl.oclc.org/ooxml/\1"},
        {"</fills>": "<fill/></fills>"},
        {'<family val="2"': '<family val="34"', '<color theme="1"': '<color rgb="red"'},
        {r"workbook\.xml": "book2.xml"},
        {r'(<(?:c|row)) r="\w+"': r"\1"},
        {r'(<row r="2".*?</row>)(.*)(</sheetData>)': r"\2\1\3"},
        {r"<t>(thaw)(_days)</t>": r"<r><t>\1</t></r><r><t>\2</t></r><rPh><t>so</t></rPh>"},
    ],
    ids=["strict", "fill", "font", "renamed", "no addresses", "rows unordered", "rich text"],
)
def test_other_programs_ways_of_writing_xlsx(tmp_path, changes):
    path = saved(workbook(), tmp_path)
    for pattern, replacement in changes.items():
        repacked(path, pattern, replacement)
    assert observed(path) == ROWS


def test_text_that_a_formula_never_gave_is_a_fault(tmp_path):
    path = with_cell(tmp_path, "F3", "=G3")
    edited(path, r'<c r="F3".*?</c>', '<c r="F3" t="str"><f>G3</f></c>')
    assert re.search("cell F3: .*no stored result", refusal(path))


def old_workbook(folder, sheet, row, column, *cell):
    book = xlwt.Workbook()
    sheets = {name: book.add_sheet(name, cell_overwrite_ok=True) for name in ("Counts", "Other")}
    for r, c, value in Page([HEADER, *ROWS]).cells():
        sheets["Counts"].write(r, c, value)
    sheets[sheet].write(row, column, *cell)
    book.save(folder / "geese.xls")
    return folder / "geese.xls"


def test_a_number_too_large_for_a_date_stops_only_its_own_cell(tmp_path):
    cell = (2, 1, 1e12, xlwt.easyxf(num_format_str="yyyy-mm-dd"))
    assert observed(old_workbook(tmp_path, "Other", *cell)) == ROWS
    assert re.search("cell B3: .*as a date", refusal(old_workbook(tmp_path, "Counts", *cell)))
    assert re.search("cell B3: .*as a date", refusal(with_cell(tmp_path, "B3", 1e12, "d.m")))
    assert observed(with_cell(tmp_path, "K9", 1e12, "d.m")) == ROWS


@pytest.mark.parametrize("stored", [b"\x03\0\0\0\0\0\xff\xff\0\0", bytes(8) + b"\x02\0"])
def test_an_xls_formula_that_was_never_calculated_is_a_fault(tmp_path, stored):
    path = old_workbook(tmp_path, "Counts", 2, 3, xlwt.Formula("2+2"))
    path.write_bytes(path.read_bytes().replace(b"\x03\0\0\0\0\0\xff\xff\0\0", stored))
    assert re.search("cell D3: .*no stored result", refusal(path))


def test_an_xls_formula_may_give_empty_text_once_the_workbook_is_calculated(tmp_path):
    rows = [HEADER, [*ROWS[0][:5], Formula(-1)], [*ROWS[1][:5], Formula(240)], ROWS[2]]
    path = write(tmp_path, "xls", Page(rows))
    path.write_bytes(path.read_bytes().replace(struct.pack("<d", -1), b"\x03\0\0\0\0\0\xff\xff"))
    assert observed(path) == ROWS


@pytest.mark.parametrize(
    ("marks", "inner", "cause"),
    [
        ('office:value-type="string" office:string-value="240"', "", None),
        ('office:value-type="float"', "<text:p>240</text:p>", None),
        ("", "<text:h>240</text:h>", None),
        ('office:value-type="boolean" office:boolean-value="true"', "", "not a number"),
        ('office:value-type="time" office:time-value="PT240H"', "", "as a date"),
        ('office:value-type="date" office:date-value="12345-01-01"', "", "as a date"),
        ('office:value-type="float" table:formula="of:=1"', "", "no stored result"),
    ],
)
def test_an_ods_cell_is_read_or_refused_however_it_is_stored(tmp_path, marks, inner, cause):
    path = write(tmp_path, "ods", Page([HEADER, *ROWS]))
    old = 'office:value-type="float" office:value="240"><text:p>240</text:p>'
    edited(path, old, f"{marks}>{inner}", "content.xml")
    assert re.search(f"cell F3: .*{cause}", refusal(path)) if cause else observed(path) == ROWS


def test_a_vast_sheet_is_passed_over_if_hidden_and_else_named(tmp_path):
    book = workbook()
    wide = book.create_sheet("Wide")
    for row in range(1, 2001):
        wide.cell(row, 16_384, 1)
    assert 'sheet "Wide" it has more than 1,000,000 cells' in refusal(saved(book, tmp_path))
    wide.sheet_state = "hidden"
    assert observed(saved(book, tmp_path)) == ROWS


def test_a_hidden_ods_sheet_that_repeats_a_cell_everywhere(tmp_path):
    path = write(tmp_path, "ods", Page([HEADER, *ROWS]), Page([[7]], "Wide", hidden=True))
    repeats = r' table:number-rows-repeated="1000000"\1 table:number-columns-repeated="16000"\2'
    edited(
        path,
        r'(><table:table-cell)( [^>]*value="7"[^>]*><[^>]*>7<[^"]*"16000")',
        repeats,
        "content.xml",
    )
    assert observed(path) == ROWS


def test_cells_that_are_only_formatted_do_not_count(tmp_path):
    book = workbook()
    for row in range(1, 101):
        book.active.cell(row, 16_384).number_format = "0.0"
    assert observed(saved(book, tmp_path)) == ROWS


def test_another_format_is_refused_by_its_name(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "geese.xlsb", "w") as archive:
        archive.writestr("xl/workbook.bin", "")
    assert "binary workbook" in refusal(path)
    (path := tmp_path / "geese.xls").write_text("<html><table><tr><td>year")
    assert "web page" in refusal(path)
