"""A yearly table of another species is read with nothing but its own vocabulary."""

import pytest
from monitoring_files import save_text
from workbooks import FORMATS, Page, write

from pinkfoot.core.errors import InputError
from pinkfoot.spreadsheets import values
from pinkfoot.spreadsheets.header_rows import Vocabulary, plain
from pinkfoot.spreadsheets.layout import find_table
from pinkfoot.spreadsheets.years import yearly_rows

LYNX = Vocabulary(
    subject="lynx",
    recognise=lambda header: plain(header) if plain(header) in ("year", "families") else None,
    suffices=lambda names: {"year", "families"} <= {*names},
    expected="A table has year and families.",
    yearly=["families"],
)
LAYOUTS = {
    "down": [["Simulated lynx"], ["Year", "Families"], [2031, "52,5"], [2032, 61], ["Mean", 57]],
    "seasons": [["Year", "Families"], ["2031/32", "52.5"], ["2032/33", 61]],
    "across": [[None, 2031, 2032], ["Families", 52.5, 61]],
    "long": [["year", "variable", "value"], [2031, "families", 52.5], [2032, "families", 61]],
}


def families(path):
    grid = find_table(path, LYNX)
    headers = (LYNX.recognise(cell.text) for cell in grid.header.cells)
    grid.columns = {name: column for column, name in enumerate(headers) if name}
    rows = yearly_rows(grid)
    grid.raise_faults()
    return {year: values.number(row.cell(grid.columns["families"])) for year, row in rows}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("suffix", ["csv", *FORMATS])
def test_each_layout_in_each_format(tmp_path, layout, suffix):
    rows = LAYOUTS[layout]
    path = save_text(tmp_path, rows) if suffix == "csv" else write(tmp_path, suffix, Page(rows))
    assert families(path) == {2031: 52.5, 2032: 61}


def test_a_gap_in_the_years_is_refused(tmp_path):
    with pytest.raises(InputError, match="2032 is missing"):
        families(save_text(tmp_path, [["year", "families"], [2031, 52], [2033, 61]]))
