"""Name the years that stand outside the table's own column of years."""

from collections.abc import Sequence

from pinkfoot.core.formatting import listing, year_spans
from pinkfoot.monitoring.columns import COLUMNS
from pinkfoot.monitoring.reading import values
from pinkfoot.monitoring.reading.columns import Columns, key
from pinkfoot.monitoring.reading.headers import IGNORE, VALUE_COLUMNS, Names
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Row, Sheet, quoted

_YEARS_AHEAD = 10


def note_other_years(
    grid: CellTable, names: Names, columns: Columns, rows: Sequence[tuple[int, Row]]
) -> None:
    """Note a second column of years or seasons that disagrees with the first."""
    first = columns.read["year"]
    measured = [column for name, column in columns.read.items() if name in VALUE_COLUMNS]
    for column in columns.unread:
        given = [(y, r, own) for y, r in rows if (own := values.year_or_season(r.cell(column)))]
        years = {own for *_, own in given}
        others = [(y, row) for y, row, own in given if own != y]
        if not others:
            continue
        year, row = others[-1]
        is_run = len(years) > 2 and 2 * sum(each + 1 in years for each in years) > len(given)
        # Values go with the nearest years on their left.
        theirs = [grid.heading(c) for c in measured if column < c and not column < first < c]
        if is_run and theirs:
            text = (
                f"{grid.heading(column)} has {row.cell(column).text} beside the year {year}, so "
                f"the years of {listing(theirs)} are in doubt, and no advice is given. Put all "
                "values beside one series of years. If they are so already, paste this "
            )
            grid.note("half-understood", text + names.paste([(key(grid, column), IGNORE)]))
        elif values.season(row.cell(column)):
            text = (
                f"the row for {year} is marked as the season {row.cell(column).text}, but its "
                f"autumn values are read as those of {year}. A season belongs to the year in "
                "which it opens."
            )
            grid.note("row-too-low", text, [year for year, _ in others])


def note_later_rows(
    grid: CellTable, table: Monitoring, sheets: Sequence[Sheet], wanted: str
) -> None:
    """Note a sheet that has numbers for later years, under whatever headers or none."""
    last = max(max(table.given(name), default=0) for name in COLUMNS)
    for sheet in sheets:
        filled = ([cell for cell in row.cells if not cell.is_missing] for row in sheet.rows)
        starts = (row[0] for row in filled if any(cell.looks_numeric for cell in row[1:]))
        years = {values.year_or_season(cell) or 0 for cell in starts}
        later = [year for year in years if last < year <= last + _YEARS_AHEAD]
        if later:
            text = (
                f"the sheet {quoted(str(grid.sheet.name))} was read, but the sheet "
                f"{quoted(str(sheet.name))} has numbers for {year_spans(later)}. "
                f'Observations belong together on one sheet, named "{wanted}".'
            )
            grid.note("other-table", text, later)
