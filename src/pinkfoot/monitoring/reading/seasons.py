"""Settle which May a row means, where the rows are seasons such as 2018/19."""

from collections.abc import Mapping

from pinkfoot.core.formatting import listing
from pinkfoot.monitoring import published
from pinkfoot.monitoring.columns import AUTUMN_COLUMNS, LABELS, SPRING_COLUMNS
from pinkfoot.monitoring.reading.agreement import Observations
from pinkfoot.monitoring.reading.columns import key
from pinkfoot.monitoring.reading.headers import AFTER, BEFORE, Names
from pinkfoot.spreadsheets.cell_table import CellTable

# So many values must match the published record one way, and twice as many as the other way.
_FEWEST_MATCHES = 3


def settle_mays(
    grid: CellTable,
    names: Names,
    columns: Mapping[str, int],
    observed: Mapping[int, Observations],
    are_seasons: bool,
) -> list[str]:
    """Return the columns whose values belong to the year after their row's."""
    spring = [name for name in SPRING_COLUMNS if any(name in seen for seen in observed.values())]
    chosen = {name: names.target(key(grid, columns[name])) for name in spring}
    later = [name for name in spring if chosen[name].endswith(AFTER)]
    unsettled = [name for name in spring if are_seasons and ":" not in chosen[name]]
    found: dict[str | None, list[str]] = {}
    for name in unsettled:
        # An estimate and its limits are too few to judge, and go with that May's count.
        evidence = "may_count" if name.startswith("may") and "may_count" in spring else name
        when = _when(evidence, observed) if ":" not in chosen[evidence] else chosen[evidence]
        found.setdefault(when and when[when.index(":") :], []).append(name)
    year = max(observed)
    season = f"{year}/{(year + 1) % 100:02}"
    for when, group in found.items():
        what = listing([LABELS[name] for name in group])
        if when is None:
            lines = [(key(grid, columns[name]), name + BEFORE) for name in group]
            grid.note(
                "half-understood",
                f"is the {what} in the row {season} that of May {year} or of May {year + 1}? "
                f'No advice is given until that is known. For May {year + 1}, write "after" in '
                f'place of "before"; then paste this {names.paste(lines)}',
            )
        else:
            may = f"May {year + (when == AFTER)}"
            grid.note(
                "layout" if when == AFTER else "reading",
                f"the rows are seasons. The row {season} is taken to give the {what} of {may}.",
            )
    return later + found.get(AFTER, [])


def _when(column: str, observed: Mapping[int, Observations]) -> str | None:
    given = {year: seen[column] for year, seen in observed.items() if column in seen}
    before, after = (len(published.matches(column, given, shift)) for shift in (0, 1))
    # A last May with no autumn beside it came first: the November before it would be known by then.
    comes_first = [year for year in sorted(observed) if observed[year].keys() & {*AUTUMN_COLUMNS}]
    is_alone = bool(comes_first) and max(given) == comes_first[-1] + 1
    if after >= max(_FEWEST_MATCHES, 2 * before):
        return None if is_alone else AFTER
    return BEFORE if is_alone or before >= max(_FEWEST_MATCHES, 2 * after) else None
