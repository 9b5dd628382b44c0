"""Tell a table's yearly rows from its titles, totals and footnotes, and check the years."""

import re
from collections.abc import Iterable
from itertools import pairwise

from pinkfoot.core.formatting import listing, year_spans
from pinkfoot.spreadsheets import values
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Cell, Row, column_letters, quoted

MAX_YEARS = 1_000
_UNSPLIT_ROW = re.compile(r"\d{4}[ ,;|]+(\d|-[ ,;|]|NA\b)")


def dated_rows(grid: CellTable) -> list[tuple[int, Row]]:
    """Return the rows that have a year, with it."""
    return [(year, row) for row in grid.rows if (year := _year(grid, row))]


def yearly_rows(grid: CellTable) -> list[tuple[int | None, Row]]:
    """Return each row of observations with its year, or with None if the year is at fault."""
    _leave_out_hidden_rows(grid)
    for row in grid.above:
        has_numbers = any(cell.looks_numeric for cell in _measured(grid, row))
        if _year(grid, row) and has_numbers and not _is_prose(grid, row):
            grid.fault(f"these values stand above the header (row {grid.header.number}).", row)
    found = [(year, r) for r in grid.rows if (year := _year(grid, r)) or _lacks_its_year(grid, r)]
    years = [year for year, _ in found]
    if len(years) > 10 and len({*years}) <= len(years) / 2 + 1:
        cause = "most years have several rows" if all(years) else "most rows have no calendar year"
        raise grid.error(f"{cause}. {grid.vocabulary.expected}")
    if len(found) > MAX_YEARS:
        cause = f"the table has {len(found):,} years, and pinkfoot reads at most {MAX_YEARS:,}."
        grid.fault(cause, found[MAX_YEARS][1])
        grid.raise_faults()
    _check_sequence(grid)
    needed = [c for name, c in grid.columns.items() if grid.vocabulary.suffices(["year", name])]
    last_needed = max([grid.columns["year"], *needed])
    return [(year, row) for year, row in found if grid.fits_header(row, last_needed)]


def hiding_lines(grid: CellTable, rows: Iterable[Row]) -> str:
    """Name the file's own rows or columns that hide the values of `rows`."""
    places = {row.address(column) for row in rows for column in _filled(grid, row)}
    if grid.sheet.across:
        letters = sorted({c for _, c in places} & grid.sheet.hidden_columns)
        return f"column{'s' * (len(letters) > 1)} {listing([*map(column_letters, letters)])}"
    numbers = {number for number, _ in places} & grid.sheet.hidden_rows
    return f"row{'s' * (len(numbers) > 1)} {year_spans(numbers)}"


def _year(grid: CellTable, row: Row) -> int | None:
    return values.year_or_season(row.cell(grid.columns["year"]))


def _measured(grid: CellTable, row: Row) -> list[Cell]:
    return [row.cell(column) for column in grid.measured.values()]


def _filled(grid: CellTable, row: Row) -> list[int]:
    return [column for column in grid.measured.values() if not row.cell(column).is_missing]


def _leave_out_hidden_rows(grid: CellTable) -> None:
    """Drop and name a hidden row that repeats a visible year or follows the last: a likely trial.

    Hidden rows inside the record are usually old years folded away, so they stay.
    """
    hidden, shown = [], dict[int, bool]()
    for row in grid.rows:
        year, filled = _year(grid, row), _filled(grid, row)
        if filled and all(grid.hides(row, column) for column in filled):
            hidden.append((year, row))
        elif year:
            shown[year] = bool(filled) or shown.get(year, False)
    last = max((year for year, has_values in shown.items() if has_values), default=None)
    left = [(y, row) for y, row in hidden if last and (y is None or y > last or y in shown)]
    if not left:
        return
    # An empty row stays in the place of one that would leave a gap in the years.
    column = grid.columns["year"]
    emptied = {
        id(row): [Row(row.number, [Cell()] * column + [row.cell(column)])]
        * (year is not None and year not in shown and year < max(shown))
        for year, row in left
    }
    grid.rows = [kept for row in grid.rows for kept in emptied.get(id(row), [row])]
    years = {year for year, _ in left if year}
    where = hiding_lines(grid, [row for _, row in left])
    when = f" ({year_spans(years)})" if years else ""
    cure = "Unhide what is real, and delete the rest."
    grid.note("hidden", f"what is hidden in {where}{when} was not read. {cure}", years)


def _is_prose(grid: CellTable, row: Row) -> bool:
    cells = [row.cell(grid.columns["year"]), *_measured(grid, row)]
    return sum(cell.words for cell in cells) > sum(cell.looks_numeric for cell in cells)


def _lacks_its_year(grid: CellTable, row: Row) -> bool:
    """Judge a row that has no year. One that holds numbers is never passed over in silence."""
    cell = row.cell(grid.columns["year"])
    label = next(cell.text for cell in row.cells if cell.text)
    is_summary = grid.vocabulary.is_summary(cell.text or label)
    if _UNSPLIT_ROW.match(label):
        grid.fault(f"{quoted(label)} is not separated into cells as the header is.", row)
    elif not any(map(_has_value, _measured(grid, row))):
        _check_second_header(grid, row)
    elif label.startswith("#") or is_summary or (not cell.fault and _is_prose(grid, row)):
        kind = "reading" if is_summary else "layout"
        grid.note(kind, f"{grid.line(row)} ({quoted(label)}) is not a year, and was not read.")
    else:
        cause = cell.fault or "is not a calendar year. Write it as 2015, or as 2015/16."
        text = f"{quoted(cell.text)} {cause}" if cell.text else "the row has values but no year."
        grid.fault(text, row, grid.columns["year"])
        return True
    return False


def _has_value(cell: Cell) -> bool:
    # A formula that is copied down past the table gives 0.
    return bool(cell.fault) or (cell.looks_numeric and not (cell.formula and cell.number == 0))


def _check_second_header(grid: CellTable, row: Row) -> None:
    found = [grid.vocabulary.recognise(cell.text) for cell in row.cells]
    first = [grid.vocabulary.recognise(grid.title(column)) for column in range(len(found))]
    if found != first and grid.vocabulary.suffices([*filter(None, found)]):
        below = (later for later in grid.rows if later.number > row.number)
        if any(values.year_or_season(later.cell(found.index("year"))) for later in below):
            grid.fault("a second table starts here, with other headers. Join the two.", row)


def _check_sequence(grid: CellTable) -> None:
    first_rows: dict[int, Row] = {}
    for year, row in dated_rows(grid):
        if first_rows.setdefault(year, row) is not row:
            cause = f"the year {year} is a duplicate: it is also in {grid.line(first_rows[year])}."
            grid.fault(cause, row, grid.columns["year"])
    for before, after in pairwise(sorted(first_rows)):
        if after > before + 1:
            gap = f"{before + 1} is" if after == before + 2 else f"{before + 1}–{after - 1} are"
            cause = f"the years skip from {before} to {after}, so {gap} missing."
            cure = "Give every year a row, with empty cells where nothing was observed."
            grid.fault(f"{cause} {cure}", first_rows[after], grid.columns["year"])
