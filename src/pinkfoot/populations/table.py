"""Read a population's table: a row for each year, and the columns that population.toml names."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.formatting import listing, trimmed
from pinkfoot.populations.description import Action, Description
from pinkfoot.spreadsheets import values
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Cell, UnreadableError, quoted
from pinkfoot.spreadsheets.header_rows import Vocabulary, plain
from pinkfoot.spreadsheets.layout import TableSource, find_table
from pinkfoot.spreadsheets.years import yearly_rows

_YEAR = ("year", "yr", "år", "aar", "jaar", "jahr", "vuosi", "année", "año")
_EITHER = re.compile(r"[+−-]?[1-9]\d{0,2}([.,])\d{3}")  # a thousand and more, or one and a bit
_DECIMAL = re.compile(r".*([.,])(\d\d?|\d{4,})%?|[+−-]?(?:0|\d{4,})([.,])\d{3}")
_GROUPING = re.compile(r"[+−-]?\d{1,3}([.,])\d{3}\1\d{3}.*")
# A value is doubted at this many times all others, and a count's change at so many usual ones.
_TIMES_THE_REST, _USUAL_CHANGES, _FEWEST_TO_JUDGE = 3, 4, 6


@dataclass(frozen=True)
class YearlyTable:
    """The columns by name, with NaN for a gap. A named action is its place in the list, from 1."""

    description: Description
    years: range
    columns: Mapping[str, Floats]
    cautions: tuple[Caution, ...] = ()

    def known_in(self, year: int) -> "YearlyTable":
        """Return the table without the values that became known after `year`."""
        after = {name: each.known_after for name, each in self.description.columns.items()}
        rows = np.array(self.years)
        known = {n: np.where(rows + after[n] <= year, v, np.nan) for n, v in self.columns.items()}
        return replace(self, columns=known)

    def up_to(self, year: int) -> dict[str, Floats]:
        return {name: each[: year + 1 - self.years[0]] for name, each in self.columns.items()}

    def given(self, column: str | None) -> dict[int, Action]:
        """Return a column's values by year, without the gaps, and with actions by their names."""
        if column is None:
            return {}
        actions, found = self.description.actions, dict[int, Action]()
        for year, value in zip(self.years, self.columns[column].tolist(), strict=True):
            if column == actions.column and actions.are_named and not np.isnan(value):
                found[year] = actions.values[round(value) - 1]
            elif not np.isnan(value):
                found[year] = round(value) if value.is_integer() else value
        return found

    @property
    def data(self) -> dict[str, dict[int, Action]]:
        return {name: self.given(name) for name in self.columns}


def bridged(column: Floats) -> Floats:
    """Return a column with its gaps filled: for starting values and trials, and never as data."""
    rows = np.flatnonzero(np.isfinite(column))
    return np.interp(np.arange(len(column)), rows, column[rows]) if rows.size else column


def read_table(source: TableSource, description: Description) -> YearlyTable:
    """Return the checked table, or raise one InputError that lists the faults in the file."""
    grid = find_table(source, _vocabulary(description))
    _match_columns(grid, description)
    rows = {year: row for year, row in yearly_rows(grid) if year}
    if not rows:
        grid.fault("there are no years under this header.", grid.header)
    cells = {name: [row.cell(c) for row in rows.values()] for name, c in grid.measured.items()}
    usual = _decimal_mark(cell for column in cells.values() for cell in column)
    usual = usual or ("." if grid.sheet.separator == "," else None)
    years = range(min(rows, default=0), max(rows, default=0) + 1)
    columns = {name: np.full(len(years), np.nan) for name in grid.vocabulary.yearly}
    for name, column in grid.measured.items():
        mark = description.decimal_mark or _decimal_mark(cells[name]) or usual
        for (year, row), cell in zip(rows.items(), cells[name], strict=True):
            try:
                columns[name][year - years[0]] = _value(cell, name, mark, description)
            except UnreadableError as error:
                grid.fault(f"{quoted(cell.text)} {error}", row, column, year)
    grid.raise_faults()
    return YearlyTable(description, years, columns, tuple(grid.notes))


def _vocabulary(description: Description) -> Vocabulary:
    names = dict.fromkeys(_YEAR, "year") | {plain(name): name for name in description.columns}
    names |= {plain(description.header(name)): name for name in description.columns}
    yearly = [name for name in description.columns if name != "year"]
    headers = listing([quoted(description.header(name)) for name in yearly])
    return Vocabulary(
        subject="monitoring",
        recognise=lambda header: names.get(plain(header)),
        suffices=lambda found: "year" in found and len({*found}) > 1,
        expected=f"population.toml asks for a row for each year, with the year and {headers}.",
        yearly=yearly,
    )


def _match_columns(grid: CellTable, description: Description) -> None:
    for column, cell in enumerate(grid.header.cells):
        name = grid.vocabulary.recognise(cell.text)
        if name and grid.columns.setdefault(name, column) != column:
            grid.fault(
                f"{name} is also in {grid.position(grid.columns[name])}.", grid.header, column
            )
    others = [c.text for n, c in enumerate(grid.header.cells) if n not in grid.columns.values()]
    has = f" It has {listing([*map(quoted, others[:12])])}." if any(others) else ""
    for name in (name for name in ("year", *description.columns) if name not in grid.columns):
        raise grid.error(
            f"the header in {grid.line(grid.header)} has no column {name}.{has} Rename a column, "
            f'or write {name} = {{ header = "..." }} under [columns] in population.toml.'
        )
    grid.raise_faults()


def _decimal_mark(cells: Iterable[Cell]) -> str | None:
    """Return the decimal mark of numbers that are written as text, if they agree on one."""
    marks = set()
    for text in (cell.text for cell in cells if cell.number is None and cell.looks_numeric):
        if found := _DECIMAL.fullmatch(text):
            marks.add(found[1] or found[3])
        elif found := _GROUPING.fullmatch(text):
            marks.add("," if found[1] == "." else ".")
    return marks.pop() if len(marks) == 1 else None


def _value(cell: Cell, name: str, mark: str | None, description: Description) -> float:
    actions, column = description.actions, description.columns[name]
    if name == actions.column and actions.are_named:
        # Before the test for a gap, since an action may be called "none".
        if (action := actions.find(cell.text)) is not None:
            return actions.values.index(action) + 1
        if not cell.is_missing:
            raise UnreadableError(f"is not one of the actions, {listing(actions.values)}.")
    if cell.is_missing:
        return np.nan
    either = cell.number is None and _EITHER.fullmatch(cell.text)
    if either and not mark:
        raise UnreadableError(
            'may have decimals or thousands. Write decimal_mark = "." or "," in population.toml.'
        )
    if cell.text.endswith("%") and not cell.fault:
        value = values.proportion(cell, header_has_percent=False)
    else:
        value = values.number(cell, grouped=not (either and either[1] == mark))
    if value < column.min or (column.max is not None and value > column.max):
        key, limit = ("min", column.min) if value < column.min else ("max", column.max)
        raise UnreadableError(f"is beyond this column's {key} of {limit:g} in population.toml.")
    return value


def doubtful_values(table: YearlyTable) -> Iterator[Caution]:
    """Name each value that is far from the rest of its column, as a slip of the pen would be."""
    description = table.description
    for name, column in table.columns.items():
        seen = np.isfinite(column)
        years, found = np.array(table.years)[seen], column[seen]
        if len(found) < _FEWEST_TO_JUDGE or description.columns[name].min < 0:
            continue
        doubts = {}
        if found.max() > _TIMES_THE_REST * np.sort(found)[-2] > 0:
            doubts[found.argmax()] = f"is over {_TIMES_THE_REST} times any other"
        if name in description.observed and 0 < _TIMES_THE_REST * found.min() < np.sort(found)[1]:
            doubts[found.argmin()] = "is under a third of any other"
        if name == description.count and found.min() > 0:
            changes = np.abs(np.diff(np.log(found))) / np.sqrt(np.diff(years))
            # The median of a normal's absolute value is two thirds of its standard deviation.
            for row in np.flatnonzero(
                changes > _USUAL_CHANGES * max(1.5 * np.median(changes), 0.05)
            ):
                if row not in doubts:
                    doubts[row + 1] = f"is a leap from {trimmed(found[row])} in {years[row]}"
        for row, doubt in doubts.items():
            value = f"{trimmed(found[row])} under {quoted(description.header(name))}"
            yield caution(
                "extreme-value", f"In {years[row]}, {value} {doubt}. Check it.", [years[row]]
            )
