"""Read the yearly rows as numbers, each by what its column measures, and check that they agree."""

import re
from collections.abc import Iterator

from pinkfoot.core.formatting import plural, whole, year_spans
from pinkfoot.monitoring.columns import BAGS, COUNTS, DAYS_IN_MAY, QUOTAS, SCHEMA, TOTAL, Column
from pinkfoot.monitoring.reading.headers import has_percent
from pinkfoot.spreadsheets import values
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Cell, Row, UnreadableError, quoted

# Below these a value is far likelier to be in thousands than to be true.
SMALLEST_COUNT, SMALLEST_BAG = 1_000, 50
MOST_BIRDS = 10_000_000
# A proportion printed with two decimals is off by at most this.
PROPORTION_ROUNDING = 0.005
# Two bags that were each rounded to whole birds may miss their total by this.
BAG_ROUNDING = 1
_MARKED = re.compile(r"(?i)\*|prel|prov|forel|voorl")
_HOW_TO_MARK = ' If it is preliminary, name its column in a column headed "preliminary".'

YearValues = dict[str, float]
# The column at fault, and the cause.
Faults = Iterator[tuple[str, str]]


def read_values(grid: CellTable, rows: list[tuple[int | None, Row]]) -> list[YearValues]:
    """Return each row's values. A cell that cannot be read is left out, and is a fault."""
    observed: list[YearValues] = [{} for _ in rows]
    unreadable, rounded = set(), set()
    for name, column in grid.measured.items():
        marks = values.decimal_marks(row.cell(column) for _, row in rows)
        for (year, row), seen in zip(rows, observed, strict=True):
            if (cell := row.cell(column)).is_missing:
                continue
            try:
                if name in SCHEMA and not SCHEMA[name].is_birds:
                    seen[name] = _days_or_proportion(SCHEMA[name], cell, grid.title(column))
                    continue
                birds = _birds(name, cell, marks)
                seen[name] = float(round(birds))
                # A formula's result may miss a whole number in its last digits.
                if year and abs(birds - seen[name]) > 1e-6:
                    rounded.add(year)
            except UnreadableError as error:
                hint = _HOW_TO_MARK * bool(_MARKED.search(cell.text) and not cell.fault)
                cause = f"{quoted(cell.text)} {error}{hint}"
                # Version 0.2.0 did not read these, and a table that it took must still open.
                if name in QUOTAS and year:
                    grid.note(
                        "layout",
                        f"{grid.place(row, column, year)}: {cause} It is left out.",
                        [year],
                    )
                    continue
                grid.fault(cause, row, column, year)
                unreadable.add(row.number)
    if rounded:
        grid.note("reading", f"fractions of a bird were rounded in {year_spans(rounded)}.", rounded)
    largest_count = max((seen.get(name, 0) for seen in observed for name in COUNTS), default=0)
    for (year, row), seen in zip(rows, observed, strict=True):
        # A value that could not be read would be reported again, as one that is lacking.
        if row.number not in unreadable:
            for name, cause in (*_ages(seen), *_bags(seen, largest_count), *_interval(seen)):
                grid.fault(cause, row, grid.columns[name], year)
    return observed


def _days_or_proportion(column: Column, cell: Cell, header: str) -> float:
    if column.kind == "days":
        if not 0 <= (days := values.number(cell)) <= DAYS_IN_MAY:
            raise UnreadableError(f"is impossible: thaw days in May run from 0 to {DAYS_IN_MAY}.")
        return days
    share = values.proportion(cell, has_percent(header))
    if share in column.impossible:
        raise UnreadableError(f"means {share:.0%}, which is not a possible {column.label}.")
    return share


def _birds(name: str, cell: Cell, marks: set[str]) -> float:
    """Read a number of geese, in which a mark groups thousands unless it is among the `marks`."""
    if name == "young" and re.match(r"0[.,]\d|.*%$", cell.text):
        raise UnreadableError("is not a number of birds. Name the column proportion_young.")
    if name == "young" and re.fullmatch(r"\d\d?[.,]\d", cell.text):
        raise UnreadableError(
            "is not a number of birds. If it is a percentage, add % to the header."
        )
    value = values.number(cell, grouped=not any(mark in cell.text for mark in marks))
    is_count = name in (*COUNTS, "adults")
    if value < 0:
        raise UnreadableError("is negative. Leave the cell empty if there is no value.")
    if value > MOST_BIRDS:
        raise UnreadableError(f"is more than {MOST_BIRDS:,} birds, the most that pinkfoot takes.")
    if value == 0 and is_count:
        raise UnreadableError("is not a possible count. Leave the cell empty if none was made.")
    if 0 < value < (SMALLEST_COUNT if is_count or not value.is_integer() else SMALLEST_BAG):
        raise UnreadableError(
            f"reads as {plural(value, 'bird')}, which looks like thousands. "
            f"Write whole birds: {1000 * value:.0f}, if that is what is meant."
        )
    return value


def without_age_counts(seen: YearValues) -> YearValues:
    """Return a year's values with young and adults as a November count and a proportion."""
    seen = dict(seen)
    young, adults = seen.pop("young", None), seen.pop("adults", None)
    if young is not None:
        if adults is not None:
            seen.setdefault("november_count", young + adults)
        seen.setdefault("proportion_young", young / (_count(seen) or 1))
    return seen


def _count(seen: YearValues) -> float | None:
    return seen.get("november_count", seen.get("census"))


def _ages(seen: YearValues) -> Faults:
    young, adults, count = seen.get("young"), seen.get("adults"), _count(seen)
    if young is None:
        if adults is not None and count is None:
            yield "adults", "the older birds are given without the young or the whole count."
        return
    if adults is not None:
        if count is not None and count != young + adults:
            total = whole(young + adults)
            yield "adults", f"young and older birds add up to {total}, not to {whole(count)}."
        count = young + adults
    if count is None:
        yield "young", "the young are given without the count that they are part of."
    elif young >= count:
        yield "young", f"{whole(young)} young cannot be part of a count of {whole(count)}."
    elif abs(seen.get("proportion_young", young / count) - young / count) > PROPORTION_ROUNDING:
        cause = f"{whole(young)} young of {whole(count)} is {young / count:.3f}"
        yield "young", f"{cause}, but the proportion is given as {seen['proportion_young']:g}."


def disagree(total: float, national: list[float]) -> bool:
    """Say whether a total cannot be made of these countries' numbers, and of any that lack."""
    excess = total - sum(national)
    return excess < -BAG_ROUNDING or (len(national) == 2 and excess > BAG_ROUNDING)


def _bags(seen: YearValues, largest_count: float) -> Faults:
    national = [seen[name] for name in BAGS if name in seen]
    if TOTAL in seen and disagree(seen[TOTAL], national):
        total = f"the total is {whole(seen[TOTAL])}"
        yield TOTAL, f"{total}, but the national bags come to {whole(sum(national))}."
    for name in (*BAGS, TOTAL):
        if largest_count and seen.get(name, 0) > 2 * largest_count:
            cause = f"a bag of {whole(seen[name])} is more than twice the table's largest count"
            yield name, f"{cause} ({whole(largest_count)})."


def _interval(seen: YearValues) -> Faults:
    names = ("may_estimate_lower", "may_estimate", "may_estimate_upper")
    given = [name for name in names if name in seen]
    if len(given) == len(names):
        lower, estimate, upper = (seen[name] for name in names)
        if lower == upper or not lower <= estimate <= upper:
            interval = (
                f"{whole(lower)} to {whole(upper)}" if lower != upper else "which has no width"
            )
            yield "may_estimate", f"{whole(estimate)} is not inside its interval, {interval}."
    elif given and given != ["may_estimate"]:
        yield given[0], "an interval needs the estimate and both of its limits."
