"""Read a monitoring table from the file or DataFrame that an analyst has."""

import contextlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pinkfoot.core.cautions import caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import year_spans
from pinkfoot.monitoring import published
from pinkfoot.monitoring.columns import ALL_COLUMNS
from pinkfoot.monitoring.reading import preliminary, seasons, unread, workbook
from pinkfoot.monitoring.reading.headers import EXPECTED, Names
from pinkfoot.monitoring.reading.matching import match_columns
from pinkfoot.monitoring.reading.measurements import YearValues, read_values, without_age_counts
from pinkfoot.monitoring.table import Monitoring, differences
from pinkfoot.spreadsheets import values
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Row
from pinkfoot.spreadsheets.layout import TableSource, find_table, grid_of
from pinkfoot.spreadsheets.years import dated_rows, yearly_rows


def read_monitoring(source: TableSource, names: Names | None = None) -> Monitoring:
    """Return the checked table, or raise one InputError that lists the faults in the file."""
    names = names or Names()
    try:
        return _read(source, names)
    except InputError as error:
        # The fault may lie in an extra column, whose header only sounds like one of ours.
        fewer = replace(names, with_additions=False)
        standard = "Only the columns with standard headers were read."
        for other, said in (
            (fewer, "No national quota or preliminary mark was read."),
            (replace(names, by_words=False), standard),
            (replace(fewer, by_words=False), standard),
        ):
            with contextlib.suppress(InputError):
                table = _read(source, other)
                if not any(each.kind == "half-understood" for each in table.cautions):
                    cause = " ".join(str(error).splitlines()[:2]).replace(str(source), table.origin)
                    text = " ".join([said, *cause.split()])
                    return replace(table, cautions=(caution("layout", text), *table.cautions))
        raise


def _read(source: TableSource, names: Names) -> Monitoring:
    grid = find_table(source, names.vocabulary)
    match_columns(grid, names)
    if not grid.vocabulary.suffices(grid.columns):
        raise grid.error(f"the header in {grid.line(grid.header)} has no {_lack(grid, names)}")
    table = _readable(grid, names)
    grid.raise_faults()
    if not any(map(table.given, table.columns)):
        grid.fault("there are no observations under this header.", grid.header)
        grid.raise_faults()
    workbook.note_hidden_values(grid)
    workbook.note_merged_values(grid)
    unread.note_other_years(grid, names)
    _note_overruled_counts(grid, table)
    unread.note_unread(grid, names, table, _other_sheets(grid, names, table))
    return replace(table, cautions=tuple(grid.notes))


def _lack(grid: CellTable, names: Names) -> str:
    """Say whether a table lacks the years or anything known beside them, and give the cure."""
    cure = EXPECTED
    if "year" not in grid.columns:
        if named := [grid.key(c) for c in grid.unread if _has_years(grid.rows, c)]:
            cure = f"If it is there, paste this {names.paste([(named[0], 'year')])}"
        return f"year column. {cure}"
    rows = dated_rows(grid)
    if len(dict(rows)) == len(rows):
        grid.raise_faults()
        if found := [*unread.columns_of_numbers(grid, grid.unread).values()]:
            lines = zip([each.key for each in found], unread.guesses(found), strict=True)
            cure = f"{unread.ASK}, paste this {names.paste(lines)}"
    return f"column of observations. {cure}"


def _has_years(rows: list[Row], column: int) -> bool:
    years = {values.year_or_season(row.cell(column)) or 0 for row in rows}
    return 2 * sum(year + 1 in years for year in years) >= len(rows) > 1


def _readable(grid: CellTable, names: Names) -> Monitoring:
    """Return what can be read, and leave the grid with its yearly rows in order and its faults."""
    rows = yearly_rows(grid)
    pairs = zip(rows, read_values(grid, rows), strict=True)
    by_year = dict(sorted({year: (row, seen) for (year, row), seen in pairs if year}.items()))
    seasons.settle_bags(grid, by_year)
    for year, (row, seen) in by_year.items():
        seasons.settle_quota(grid, year, row, seen)
    observed = {year: without_age_counts(seen) for year, (_, seen) in by_year.items()}
    are_seasons = any(values.season(row.cell(grid.columns["year"])) for _, row in rows)
    later = seasons.settle_mays(grid, names, observed, are_seasons) if observed else []
    grid.rows = [row for row, _ in by_year.values()]
    marks = preliminary.marks(grid, observed, later)
    return replace(_table(grid, observed, later), preliminary=marks)


def _table(grid: CellTable, observed: Mapping[int, YearValues], later: list[str]) -> Monitoring:
    """Gather the values and their sources. The `later` columns' go to the year after their row."""
    rows = dict(dated_rows(grid))
    given: dict[str, dict[int, float]] = {name: {} for name in grid.columns}
    sources: dict[str, dict[int, str]] = defaultdict(dict)
    for row_year, seen in observed.items():
        for name, value in seen.items():
            year = row_year + (name in later)
            given.setdefault(name, {})[year] = value
            if source := _source(rows[row_year], grid.columns, name, year, value):
                sources[name][year] = source
    known = [*rows, *(year for series in given.values() for year in series)]
    years = range(min(known, default=0), max(known, default=0) + 1)
    names = [name for name in ALL_COLUMNS if name in given]
    return Monitoring(
        np.array(years, dtype=np.int64),
        {name: np.array([given[name].get(year, np.nan) for year in years]) for name in names},
        {name: sources[name] for name in names},
        origin=grid.path.name,
    )


def _source(row: Row, columns: Mapping[str, int], name: str, year: int, value: float) -> str | None:
    for header in (f"{name}_source", "source"):
        if header in columns and not (cell := row.cell(columns[header])).is_missing:
            is_true = published.may_credit(cell.text, header != "source", name, year, value)
            return cell.text if is_true else None
    return None


def _other_sheets(grid: CellTable, names: Names, table: Monitoring) -> list[unread.Unread]:
    """Note each skipped sheet that has later or different values, and return their columns."""
    elsewhere, unnamed = [], list(grid.others)
    for sheet in grid.skipped:
        name = f"the {'hidden ' * sheet.hidden}sheet {sheet.title}"
        other = grid_of(grid.path, sheet, grid.vocabulary)
        match_columns(other, names)
        if "year" not in other.columns:
            continue
        left = [*other.unread, *other.measured.values()]
        for each in unread.columns_of_numbers(other, left).values():
            elsewhere.append(each._replace(heading=f"{each.heading} of {name}", key=""))
        with contextlib.suppress(InputError):
            if (found := differences(table, _readable(other, names))).years:
                text = (
                    f"the sheet {grid.sheet.title} was read, but {name} has {found}. "
                    f'To read that one, make it the only sheet named "{grid.vocabulary.subject}".'
                )
                grid.note("other-table", text, found.years)
                unnamed.remove(sheet)
    workbook.note_later_rows(grid, table, unnamed)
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
