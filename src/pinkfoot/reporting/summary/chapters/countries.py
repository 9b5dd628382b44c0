"""Page one's table by country, with what must be said of it and of preliminary values."""

from collections.abc import Iterator, Mapping

from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.countries import Country
from pinkfoot.core.formatting import (
    MISSING,
    as_given,
    capital,
    compound,
    listing,
    percent,
    whole,
    year_spans,
)
from pinkfoot.monitoring.columns import BAGS, LABELS, QUOTA_OF, QUOTAS
from pinkfoot.monitoring.table import MARK, Monitoring
from pinkfoot.rendering.content import Content, Table

_ASSUMED = "†"
_MOST_NAMED, _LONGEST_LIST = 3, 25  # values, and characters of years


def content(result: Assessment) -> Content:
    table, year, last = result.inputs.table, result.advice.year, result.advice.year - 1
    header = ["Country", f"Quota {year}", f"Quota {last}", f"Bag {last}", "Used", "Largest bag"]
    rows = [
        [name.title(), *_cells(row, column, table, last)]
        for (name, row), column in zip(result.countries.items(), QUOTA_OF, strict=True)
    ]
    notes = ["; ".join(clauses(result)) for clauses in (_on_quotas, _on_bags)]
    variables = {
        "countries_note": " ".join(_sentence(note) for note in notes if note),
        "beyond_records": _beyond_records(result.countries),
        "preliminary": _preliminary(table, any(MARK in cell for row in rows for cell in row)),
    }
    return Content(variables, {"countries": Table(header, rows)})


def _sentence(text: str) -> str:
    return text and f"{capital(text)}."


def _cells(row: Country, column: str, table: Monitoring, last: int) -> list[str]:
    def mark(name: str, year: int) -> str:
        # A sum or a remainder rests on the other rows' values.
        related = QUOTA_OF.keys() if name in QUOTA_OF else QUOTA_OF.values()
        is_own = name in (*BAGS, *QUOTAS) and table.value(name, year) is not None
        return table.mark(year, name) if is_own else table.mark(year, *related)

    def cell(text: str, marks: str) -> str:
        return text if text == MISSING else compound("{value}", marks, value=text)

    on_bag, on_quota = mark(column, last), mark(QUOTA_OF[column], last)
    assumed = _ASSUMED * (row.last_quota_source == "allocation")
    used = MISSING if row.share_used is None else percent(row.share_used)
    best = whole(row.largest_bag)
    if year := row.largest_season:
        best = compound("{value} ({year})", mark(column, year), value=best, year=as_given(year))
    before = cell(whole(row.last_quota), on_quota + assumed), cell(whole(row.last_bag), on_bag)
    return [whole(row.quota), *before, cell(used, (on_bag or on_quota) + assumed), best]


def _whose(holds: list[bool]) -> str:
    """Say which rows something holds for, unless it is all three."""
    if all(holds[:2]):
        return "" if holds[2] else " by country"
    return " for Norway" if holds[0] else " for Denmark" if holds[1] else ""


def _on_quotas(result: Assessment) -> Iterator[str]:
    rows, last, reported = [*result.countries.values()], result.advice.year - 1, result.reported
    sources = [row.last_quota_source for row in rows]
    if sources[2] == "report":
        yield f"the {last} quota is the one advised"
    elif sources[0] == "report":
        yield f"the {last} quota is split as was advised"
    if sources[0] == "allocation":
        yield f"the split for {last} ({_ASSUMED}) is assumed from the usual allocation"
    if None in sources:
        yield f"the data have no {last} quota{_whose([each is None for each in sources])}"
    if any(closed := [0 in (row.last_quota, row.last_bag) for row in rows]):
        yield f"the {last} season was closed{_whose(closed).replace(' by country', '')}"
    replayed = not isinstance(result.change, str) and result.change.previous.quota_is == "kill"
    was_kill = any(sources) and (reported.is_kill if reported else replayed)
    if kills := [last] * was_kill + [last + 1] * (result.advice.quota_is == "kill"):
        yield f"the quota for {year_spans(kills)} includes crippled birds, but bags do not"


def _on_bags(result: Assessment) -> Iterator[str]:
    rows = result.countries.values()
    if any(absent := [row.largest_bag is None for row in rows]):
        yield f"the data have no bag{_whose(absent)}"
    if missing := {year for row in rows for year in row.missing_seasons}:
        when = year_spans(missing)
        when = when if len(when) <= _LONGEST_LIST else f"{len(missing)} seasons"
        yield f"bags that are missing for {when} may have been larger"


def _beyond_records(rows: Mapping[str, Country]) -> str:
    """Name the countries whose quota exceeds their largest bag, or else the total if that does."""
    beyond = [n for n, r in rows.items() if r.largest_bag is not None and r.quota > r.largest_bag]
    clauses: list[str] = []
    for name in [each for each in beyond if each != "both"] or beyond:
        row, whose = rows[name], "the combined" if name == "both" else f"{name.title()}’s"
        bag = "its largest known bag" if row.missing_seasons else "its largest bag"
        bag = bag.replace("its", "the") if name == "both" else bag
        times = f"{row.quota / row.largest_bag:,.1f}" if row.largest_bag else ""
        how = {"": f"above {bag} of 0", "1.0": f"just above {bag}"}.get(times)
        if clauses and not how and clauses[0].endswith(f"times {bag}"):
            clauses.append(f"{whose} {times} times")
        else:
            clauses.append(f"{whose} quota is {how or f'{times} times {bag}'}")
    return _sentence(", and ".join(clauses))


def _preliminary(table: Monitoring, is_in_table: bool) -> str:
    marks = [(year, name) for name, years in table.preliminary.items() for year in years]
    named = listing([f"the {LABELS[name]} of {year}" for year, name in sorted(marks)])
    if len(marks) > _MOST_NAMED:
        named = f"{len(marks)} values of {year_spans({year for year, _ in marks})}"
    verb = "is" if len(marks) == 1 else "are"
    return _sentence(named and f"{named} {verb} preliminary{f' ({MARK})' * is_in_table}")
