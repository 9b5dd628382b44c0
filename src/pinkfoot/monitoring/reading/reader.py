"""Read a monitoring table from the file or DataFrame that an analyst has."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pinkfoot.core.cautions import caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import year_spans
from pinkfoot.monitoring import published
from pinkfoot.monitoring.columns import ALL_COLUMNS
from pinkfoot.monitoring.differences import differences
from pinkfoot.monitoring.reading import agreement, guessing, hidden, unread, values
from pinkfoot.monitoring.reading.agreement import Observations
from pinkfoot.monitoring.reading.bags import settle_bags
from pinkfoot.monitoring.reading.columns import Columns, assign, key
from pinkfoot.monitoring.reading.headers import VALUE_COLUMNS, Names, is_complete, suffices
from pinkfoot.monitoring.reading.measurements import observations
from pinkfoot.monitoring.reading.other_years import note_later_rows, note_other_years
from pinkfoot.monitoring.reading.reshape import one_row_a_year
from pinkfoot.monitoring.reading.seasons import settle_mays
from pinkfoot.monitoring.reading.years import EXPECTED, yearly_rows
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Row, quoted
from pinkfoot.spreadsheets.header_rows import Vocabulary
from pinkfoot.spreadsheets.layout import TableSource, find_table, grid_of

SHEET = "monitoring"


class _Reading(NamedTuple):
    table: Monitoring
    rows: list[tuple[int, Row]]


def read_monitoring(source: TableSource, names: Names | None = None) -> Monitoring:
    """Return the checked table, or raise one InputError that lists the faults in the file."""
    names = names or Names()
    try:
        return _read(source, names)
    except InputError as error:
        # The fault may lie in an extra column whose header only sounds like one of ours.
        with contextlib.suppress(InputError):
            table = _read(source, replace(names, by_words=False))
            if not any(each.kind == "half-understood" for each in table.cautions):
                cause = " ".join(str(error).splitlines()[:2]).replace(str(source), table.origin, 1)
                text = (
                    f"Only the columns with standard headers were read. {' '.join(cause.split())}"
                )
                return replace(table, cautions=(caution("layout", text), *table.cautions))
        raise


def _vocabulary(names: Names) -> Vocabulary:
    arrange = partial(one_row_a_year, recognise=names.recognise)
    return Vocabulary(
        SHEET, names.recognise, suffices, EXPECTED, names.may_drop, arrange, is_complete
    )


def _read(source: TableSource, names: Names) -> Monitoring:
    grid = find_table(source, _vocabulary(names))
    columns = assign(grid, names)
    if not suffices(columns.read):
        _refuse_header(grid, names, columns)
    table, rows = _reading(grid, names, columns)
    grid.raise_faults()
    if not any(map(table.given, table.columns)):
        grid.fault("there are no observations under this header.", grid.header)
        grid.raise_faults()
    hidden.note_hidden_values(grid, columns.read, columns.unread, rows)
    hidden.note_merged_values(grid, columns.read, rows)
    note_other_years(grid, names, columns, rows)
    _note_overruled_counts(grid, table)
    elsewhere = _other_sheets(grid, names, table)
    unread.note_unread(grid, names, columns, rows, table, elsewhere)
    return replace(table, cautions=tuple(grid.notes))


def _refuse_header(grid: CellTable, names: Names, columns: Columns) -> None:
    """Raise one error for a table that has no years, or nothing known beside them."""
    if "year" not in columns.read:
        named = [key(grid, c) for c in columns.unread if _has_years(grid.rows, c)][:1]
        cure = (
            f"If it is there, paste this {names.paste([(named[0], 'year')])}" if named else EXPECTED
        )
        raise grid.error(f"the header in {grid.line(grid.header)} has no year column. {cure}")
    rows = _dated(grid, columns.read["year"])
    cure = EXPECTED
    if len(dict(rows)) == len(rows):
        grid.raise_faults()
        if found := [*guessing.columns_of_numbers(grid, columns.unread, rows).values()]:
            lines = zip([each.key for each in found], guessing.guesses(found), strict=True)
            cure = f"{guessing.ASK}, paste this {names.paste(lines)}"
    raise grid.error(
        f"the header in {grid.line(grid.header)} has no column of observations. {cure}"
    )


def _dated(grid: CellTable, column: int) -> list[tuple[int, Row]]:
    return [(year, row) for row in grid.rows if (year := values.year_or_season(row.cell(column)))]


def _has_years(rows: list[Row], column: int) -> bool:
    years = {values.year_or_season(row.cell(column)) or 0 for row in rows}
    return 2 * sum(year + 1 in years for year in years) >= len(rows) > 1


def _reading(grid: CellTable, names: Names, columns: Columns) -> _Reading:
    """Return the values that can be read. The others are left in the grid as faults."""
    read = columns.read
    hidden.leave_out_hidden_rows(grid, read["year"], [read[n] for n in read if n in VALUE_COLUMNS])
    rows = yearly_rows(grid, names, read)
    by_year = {
        year: (row, seen)
        for (year, row), seen in zip(rows, observations(grid, read, rows), strict=True)
        if year is not None
    }
    by_year = dict(sorted(by_year.items()))
    settle_bags(grid, read, by_year)
    observed = {year: agreement.without_age_counts(seen) for year, (_, seen) in by_year.items()}
    are_seasons = any(values.season(row.cell(read["year"])) for _, row in rows)
    later = settle_mays(grid, names, read, observed, are_seasons) if observed else []
    dated = [(year, row) for year, (row, _) in by_year.items()]
    return _Reading(_table(grid, read, dict(dated), observed, later), dated)


def _table(
    grid: CellTable,
    columns: Mapping[str, int],
    rows: Mapping[int, Row],
    observed: Mapping[int, Observations],
    later: list[str],
) -> Monitoring:
    """`later` are the columns whose values belong to the year after their row's."""
    given: dict[str, dict[int, float]] = {name: {} for name in columns if name in ALL_COLUMNS}
    sources: dict[str, dict[int, str]] = {name: {} for name in given}
    for row_year, seen in observed.items():
        for name, value in seen.items():
            year = row_year + (name in later)
            given.setdefault(name, {})[year] = value
            if source := _source(rows[row_year], columns, name, year, value):
                sources.setdefault(name, {})[year] = source
    known = [*rows, *(year for series in given.values() for year in series)]
    years = range(min(known, default=0), max(known, default=0) + 1)
    names = [name for name in ALL_COLUMNS if name in given]
    return Monitoring(
        np.array(years, dtype=np.int64),
        {name: np.array([given[name].get(year, np.nan) for year in years]) for name in names},
        {name: sources.get(name, {}) for name in names},
        origin=grid.name,
    )


def _source(row: Row, columns: Mapping[str, int], name: str, year: int, value: float) -> str | None:
    for header in (f"{name}_source", "source"):
        if header in columns and not (cell := row.cell(columns[header])).is_missing:
            is_true = published.may_credit(cell.text, header != "source", name, year, value)
            return cell.text if is_true else None
    return None


def _other_sheets(grid: CellTable, names: Names, table: Monitoring) -> list[guessing.Unread]:
    """Note each skipped sheet that has later or different values, and return their columns."""
    elsewhere, unnamed = [], list(grid.others)
    for sheet in grid.skipped:
        name = f"the {'hidden ' * sheet.hidden}sheet {quoted(str(sheet.name))}"
        other = grid_of(grid.path, sheet, _vocabulary(names))
        columns = assign(other, names)
        if "year" not in columns.read:
            continue
        rows = _dated(other, columns.read["year"])
        left = [*columns.unread, *(c for n, c in columns.read.items() if n in VALUE_COLUMNS)]
        for each in guessing.columns_of_numbers(other, left, rows).values():
            elsewhere.append(each._replace(heading=f"{each.heading} of {name}", key=""))
        with contextlib.suppress(InputError):
            if (found := differences(table, _reading(other, names, columns).table)).years:
                text = (
                    f"the sheet {quoted(str(grid.sheet.name))} was read, but {name} has {found}. "
                    f'To read that one, make it the only sheet named "{SHEET}".'
                )
                grid.note("other-table", text, found.years)
                unnamed.remove(sheet)
    note_later_rows(grid, table, unnamed, SHEET)
    return elsewhere


def _note_overruled_counts(grid: CellTable, table: Monitoring) -> None:
    november, may = table.given("november_count"), table.given("may_count")
    overruled = [
        year
        for year, census in table.given("census").items()
        if year in november and census not in (november[year], may.get(year + 1))
    ]
    if overruled:
        text = (
            f"the census of {year_spans(overruled)} is neither that November's count "
            "nor the next May's. The nine models use the census."
        )
        grid.note("layout", text, overruled)
