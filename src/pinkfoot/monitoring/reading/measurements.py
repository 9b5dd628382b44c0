"""Read the cells of the yearly rows as numbers, each by what its column measures."""

import re

from pinkfoot.core.formatting import year_spans
from pinkfoot.monitoring.columns import COUNTS, SCHEMA
from pinkfoot.monitoring.reading import agreement, headers, values
from pinkfoot.monitoring.reading.agreement import Observations
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Cell, Row, UnreadableError, quoted


def observations(
    grid: CellTable, columns: dict[str, int], rows: list[tuple[int | None, Row]]
) -> list[Observations]:
    """Return each row's values. A cell that cannot be read is left out, and is a fault."""
    observed: list[Observations] = [{} for _ in rows]
    unreadable = set()
    for name in filter(headers.VALUE_COLUMNS.__contains__, columns):
        column = columns[name]
        marks = values.decimal_marks(row.cell(column) for _, row in rows)
        for (year, row), seen in zip(rows, observed, strict=True):
            if (cell := row.cell(column)).is_missing:
                continue
            try:
                seen[name] = _value(name, cell, grid.header.cell(column).text, marks)
            except UnreadableError as error:
                grid.fault(f"{quoted(cell.text)} {error}", row, column, year)
                unreadable.add(row.number)
    _round_birds(grid, [year for year, _ in rows], observed)
    counts = [seen[name] for seen in observed for name in COUNTS if name in seen]
    largest_count = max(counts, default=None)
    for (year, row), seen in zip(rows, observed, strict=True):
        # A value that could not be read would be reported again, as one that is lacking.
        if row.number not in unreadable:
            for name, cause in agreement.disagreements(seen, largest_count):
                grid.fault(cause, row, columns[name], year)
    return observed


def _value(name: str, cell: Cell, header: str, marks: set[str]) -> float:
    column = SCHEMA.get(name)
    if column and column.kind == "days":
        return values.thaw_days(cell)
    if name == "young" and re.match(r"0[.,]\d|.*%$", cell.text):
        raise UnreadableError("is not a number of birds. Name the column proportion_young.")
    if name == "young" and re.fullmatch(r"\d\d?[.,]\d", cell.text):
        raise UnreadableError(
            "is not a number of birds. If it is a percentage, add % to the header."
        )
    if not column or column.is_birds:
        is_count = name in COUNTS or name == "adults"
        return values.birds(cell, values.SMALLEST_COUNT if is_count else values.SMALLEST_BAG, marks)
    share = values.proportion(cell, headers.has_percent(header))
    if share in column.impossible:
        raise UnreadableError(f"means {share:.0%}, which is not a possible {column.label}.")
    return share


def _round_birds(grid: CellTable, years: list[int | None], observed: list[Observations]) -> None:
    rounded = set()
    for year, seen in zip(years, observed, strict=True):
        for name in seen.keys() - {name for name in SCHEMA if not SCHEMA[name].is_birds}:
            # A formula's result may miss a whole number in its last digits.
            if year and abs(seen[name] - round(seen[name])) > 1e-6:
                rounded.add(year)
            seen[name] = float(round(seen[name]))
    if rounded:
        grid.note("reading", f"fractions of a bird were rounded in {year_spans(rounded)}.", rounded)
