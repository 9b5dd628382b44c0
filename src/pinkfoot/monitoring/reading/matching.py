"""Match the columns of a file with those of the monitoring table, and say what was assumed."""

import re
from collections import defaultdict

from pinkfoot.monitoring.columns import BAGS, LABELS, QUOTAS, TOTAL
from pinkfoot.monitoring.reading import words
from pinkfoot.monitoring.reading.headers import IGNORE, PRELIMINARY, Certainty, Names, similar_name
from pinkfoot.spreadsheets import values
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Row, quoted

_COUNTED_BUT_NOT_HUNTED = re.compile(r"(?i)netherlands|nederland|holland|belgi|^(nl|be)$")


def match_columns(grid: CellTable, names: Names) -> None:
    """Set the grid's `columns` and `unread`. Two equally sure headers for one are a fault."""
    filled: dict[int, list[Row]] = defaultdict(list)
    for row in grid.rows:
        for column, cell in enumerate(row.cells):
            if not cell.is_missing:
                filled[column].append(row)
    candidates: dict[str, list[tuple[tuple[bool, Certainty], int]]] = defaultdict(list)
    for column in sorted({*range(len(grid.header.cells)), *filled}):
        if found := _meaning(grid, names, column, filled.get(column, [])):
            is_shown = not grid.hides(grid.header, column)
            candidates[found[0]].append(((is_shown, found[1]), column))
    passed = [column for name in (IGNORE, "note") for _, column in candidates.pop(name, [])]
    # An empty column, such as a heading over the countries, gives way to one with values.
    for ranked in candidates.values():
        ranked[:] = [each for each in ranked if each[1] in filled] or ranked
    if "proportion_young" in candidates and "young" in candidates:
        # Beside a proportion, "number of young" is as likely those in the flocks that were aged.
        candidates["young"] = [
            each for each in candidates["young"] if each[0][1] != Certainty.BY_WORDS
        ]
    grid.columns = {
        name: surest
        for name, ranked in candidates.items()
        if ranked and (surest := _surest(grid, name, ranked, passed)) is not None
    }
    _settle_ambiguous(grid, names)
    left = sorted(filled.keys() - {*passed, *grid.columns.values()})
    grid.unread = [column for column in left if _may_stay(grid, names, column, filled[column])]


def _meaning(
    grid: CellTable, names: Names, column: int, filled: list[Row]
) -> tuple[str, Certainty] | None:
    header = grid.position(column)
    header = header if names.target(header) else grid.title(column) or header
    found = names.understand(header) or _bare_limit(grid, names, column)
    if found is None or found[1] == Certainty.CHOSEN:
        return found
    if words.ideas(header) in ({"norway"}, {"denmark"}):
        is_count = any(_COUNTED_BUT_NOT_HUNTED.search(cell.text) for cell in grid.header.cells)
        return None if is_count else found
    cells = [row.cell(column) for row in filled if row.cell(column).looks_numeric]
    if found[0] == PRELIMINARY and 3 * len(cells) >= len(filled):
        return None  # it holds the values themselves
    shares = [cell.text.endswith("%") or 0 < (values.rough(cell) or 0) < 1 for cell in cells]
    if found[0] == "young" and 2 * sum(shares) > len(shares):
        return "proportion_young", found[1]
    # CMR also estimates survival.
    return None if "cmr" in words.ideas(header) and 2 * sum(shares) > len(shares) else found


def _bare_limit(grid: CellTable, names: Names, column: int) -> tuple[str, Certainty] | None:
    """Read a header such as "Lower 95%" as a limit of the estimate that it follows."""
    for left in range(column, max(column - 3, -1), -1):
        if words.ideas(grid.title(left)) - {"limit", "percent"} not in ({"lower"}, {"upper"}):
            is_limit = left < column and names.recognise(grid.title(left)) == "may_estimate"
            return names.understand(f"CMR {grid.title(column)}") if is_limit else None
    return None


def _surest(
    grid: CellTable, name: str, ranked: list[tuple[tuple[bool, Certainty], int]], passed: list[int]
) -> int | None:
    best = max(rank for rank, _ in ranked)
    first, *others = [column for rank, column in ranked if rank == best]
    if best[1] == Certainty.BY_WORDS:
        return None if others and name != "year" else first
    for column in others:
        both = f"{grid.heading(column)} and the earlier {grid.heading(first)}"
        cure = "Put all values beside one series of years." if name == "year" else "Keep one."
        grid.fault(f"{both} both mean {name}. {cure}", grid.header, column)
        passed.append(column)
    return first


def _may_stay(grid: CellTable, names: Names, column: int, rows: list[Row]) -> bool:
    """Refuse a column that looks meant for reading, and pass over row numbers."""
    header, read = grid.title(column), grid.columns
    numeric = [row for row in rows if row.cell(column).looks_numeric]
    if not header:
        # A text row that is too long is a fault of its own.
        too_long = grid.sheet.separator and column >= len(grid.header.cells)
        if not numeric or too_long or column < min(read.values(), default=0):
            return False
        if column > max(read.values(), default=0):
            return True
        grid.fault("this column has numbers but no header.", grid.header, column)
        return False
    is_unknown = not names.understand(header) and "?" in words.ideas(header)
    meant = similar_name(header) if is_unknown else None
    if meant and any(meant not in read or row.cell(read[meant]).is_missing for row in numeric):
        cause = f"{quoted(header)} is not a known column. Is it a misspelling of {meant}?"
        cure = f"If it is unrelated, paste this {names.paste([(header, IGNORE)])}"
        if meant not in read:
            cure = f'If not, write "{IGNORE}" for it; then paste this '
            cure += names.paste([(header, meant)])
        grid.fault(f"{cause} {cure}", grid.header, column)
        return False
    return True


def _settle_ambiguous(grid: CellTable, names: Names) -> None:
    """Settle the headers whose meaning depends on the columns beside them."""
    read = grid.columns
    countries = [name for name in BAGS if name in read]
    if len(countries) == 1:
        _settle_lone_country(grid, names, countries[0])
    # "Quota" may only seem to stand over the countries, whose columns are then the bags.
    for name in () if countries or TOTAL in read else QUOTAS:
        if name in read and grid.title(read[name]) != name:
            _assume(grid, names, read[name], name, ", and not as a bag")
    if "census" in read and ("may_count" in read) != ("november_count" in read):
        _assume(grid, names, read["census"], "census", ", and not as the May or November count")
    if not read.keys() & {"may_count", "may_estimate_lower"} and "may_estimate" in read:
        column = read["may_estimate"]
        header = grid.title(column)
        if not (header == "may_estimate" or names.target(header) or "cmr" in words.ideas(header)):
            # "estimate" in a row under "May" is a remark on the count.
            if all(row.cell(column).text != header for row in grid.sheet.rows):
                read["may_count"] = read.pop("may_estimate")
            _assume(grid, names, column, "may_count" if "may_count" in read else "may_estimate")


def is_unqualified(header: str, names: Names) -> bool:
    """Say whether the header of a total only says "bag", and so may be one country's."""
    is_named = words.ideas(header) & {"total", "norway"} or "+" in header
    return bool(header) and not (is_named or names.target(header))


def _settle_lone_country(grid: CellTable, names: Names, country: str) -> None:
    read = grid.columns
    if len(words.ideas(grid.title(read[country]))) == 1:
        _assume(grid, names, read[country], country)
    if TOTAL not in read or not is_unqualified(total := grid.title(read[TOTAL]), names):
        return
    pairs = [[values.rough(row.cell(read[n])) for n in (TOTAL, country)] for row in grid.rows]
    smaller = [whole < part for whole, part in pairs if whole and part]
    is_listed = names.understand(total) == (TOTAL, Certainty.LISTED)
    # N may be the number, or Norway.
    if is_listed and not re.search(r"\bN\b", total) and 2 * sum(smaller) <= len(smaller):
        _assume(grid, names, read[TOTAL], TOTAL)
    else:
        del read[TOTAL]


def _assume(grid: CellTable, names: Names, column: int, name: str, more: str = "") -> None:
    if not (names.target(grid.title(column)) or names.target(grid.position(column))):
        grid.note(
            "layout",
            f"the column {grid.heading(column)} is taken as the {LABELS[name]}{more}. If that is "
            f'right, put {grid.heading(column)} = "{name}" under [columns] in the settings.',
        )
