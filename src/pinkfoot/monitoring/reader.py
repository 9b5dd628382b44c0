"""Read a monitoring table from the text file or workbook that an analyst has."""

import re
from pathlib import Path

import numpy as np

from pinkfoot.formatting import year_spans
from pinkfoot.monitoring import agreement, headers, values
from pinkfoot.monitoring.agreement import Observations
from pinkfoot.monitoring.files.cells import Cell, Row, UnreadableError, quoted
from pinkfoot.monitoring.files.layout import Grid, find_table
from pinkfoot.monitoring.table import COLUMNS, COUNTS, LABELS, PROPORTIONS, Monitoring
from pinkfoot.monitoring.years import yearly_rows


def read_monitoring(path: str | Path) -> Monitoring:
    """Return the checked table, or raise one InputError that lists every fault in the file."""
    grid = find_table(Path(path), headers.VOCABULARY)
    columns = headers.known_columns(grid, headers.VOCABULARY)
    headers.check_other_columns(grid, columns)
    if not headers.VOCABULARY.suffices(columns):
        lack = "column of observations" if "year" in columns else "year column"
        grid.fault(f"the header has no {lack}. {headers.VOCABULARY.expected}", grid.header)
    rows = yearly_rows(grid, columns) if "year" in columns else []
    observed = _observations(grid, columns, rows)
    grid.raise_faults()
    if not any(observed):
        grid.fault("there are no observations under this header.", grid.header)
        grid.raise_faults()
    by_year = {
        year: (row, agreement.without_age_counts(seen))
        for (year, row), seen in zip(rows, observed, strict=True)
        if year is not None
    }
    return _table(grid, columns, dict(sorted(by_year.items())))


def _observations(
    grid: Grid, columns: dict[str, int], rows: list[tuple[int | None, Row]]
) -> list[Observations]:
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
    if name == "thaw_days":
        return values.thaw_days(cell)
    if name == "young" and re.match(r"0[.,]\d|.*%$", cell.text):
        raise UnreadableError("is not a number of birds. Name the column proportion_young.")
    if name not in PROPORTIONS:
        is_count = name in COUNTS or name == "adults"
        return values.birds(cell, values.SMALLEST_COUNT if is_count else values.SMALLEST_BAG, marks)
    share = values.proportion(cell, headers.has_percent(header))
    is_certain = share == 1 and name != "denmark_share_before_november"
    if is_certain or (share == 0 and name == "annual_survival"):
        raise UnreadableError(f"means {share:.0%}, which is not a possible {LABELS[name]}.")
    return share


def _round_birds(grid: Grid, years: list[int | None], observed: list[Observations]) -> None:
    rounded = set()
    for year, seen in zip(years, observed, strict=True):
        for name in seen.keys() - {"thaw_days", *PROPORTIONS}:
            # A formula's result may miss a whole number in its last digits.
            if year and abs(seen[name] - round(seen[name])) > 1e-6:
                rounded.add(year)
            seen[name] = float(round(seen[name]))
    if rounded:
        grid.note(f"fractions of a bird were rounded in {year_spans(rounded)}.")


def _table(
    grid: Grid, columns: dict[str, int], by_year: dict[int, tuple[Row, Observations]]
) -> Monitoring:
    given = {name for _, seen in by_year.values() for name in seen} | columns.keys()
    names = [name for name in COLUMNS if name in given]
    data = {
        name: np.array([seen.get(name, np.nan) for _, seen in by_year.values()]) for name in names
    }
    sources = {
        name: {
            year: source
            for year, (row, seen) in by_year.items()
            if name in seen and (source := _source(row, columns, name))
        }
        for name in names
    }
    _note_overruled_counts(grid, {year: seen for year, (_, seen) in by_year.items()})
    years = np.array(list(by_year), dtype=np.int64)
    return Monitoring(years, data, sources, tuple(grid.notes), grid.path.name)


def _source(row: Row, columns: dict[str, int], name: str) -> str | None:
    cells = (row.cell(columns[key]) for key in (f"{name}_source", "source") if key in columns)
    return next((cell.text for cell in cells if not cell.is_missing), None)


def _note_overruled_counts(grid: Grid, observed: dict[int, Observations]) -> None:
    overruled = []
    for year, seen in observed.items():
        counts = [seen.get("november_count"), observed.get(year + 1, {}).get("may_count")]
        if "census" in seen and counts[0] and seen["census"] not in counts:
            overruled.append(year)
    if overruled:
        grid.note(
            f"the census of {year_spans(overruled)} is neither that November's count "
            "nor the next May's. The nine models use the census."
        )
