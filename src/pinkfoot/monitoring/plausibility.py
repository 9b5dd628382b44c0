"""Plausibility checks: values that are possible, but extreme or likely errors of data entry."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import takewhile
from statistics import median

import numpy as np

from pinkfoot.core.cautions import Caution, Doubt, caution
from pinkfoot.core.formatting import between, listing, percent, whole, year_spans
from pinkfoot.core.intervals import Z95
from pinkfoot.monitoring import published
from pinkfoot.monitoring.columns import (
    AUTUMN_COLUMNS,
    BAGS,
    COLUMNS,
    LABELS,
    QUOTA,
    QUOTA_OF,
    SCHEMA,
    SPRING_COLUMNS,
    TOTAL,
)
from pinkfoot.monitoring.table import Monitoring

# A winter's natural deaths and late hunting take about a tenth of the November population.
LARGEST_WINTER_LOSS = 0.18
# No geese hatch in winter, so a gain is counting error; a few percent of that is usual.
LARGEST_WINTER_GAIN = 0.10
LARGEST_FACTOR = {name: c.largest_factor for name, c in SCHEMA.items() if c.largest_factor}
USUAL_RANGE = {name: c.usual_range for name, c in SCHEMA.items() if c.usual_range}
LARGEST_SHARE_SHOT = 0.4  # the record's highest is 0.19
USUAL_SHARE_OF_QUOTA = (0.2, 2.0)
NEIGHBOURS_EACH_SIDE = 3
# A value that passes its limit by this factor is gross: hardly ever true, as a digit too many.
GROSS = 4 / 3
SEASON = tuple(name for name in AUTUMN_COLUMNS if SCHEMA[name].is_main)
_SEASONS_COMPARED = 3
_FEWEST_WINTERS = 10  # to know their spread
# So many values must be the published ones of the next row or the last, to be more than chance.
_FEWEST_SHIFTED = 3


def extreme_values(table: Monitoring, norways_share: float = 0.3) -> tuple[Caution, ...]:
    """Return a caution for each extreme value, by year. No population model is involved."""
    slips: list[Caution] = []
    unexplained = table
    # A bag whose slip has a name is not doubted again.
    for check in (partial(_quota_as_bag, norway=norways_share), bag_slips, _heavy_bags):
        slips += check(unexplained)
        for doubt in (doubt for each in slips for doubt in each.doubts):
            total = [TOTAL] if doubt.columns[0] in BAGS else []
            unexplained = unexplained.without([*doubt.columns, *total], doubt.year)
    checks = (_winters, _unusual_rates, _copied_rows)
    found = [*slips, *_jumps(unexplained), *odd_quotas(unexplained)]
    found += [each for check in checks for each in check(table)]
    return tuple(sorted(found, key=lambda each: (each.years[-1], each.text)))


def odd_quotas(table: Monitoring, kind: str = "extreme-value") -> Iterator[Caution]:
    """Doubt an issued quota that its season's bag is nowhere near."""
    least, most = USUAL_SHARE_OF_QUOTA
    for year, quota, bag in zip(table.years, table[QUOTA], table.harvest, strict=True):
        if bag > most * quota or bag < least * quota:
            text = (
                f"The quota issued for {year} ({whole(quota)}) is far from that season's bag "
                f"({whole(bag)}). If one is wrong, so is the hunters' limit that they give."
            )
            yield caution(kind, text, [year], gross=_is_gross(bag, least * quota, most * quota))


def _is_gross(value: float, least: float, most: float = math.inf) -> bool:
    return not least / GROSS <= value <= most * GROSS


def _winters(table: Monitoring) -> Iterator[Caution]:
    pairs = zip(table.years[1:], table["november_count"][:-1], table["may_count"][1:], strict=True)
    for year, november, may in pairs:
        change = may / november - 1
        if change < -LARGEST_WINTER_LOSS:
            side, reason = "below", "A winter seldom takes so many, so unless geese died off,"
        elif change > LARGEST_WINTER_GAIN:
            side, reason = "above", "The population cannot grow in winter, so"
        else:
            continue
        text = (
            f"The May {year} count ({whole(may)}) is {percent(abs(change))} {side} the November "
            f"{year - 1} count ({whole(november)}). {reason} one of the two may be wrong."
        )
        doubts = (Doubt(("november_count",), int(year) - 1), Doubt(("may_count",), int(year)))
        yield caution("winter-change", text, [year], doubts)


def is_usual_winter(found: Caution, table: Monitoring) -> bool:
    """Say whether a doubted winter lies within the spread of the table's others, if it has many."""
    if found.kind != "winter-change":
        return False
    changes = np.log(table["may_count"][1:] / table["november_count"][:-1])
    is_it = np.isin(table.years[1:], found.years)
    # A gross slip in another winter would widen the spread.
    others = changes[~is_it & (abs(changes) < np.log(LARGEST_FACTOR["may_count"]))]
    if len(others) < _FEWEST_WINTERS:
        return False
    return bool(abs(changes[is_it] - others.mean()).max() < Z95 * others.std(ddof=1))


def _jumps(table: Monitoring) -> Iterator[Caution]:
    """Doubt values far from their neighbours': once a column and side, as a crash gives dozens."""
    for column, factor in LARGEST_FACTOR.items():
        given, usual = table.given(column), _neighbours_medians(table, column)
        sides = {
            "above": [year for year in usual if given[year] > usual[year] * factor],
            "below": [year for year in usual if given[year] < usual[year] / factor],
        }
        for side, far in sides.items():
            if far:
                years = listing([f"{year} ({whole(given[year])})" for year in far])
                medians = listing([whole(usual[year]) for year in far])
                text = (
                    f"The {LABELS[column]} of {years} is far {side} those of the nearest years "
                    f"(median{'s' * (len(far) > 1)} {medians})."
                )
                gross = any(_is_gross(given[y] / usual[y], 1 / factor, factor) for y in far)
                yield caution("extreme-value", text, (), [Doubt((column,), y) for y in far], gross)


def _neighbours_medians(table: Monitoring, column: str) -> dict[int, float]:
    # A closed season has a caution of its own.
    seen = table[column] > 0
    values, medians = table[column][seen], {}
    for row, year in enumerate(table.years[seen].tolist()):
        first = max(row - NEIGHBOURS_EACH_SIDE, 0)
        around = np.delete(values[first : row + NEIGHBOURS_EACH_SIDE + 1], row - first)
        # With fewer, the median would follow an extreme neighbour.
        if len(around) >= 3:
            medians[year] = float(np.median(around))
    return medians


def _unusual_rates(table: Monitoring) -> Iterator[Caution]:
    for column, (low, high) in USUAL_RANGE.items():
        for year, value in zip(table.years, table[column], strict=True):
            if value < low or value > high:
                usual = f"{low:g} to {high:g}"
                text = f"{table.named(column, year)} is outside the usual range, {usual}."
                doubts = [Doubt((column,), int(year))]
                yield caution("extreme-value", text, (), doubts, _is_gross(value, low, high))


def _heavy_bags(table: Monitoring) -> Iterator[Caution]:
    """Doubt the larger bag of a season that took too much of the population."""
    # Any one count could itself be the slip.
    around = np.fmax.reduce([table.census, table["may_count"], np.append(0, table.census[:-1])])
    total = np.fmax.reduce([table.harvest, *(table[bag] for bag in BAGS)])
    for year, bag, counted in zip(table.years.tolist(), total, around, strict=True):
        if bag > LARGEST_SHARE_SHOT * counted > 0:
            column = max((*BAGS, TOTAL), key=lambda name: _bag_of(table, name, year))
            share = "is" if table.value(column, year) == bag else "makes the total bag"
            text = (
                f"{table.named(column, year)} {share} {percent(bag / counted)} of the population, "
                f"which was counted at {whole(counted)}."
            )
            yield caution("extreme-value", text, doubts=[Doubt((column,), year)], gross=True)


def _bag_of(table: Monitoring, column: str, year: int) -> float:
    """Return a bag as it was reported, which a total is not if it only adds up the other two."""
    is_sum = column == TOTAL and all(table.value(bag, year) is not None for bag in BAGS)
    return 0 if is_sum else table.value(column, year) or 0


def _quota_as_bag(table: Monitoring, norway: float) -> Iterator[Caution]:
    """Doubt a bag that equals the quota, or the country's own share of it."""
    for year, quota in table.given(QUOTA).items():
        shares = {TOTAL: 1, BAGS[0]: norway, BAGS[1]: 1 - norway}
        for column, share in shares.items():
            bags = table.harvest if column == TOTAL else table[column]
            (bag,) = bags[table.years == year]
            record = np.fmax.reduce(bags[table.years < year], initial=0)
            own = table.value(QUOTA_OF[column], year) or round(share * quota)
            if quota and bag and bag in (quota, own):
                whose = "that season's" if bag == quota else "its share of that season's"
                beyond = f", and is {bag / record:.1f} times the record" if 0 < record < bag else ""
                text = (
                    f"The {LABELS[column]} of {year} ({whole(bag)}) equals {whose} quota{beyond}. "
                    "Was the quota entered as the bag?"
                )
                parts = tuple(name for name in shares if _bag_of(table, name, year))
                doubts = [Doubt(parts if column == TOTAL else (column,), year)]
                yield caution("extreme-value", text, doubts=doubts, gross=True)
                break


def _copied_rows(table: Monitoring) -> Iterator[Caution]:
    """Doubt a row that repeats the last one's number of birds, and another value with it."""
    birds = [column for column in COLUMNS if column in LARGEST_FACTOR]
    for row, year in enumerate(table.years[1:].tolist()):
        columns = (*birds, "proportion_young", "thaw_days")
        same = [column for column in columns if table[column][row + 1] == table[column][row] > 0]
        if len(same) > 1 and same[0] in birds:
            names = listing([LABELS[column] for column in same])
            text = f"The {names} of {year} are those of {year - 1}. Was the row copied?"
            # No quota can do without thaw days. Spring and autumn are new in different years.
            groups = (
                tuple(c for c in same if c in season and c != "thaw_days")
                for season in (SPRING_COLUMNS, AUTUMN_COLUMNS)
            )
            yield caution("copied-row", text, doubts=[Doubt(g, year) for g in groups if g])


def bag_slips(table: Monitoring) -> Iterator[Caution]:
    """Yield the swapped countries, and a last bag that looks like part of a season."""
    if swapped := _swapped(table):
        text = (
            f"Norway's bag is larger than Denmark's in {year_spans(swapped)}, though Denmark's is "
            "the larger in every published season. Are the two countries swapped?"
        )
        yield caution("swapped", text, doubts=[Doubt(BAGS, year) for year in swapped])
    yield from _in_norways_cell(table)
    for column in SCHEMA:
        if (found := _part_season(table, column)) and found.years[0] not in swapped:
            yield found


def _between(
    norway: dict[int, float], denmark: dict[int, float], usual: list[int], year: int
) -> float:
    """Return the bag that is as near the one country's size as the other's, around `year`."""
    near = sorted(usual, key=lambda other: abs(other - year))[:_SEASONS_COMPARED]
    return median(math.sqrt(norway[other] * denmark[other]) for other in near)


def _swapped(table: Monitoring) -> list[int]:
    norway, denmark = map(table.given, BAGS)
    both = [year for year in norway if norway[year] > 0 and denmark.get(year, 0) > 0]
    usual = [year for year in both if norway[year] <= denmark[year]]
    if 2 * len(usual) < len(both):
        return [year for year in both if year not in usual]
    # Else it is only that one of the bags is odd.
    odd = (year for year in both if year not in usual)
    return [y for y in odd if denmark[y] < _between(norway, denmark, usual, y) < norway[y]]


def _in_norways_cell(table: Monitoring) -> Iterator[Caution]:
    norway, denmark = map(table.given, BAGS)
    usual = [year for year in norway if 0 < norway[year] < denmark.get(year, 0)]
    for year in sorted(norway.keys() - denmark.keys()):
        if usual and norway[year] > _between(norway, denmark, usual, year):
            text = (
                f"{table.named(BAGS[0], year)} is nearer Denmark's usual size, and Denmark's cell "
                "is empty. Is it in the wrong column?"
            )
            yield caution("swapped", text, doubts=[Doubt(BAGS[:1], year)])


def _part_season(table: Monitoring, column: str) -> Caution | None:
    bags = table.given(column)
    year = max(bags, default=0)
    before = [y for y in bags if year - 2 * _SEASONS_COMPARED <= y < year and bags[y]]
    before = before[-_SEASONS_COMPARED:]
    least = SCHEMA[column].part_season_below
    if not least or not before or not _bag_of(table, column, year) or year < table.years[-1] - 1:
        return None
    usual = expected = median(bags[y] for y in before)
    totals = [
        total for total in table.harvest[table.years < year][-_SEASONS_COMPARED:] if total > 0
    ]
    if totals and (quota := table.value(QUOTA, year)) is not None:
        expected *= min(1, quota / median(totals))
    if bags[year] >= least * expected:
        return None
    text = (
        f"{table.named(column, year)} is only {percent(bags[year] / usual)} of the usual "
        f"{whole(usual)}. Is it for part of the season?"
    )
    gross = _is_gross(bags[year], least * expected)
    return caution("part-season", text, doubts=[Doubt((column,), year)], gross=gross)


def misplaced(table: Monitoring) -> Iterator[Caution]:
    """Yield values in the wrong row or column. This needs the whole table, with its last autumn."""
    yield from [*_shifted(table)] or [*_last_season_too_low(table)] or _early_autumn(table)
    may, november = table.given("may_count"), table.given("november_count")
    both = sorted(may.keys() & november.keys())
    fell = [year for year in both if november[year] < may[year]]
    latest = [*takewhile(fell.__contains__, reversed(both))]
    years = fell if len(both) >= 4 and len(fell) >= 0.75 * len(both) else latest
    if len(years) >= _FEWEST_SHIFTED:
        text = (
            f"The May count is above that November's in {year_spans(years)}, though the young "
            "hatch between them. Are the two columns swapped?"
        )
        yield caution("swapped", text, years)


def _early_autumn(table: Monitoring) -> Iterator[Caution]:
    """Yield a value in the last row that has come before those that are known earlier."""
    last = int(table.years[-1])
    may, november = table.given("may_count"), table.given("november_count")
    filled = [column for column in SEASON if table.value(column, last) is not None]
    if last - 1 not in november:
        return
    if filled == ["november_count"] and last not in may and last - 1 in may:
        text = (
            f"The row for {last} has a November count ({whole(november[last])}) but no May count, "
            "no young and no bag. Is that May's count, in the wrong column?"
        )
        yield caution("swapped", text, [last])
    elif filled and all(column.startswith("harvest") for column in filled):
        text = (
            f"The row for {last} has the {listing([LABELS[column] for column in filled])}, but "
            "no November count yet. Do the bags stand a row too low? A season belongs to the year "
            "in which it opens."
        )
        yield caution("row-too-low", text, [last - 1, last])


def _last_season_too_low(table: Monitoring) -> Iterator[Caution]:
    year = max((max(table.given(column), default=0) for column in SEASON), default=0)
    if any(max(table.given(column), default=0) > year for column in COLUMNS):
        return
    filled = [column for column in SEASON if table.value(column, year) is not None]
    skipped = [column for column in filled if table.value(column, year - 1) is None]
    is_usual = any(table.value(column, year - 2) is not None for column in skipped)
    if skipped and year > table.years[0] and (is_usual or skipped == filled):
        text = (
            f"The row for {year} has the {listing([LABELS[column] for column in skipped])}, and "
            f"the row for {year - 1} has not. Was that typed a row too low? The season "
            f"{year - 1}/{year % 100:02} belongs in the row for {year - 1}."
        )
        yield caution("row-too-low", text, [year - 1, year])


def _shifted(table: Monitoring) -> Iterator[Caution]:
    for shift, side, other in ((-1, "low", "before"), (1, "high", "after")):
        found = {}
        for column in COLUMNS:
            years = published.matches(column, table.given(column), shift)
            # Thaw days are small whole numbers, and so match by chance.
            fewest = _FEWEST_SHIFTED * (3 if column == "thaw_days" else 1)
            if len(years) >= fewest:
                found[LABELS[column]] = years
        if found:
            every = {year for years in found.values() for year in years}
            text = (
                f"In {between(min(every), max(every))}, the values of the {listing([*found])} are "
                f"those published for the year {other}. Do they stand a row too {side}? A season "
                "belongs to the year in which it opens."
            )
            yield caution("row-too-low", text, every)
