"""Name what a workbook hides, since the analyst who looks at it sees another table.

Hidden rows inside the record are usually old years folded away, so they are read. One that
repeats a visible year, or comes after the last, is likelier a trial, and is left out.
"""

from collections.abc import Mapping, Sequence

from pinkfoot.core.cautions import Doubt
from pinkfoot.core.formatting import listing, year_spans
from pinkfoot.monitoring.columns import COLUMNS, LABELS, known_by
from pinkfoot.monitoring.reading import values
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Cell, Row, column_letters


def leave_out_hidden_rows(grid: CellTable, year_column: int, measured: Sequence[int]) -> None:
    """Take the hidden rows that are not to be read out of the grid, and name them."""
    hidden, shown = [], dict[int, bool]()
    for row in grid.rows:
        places = [row.address(c) for c in measured if not row.cell(c).is_missing]
        year = values.year_or_season(row.cell(year_column))
        if places and all(map(grid.sheet.hides, places)):
            hidden.append((year, row))
        elif year:
            shown[year] = bool(places) or shown.get(year, False)
    last = max((year for year, has_values in shown.items() if has_values), default=None)
    left = [(y, row) for y, row in hidden if last and (y is None or y > last or y in shown)]
    if not left:
        return
    # An empty row stays in the place of one that would leave a gap in the years.
    emptied = {
        id(row): [Row(row.number, [Cell()] * year_column + [row.cell(year_column)])]
        * (year is not None and year not in shown and year < max(shown))
        for year, row in left
    }
    grid.rows = [kept for row in grid.rows for kept in emptied.get(id(row), [row])]
    years = {year for year, _ in left if year}
    where = _lines(grid, [row for _, row in left], measured)
    when = f" ({year_spans(years)})" if years else ""
    cure = "Unhide what is real, and delete the rest."
    grid.note("hidden", f"what is hidden in {where}{when} was not read. {cure}", years)


def note_hidden_values(
    grid: CellTable,
    columns: Mapping[str, int],
    unread: Sequence[int],
    rows: Sequence[tuple[int, Row]],
) -> None:
    """Name the hidden values that were read, and the hidden columns that were not."""
    names = [name for name in columns if name in LABELS or name in ("young", "adults")]
    found = [
        (year, name, row)
        for year, row in rows
        for name in names
        if not row.cell(columns[name]).is_missing and grid.sheet.hides(row.address(columns[name]))
    ]
    whole = [name for name in names if grid.sheet.hides(grid.header.address(columns[name]))]
    for part in ([f for f in found if f[1] in whole], [f for f in found if f[1] not in whole]):
        if not part:
            continue
        years, last = {year for year, _, _ in part}, max(known_by(n, y) for y, n, _ in part)
        if part[0][1] in whole:
            where = listing([grid.heading(columns[name]) for name in whole])
            where = f"the column{'s' * (len(whole) > 1)} {where}"
        else:
            where = _lines(grid, [row for _, _, row in part], [columns[name] for name in names])
        doubts = [Doubt((n,), y) for y, n, _ in part if n in COLUMNS and known_by(n, y) == last]
        text = f"what is hidden in {where} ({year_spans(years)}) was read. Unhide it, and check it."
        grid.note("hidden", text, years, doubts)
    if left := [grid.heading(c) for c in unread if grid.sheet.hides(grid.header.address(c))]:
        grid.note("hidden", f"what is hidden under {listing(left)} was not read.")


def note_merged_values(
    grid: CellTable, columns: Mapping[str, int], rows: Sequence[tuple[int, Row]]
) -> None:
    """Name a number that stands over several cells, such as one bag for both countries."""
    names = {column: name for name, column in columns.items() if name in LABELS}
    by_number = {row.number: (year, row) for year, row in rows}
    for merge in grid.sheet.merges:
        column = merge.columns.start
        covered = sum(c in merge.columns for c in names) * sum(n in merge.rows for n in by_number)
        if covered > 1 and column in names and merge.rows.start in by_number:
            year, row = by_number[merge.rows.start]
            if row.cell(column).looks_numeric:
                text = (
                    f"{row.cell(column).text} in {column_letters(column)}{row.number} is merged "
                    f"over several cells, and was read only as the {LABELS[names[column]]} "
                    f"of {year}."
                )
                grid.note("layout", text, doubts=[Doubt((names[column],), year)])


def _lines(grid: CellTable, rows: Sequence[Row], measured: Sequence[int]) -> str:
    """Name the file's own rows or columns that hide the values of `rows`."""
    places = {row.address(c) for row in rows for c in measured if not row.cell(c).is_missing}
    if grid.sheet.across:
        letters = sorted({c for _, c in places} & grid.sheet.hidden_columns)
        return f"column{'s' * (len(letters) > 1)} {listing([*map(column_letters, letters)])}"
    numbers = {number for number, _ in places} & grid.sheet.hidden_rows
    return f"row{'s' * (len(numbers) > 1)} {year_spans(numbers)}"
