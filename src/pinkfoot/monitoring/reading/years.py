"""Tell a table's yearly rows from its titles, totals and footnotes, and check the years."""

import re
from itertools import pairwise

from pinkfoot.monitoring.reading import values
from pinkfoot.monitoring.reading.headers import OBSERVED, VALUE_COLUMNS, Names, is_summary, suffices
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Cell, Row, quoted

MAX_YEARS = 1_000
EXPECTED = (
    "A monitoring table has one row a year, under headers such as year, thaw_days, may_count, "
    "november_count, proportion_young, harvest_norway and harvest_denmark. "
    "Daily temperatures are for `pinkfoot thaw-days`."
)

_UNSPLIT_ROW = re.compile(r"\d{4}[ ,;|]+(\d|-[ ,;|]|NA\b)")


def yearly_rows(
    grid: CellTable, names: Names, columns: dict[str, int]
) -> list[tuple[int | None, Row]]:
    """Return each row of observations with its year, or with None if the year is at fault."""
    measured = [column for name, column in columns.items() if name in VALUE_COLUMNS]
    year_column = columns["year"]
    for row in grid.above:
        if values.year_or_season(row.cell(year_column)) and not _is_prose(
            row, [year_column, *measured]
        ):
            _refuse_row_above(grid, row, measured)
    found = []
    for row in grid.rows:
        year = values.year_or_season(row.cell(year_column))
        if year or _lacks_its_year(grid, names, row, year_column, measured):
            found.append((year, row))
    _refuse_another_kind(grid, [year for year, _ in found])
    if len(found) > MAX_YEARS:
        cause = f"the table has {len(found):,} years, and pinkfoot reads at most {MAX_YEARS:,}."
        grid.fault(cause, found[MAX_YEARS][1])
        grid.raise_faults()
    _check_sequence(grid, found, year_column)
    last_needed = max(columns[name] for name in ("year", *OBSERVED) if name in columns)
    return [(year, row) for year, row in found if grid.fits_header(row, last_needed)]


def _refuse_another_kind(grid: CellTable, years: list[int | None]) -> None:
    if len(years) > 10 and len({*years}) <= len(years) / 2 + 1:
        cause = "most years have several rows" if all(years) else "most rows have no calendar year"
        raise grid.error(f"{cause}. {EXPECTED}")


def _refuse_row_above(grid: CellTable, row: Row, measured: list[int]) -> None:
    if any(row.cell(column).looks_numeric for column in measured):
        grid.fault(f"these values stand above the header (row {grid.header.number}).", row)


def _is_prose(row: Row, columns: list[int]) -> bool:
    cells = [row.cell(column) for column in columns]
    return sum(cell.words for cell in cells) > sum(cell.looks_numeric for cell in cells)


def _lacks_its_year(
    grid: CellTable, names: Names, row: Row, year_column: int, measured: list[int]
) -> bool:
    """Judge a row that has no year. One that holds numbers is never passed over in silence."""
    cell = row.cell(year_column)
    label = next(cell.text for cell in row.cells if cell.text)
    if _UNSPLIT_ROW.match(label):
        grid.fault(f"{quoted(label)} is not separated into cells as the header is.", row)
    elif not any(_has_value(row.cell(column)) for column in measured):
        _check_second_header(grid, names, row)
    elif (
        label.startswith("#")
        or is_summary(cell.text or label)
        or (not cell.fault and _is_prose(row, [year_column, *measured]))
    ):
        kind = "reading" if is_summary(cell.text or label) else "layout"
        grid.note(kind, f"{grid.line(row)} ({quoted(label)}) is not a year, and was not read.")
    else:
        cause = cell.fault or "is not a calendar year. Write it as 2015, or as 2015/16."
        text = f"{quoted(cell.text)} {cause}" if cell.text else "the row has values but no year."
        grid.fault(text, row, year_column)
        return True
    return False


def _has_value(cell: Cell) -> bool:
    # A formula that is copied down past the table gives 0.
    return bool(cell.fault) or (cell.looks_numeric and not (cell.formula and cell.number == 0))


def _check_second_header(grid: CellTable, names: Names, row: Row) -> None:
    found = [names.recognise(cell.text) for cell in row.cells]
    if not suffices([name for name in found if name]):
        return
    if all(name == names.recognise(grid.header.cell(c).text) for c, name in enumerate(found)):
        return
    below = (later for later in grid.rows if later.number > row.number)
    if any(values.year_or_season(later.cell(found.index("year"))) for later in below):
        grid.fault("a second table starts here, with other headers. Join the two.", row)


def _check_sequence(grid: CellTable, found: list[tuple[int | None, Row]], year_column: int) -> None:
    first_rows: dict[int, Row] = {}
    for year, row in found:
        if year and first_rows.setdefault(year, row) is not row:
            cause = f"the year {year} is a duplicate: it is also in {grid.line(first_rows[year])}."
            grid.fault(cause, row, year_column)
    for before, after in pairwise(sorted(first_rows)):
        if after > before + 1:
            gap = f"{before + 1} is" if after == before + 2 else f"{before + 1}–{after - 1} are"
            grid.fault(
                f"the years skip from {before} to {after}, so {gap} missing. "
                "Give every year a row, with empty cells where nothing was observed.",
                first_rows[after],
                year_column,
            )
