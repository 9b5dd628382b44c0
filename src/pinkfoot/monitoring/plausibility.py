"""Warn of values that are possible, but far enough from their neighbours to be worth a look."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pinkfoot.core.cautions import Caution, Doubt, caution
from pinkfoot.core.formatting import decimal, listing, percent, whole
from pinkfoot.monitoring.columns import (
    AUTUMN_COLUMNS,
    BAGS,
    COLUMNS,
    LABELS,
    QUOTA,
    SCHEMA,
    SPRING_COLUMNS,
)
from pinkfoot.monitoring.slips import bag_slips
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


def extreme_values(table: Monitoring) -> tuple[Caution, ...]:
    """Return a caution for each extreme value, by year. No population model is involved."""
    slips = tuple(bag_slips(table))
    # A bag whose slip has a name is not called extreme as well.
    unexplained = table
    for doubt in (doubt for each in slips for doubt in each.doubts):
        unexplained = unexplained.without(doubt.columns, doubt.year)
    checks = (_winters, _unusual_rates, _heavy_bags, _copied_rows, odd_quotas)
    found = [*slips, *_jumps(unexplained), *(each for check in checks for each in check(table))]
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
            yield caution(kind, text, [year])


def _winters(table: Monitoring) -> Iterator[Caution]:
    pairs = zip(table.years[1:], table["november_count"][:-1], table["may_count"][1:], strict=True)
    for year, november, may in pairs:
        change = may / november - 1
        if change < -LARGEST_WINTER_LOSS:
            side, reason = "below", "That is more than a winter usually takes"
        elif change > LARGEST_WINTER_GAIN:
            side, reason = "above", "The population cannot grow in winter"
        else:
            continue
        text = (
            f"The May {year} count ({whole(may)}) is {percent(abs(change))} {side} the November "
            f"{year - 1} count ({whole(november)}). {reason}, so one of the two may be wrong."
        )
        doubts = (Doubt(("november_count",), int(year) - 1), Doubt(("may_count",), int(year)))
        yield caution("winter-change", text, [year], doubts)


def _jumps(table: Monitoring) -> Iterator[Caution]:
    """Yield one sentence for a column and side, since a real crash would else give dozens."""
    for column, factor in LARGEST_FACTOR.items():
        compared = list(_beside_neighbours(table, column))
        sides = {
            "above": [each for each in compared if each.value > each.usual * factor],
            "below": [each for each in compared if each.value < each.usual / factor],
        }
        for side, far in sides.items():
            if far:
                years = listing([f"{each.year} ({whole(each.value)})" for each in far])
                medians = listing([whole(each.usual) for each in far])
                text = (
                    f"The {LABELS[column]} of {years} is far {side} those of the nearest years "
                    f"(median{'s' * (len(far) > 1)} {medians})."
                )
                yield caution("extreme-value", text, doubts=[Doubt((column,), e.year) for e in far])


class _Compared(NamedTuple):
    year: int
    value: float
    usual: float


def _beside_neighbours(table: Monitoring, column: str) -> Iterator[_Compared]:
    # A closed season has a caution of its own.
    seen = table[column] > 0
    years, values = table.years[seen].tolist(), table[column][seen]
    for row, year in enumerate(years):
        first = max(row - NEIGHBOURS_EACH_SIDE, 0)
        around = np.delete(values[first : row + NEIGHBOURS_EACH_SIDE + 1], row - first)
        # With fewer, the median would follow an extreme neighbour.
        if len(around) >= 3:
            yield _Compared(year, values[row], float(np.median(around)))


def _unusual_rates(table: Monitoring) -> Iterator[Caution]:
    for column, (low, high) in USUAL_RANGE.items():
        for year, value in zip(table.years, table[column], strict=True):
            if value < low or value > high:
                text = (
                    f"The {LABELS[column]} of {year} ({decimal(value)}) is outside the usual "
                    f"range, {low:g} to {high:g}."
                )
                yield caution("extreme-value", text, doubts=[Doubt((column,), int(year))])


def _heavy_bags(table: Monitoring) -> Iterator[Caution]:
    for year, bag, census in zip(table.years, table.harvest, table.census, strict=True):
        if bag > LARGEST_SHARE_SHOT * census:
            text = (
                f"The total bag of {year} ({whole(bag)}) is {percent(bag / census)} of the "
                f"population counted after it ({whole(census)})."
            )
            bags = tuple(c for c in (*BAGS, "harvest_total") if table.value(c, year) is not None)
            yield caution("extreme-value", text, doubts=[Doubt(bags, int(year))])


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
