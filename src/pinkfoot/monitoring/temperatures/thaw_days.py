"""Thaw days from daily station temperatures.

Thaw days (D, TempDays) are the days in May with a mean temperature above 0 °C, counted at each
station and then averaged over the stations.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING

from pinkfoot.core.display import Shown, TextTable, View, frame
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing, whole, year_spans
from pinkfoot.monitoring.columns import DAYS_IN_MAY
from pinkfoot.monitoring.temperatures.readings import VOCABULARY, MayTemperatures, may_readings
from pinkfoot.spreadsheets.cells import quoted
from pinkfoot.spreadsheets.layout import TableSource, find_table

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class ThawDays(Shown):
    """Thaw days by year, unrounded, and each station's own count."""

    thaw_days: Mapping[int, float]
    stations: Mapping[str, Mapping[int, int]]
    warnings: tuple[str, ...]

    @property
    def table(self) -> "DataFrame":
        """A row for each year, with `thaw_days` and a column `stations.NAME` for each station."""
        records = (
            {"year": year, "thaw_days": days}
            | {f"stations.{name}": counts.get(year) for name, counts in self.stations.items()}
            for year, days in self.thaw_days.items()
        )
        return frame(records, "year")

    def _view(self) -> View:
        stations = self.stations if len(self.stations) > 1 else {}
        rows = [
            [str(year), f"{days:.3g}", *(whole(counts.get(year)) for counts in stations.values())]
            for year, days in self.thaw_days.items()
        ]
        table = TextTable(["Year", "Thaw days", *stations], rows, "lr" + "r" * len(stations))
        return View(f"Thaw days in May, {year_spans(self.thaw_days)}", self.warnings, [table])


def count_thaw_days(path: TableSource) -> ThawDays:
    """Count thaw days in a file or DataFrame of daily temperatures. Gaps give warnings."""
    if isinstance(path, str | PathLike) and Path(path).is_file() and _is_json(Path(path)):
        raise InputError(f"{path}: this is JSON, which is not read. Ask Frost for CSV instead.")
    grid = find_table(path, VOCABULARY)
    found = may_readings(grid)
    if not found.record:
        causes = dict.fromkeys(note.text for note in grid.notes)
        raise grid.error("\n  ".join(["it has no temperatures for May.", *causes]))
    if skipped := [sheet.title for sheet in grid.skipped]:
        text = f"only the sheet {grid.sheet.title} was read, and not {listing(skipped)}."
        grid.note("other-table", text)
    record = _without_fragments(found.record)
    stations = {
        station: {year: sum(t > 0 for t in days.values()) for year, days in sorted(mays.items())}
        for station, mays in sorted(record.items())
    }
    thaw_days = {
        year: fmean(counts[year] for counts in stations.values() if year in counts)
        for year in sorted({year for counts in stations.values() for year in counts})
    }
    gaps = _gaps(record, thaw_days, range(min(found.years), max(found.years) + 1))
    flagged = _flagged_days(record, thaw_days, found.flagged)
    notes = dict.fromkeys(note.text for note in grid.notes)
    return ThawDays(thaw_days, stations, (*notes, *gaps, *flagged))


def _is_json(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        # A byte order mark, and UTF-16's zeros, may come first.
        return bool(re.match(rb"[\xef\xbb\xbf\xfe\xff\0\s\[]*\{", file.read(1024)))
    return False


def _flagged_days(
    record: MayTemperatures,
    thaw_days: Mapping[int, float],
    flagged: Mapping[tuple[str, int, int], tuple[str, str]],
) -> Iterator[str]:
    for year, grade in sorted({(year, grade) for (_, year, _), (grade, _) in flagged.items()}):
        marks = {key: mark for key, (its, mark) in flagged.items() if its == grade}
        mays = {station: mays[year] for station, mays in sorted(record.items()) if year in mays}
        doubted = {at: [day for day in mays[at] if (at, year, day) in marks] for at in mays}
        if places := [f"{year_spans(days)} May at {at}" for at, days in doubted.items() if days]:
            flags = sorted({quoted(marks[at, year, d]) for at in mays for d in doubted[at]})
            warm = fmean(sum(mays[at][day] > 0 for day in doubted[at]) for at in mays)
            cold = fmean(map(len, doubted.values())) - warm
            yield (
                f"In {year}, the file flags {listing(places)} as {grade} ({listing(flags[:5])}). "
                "They are counted as given; if they are wrong, the thaw days lie between "
                f"{thaw_days[year] - warm:.3g} and {thaw_days[year] + cold:.3g}."
            )


def _without_fragments(record: MayTemperatures) -> MayTemperatures:
    """Drop a station's May if it is mostly gaps, since its low count would drag the mean down."""
    years = {year for mays in record.values() for year in mays}
    fullest = {year: max(len(mays.get(year, ())) for mays in record.values()) for year in years}
    return {
        station: {year: days for year, days in mays.items() if 2 * len(days) >= fullest[year]}
        for station, mays in record.items()
    }


def _gaps(record: MayTemperatures, thaw_days: Mapping[int, float], years: range) -> Iterator[str]:
    if absent := [year for year in years if year not in thaw_days]:
        yield f"May temperatures are missing for {year_spans(absent)}."
    for station, mays in sorted(record.items()):
        if absent := [year for year in thaw_days if year not in mays]:
            yield (
                f"{station} is left out of the mean in {year_spans(absent)}, "
                "because all or most of its days in May are missing."
            )
    for year, counted in thaw_days.items():
        lacking = {
            station: set(range(1, DAYS_IN_MAY + 1)) - mays[year].keys()
            for station, mays in sorted(record.items())
            if year in mays
        }
        if places := [f"{year_spans(days)} May at {at}" for at, days in lacking.items() if days]:
            most = counted + fmean(map(len, lacking.values()))
            yield (
                f"In {year}, temperatures are missing for {listing(places)}. Missing days are not "
                f"counted, so the true thaw days lie between {counted:.3g} and {most:.3g}."
            )
