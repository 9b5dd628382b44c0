"""Name what a workbook holds out of sight: hidden values, merged cells and other sheets."""

from collections.abc import Sequence

from pinkfoot.core.cautions import Doubt
from pinkfoot.core.formatting import listing, year_spans
from pinkfoot.monitoring.columns import COLUMNS, LABELS, known_by
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.spreadsheets import values
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Sheet, column_letters
from pinkfoot.spreadsheets.years import dated_rows, hiding_lines

_YEARS_AHEAD = 10


def note_hidden_values(grid: CellTable) -> None:
    """Name the hidden values that were read, and the hidden columns that were not."""
    columns = grid.measured
    found = [
        (year, name, row)
        for year, row in dated_rows(grid)
        for name, column in columns.items()
        if not row.cell(column).is_missing and grid.hides(row, column)
    ]
    whole = [name for name in columns if grid.hides(grid.header, columns[name])]
    for part in ([f for f in found if f[1] in whole], [f for f in found if f[1] not in whole]):
        if not part:
            continue
        years, last = {year for year, _, _ in part}, max(known_by(n, y) for y, n, _ in part)
        if part[0][1] in whole:
            where = listing([grid.heading(columns[name]) for name in whole])
            where = f"the column{'s' * (len(whole) > 1)} {where}"
        else:
            where = hiding_lines(grid, [row for _, _, row in part])
        doubts = [Doubt((n,), y) for y, n, _ in part if n in COLUMNS and known_by(n, y) == last]
        text = f"what is hidden in {where} ({year_spans(years)}) was read. Unhide it, and check it."
        grid.note("hidden", text, years, doubts)
    if left := [grid.heading(c) for c in grid.unread if grid.hides(grid.header, c)]:
        grid.note("hidden", f"what is hidden under {listing(left)} was not read.")


def note_merged_values(grid: CellTable) -> None:
    """Name a number that stands over several cells, such as one bag for both countries."""
    names = {column: name for name, column in grid.columns.items() if name in LABELS}
    by_number = {row.number: (year, row) for year, row in dated_rows(grid)}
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


def note_later_rows(grid: CellTable, table: Monitoring, sheets: Sequence[Sheet]) -> None:
    """Note a sheet that has numbers for later years, under whatever headers or none."""
    last = table.observed[-1]
    for sheet in sheets:
        filled = ([cell for cell in row.cells if not cell.is_missing] for row in sheet.rows)
        starts = (row[0] for row in filled if any(cell.looks_numeric for cell in row[1:]))
        years = {values.year_or_season(cell) or 0 for cell in starts}
        later = [year for year in years if last < year <= last + _YEARS_AHEAD]
        if later:
            text = (
                f"the sheet {grid.sheet.title} was read, but the sheet "
                f"{sheet.title} has numbers for {year_spans(later)}. "
                f'Observations belong together on one sheet, named "{grid.vocabulary.subject}".'
            )
            grid.note("other-table", text, later)
