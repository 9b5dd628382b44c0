"""A monitoring table as plain values, with every caution that needs no fit."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from textwrap import fill
from typing import Any

from pinkfoot.assessment.fitted_model import cautions_without_fit
from pinkfoot.assessment.records import DataPath, Records
from pinkfoot.assessment.review import reviewed
from pinkfoot.assessment.settings.schema import Acknowledgement
from pinkfoot.core.cautions import Result, caution
from pinkfoot.core.display import LATEST_YEARS, DataFrame, TextTable, View, frame
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import MISSING, data_line, year_spans
from pinkfoot.core.project import Project
from pinkfoot.monitoring.caution_text import open_cautions
from pinkfoot.monitoring.columns import SCHEMA
from pinkfoot.monitoring.plausibility import extreme_values
from pinkfoot.monitoring.table import MARK, citations


@dataclass(frozen=True, repr=False)
class Observations(Result):
    """A table as it was understood. `rows` has None for no value, and `sources` is by column."""

    file: Path | None
    rows: list[dict[str, Any]]
    sources: Mapping[str, Mapping[int, str]]
    fingerprint: str
    preliminary: Mapping[str, list[int]]  # the years, by column

    @property
    def table(self) -> DataFrame:
        """The `rows`, by year."""
        return frame(self.rows, "year")

    def _view(self) -> View:
        tables = _side_by_side(self, shutil.get_terminal_size().columns)
        headline = f"Monitoring data for {year_spans(row['year'] for row in self.rows)}"
        data = data_line(self.data_file, self.bundled)
        key = [f"{MARK} Preliminary"] * bool(self.preliminary)
        return View(headline, open_cautions(self.cautions), [data, *tables, *key])


def _side_by_side(table: Observations, width: int) -> Iterator[TextTable]:
    """Yield the columns that have values, in as many tables as the width needs."""
    groups: list[dict[str, list[str]]] = []
    rows, used = table.rows, width
    # After the main columns comes survival, the longest of the other series.
    order = sorted(SCHEMA.values(), key=lambda c: (not c.is_main, c.name != "annual_survival"))
    for column in order:
        marks = (MARK * (row["year"] in table.preliminary.get(column.name, [])) for row in rows)
        cells = [column.text(row[column.name], on_terminal=True) + next(marks) for row in rows]
        if {*cells} != {MISSING}:
            heading = column.terminal_heading or column.heading
            needed = 2 + max(map(len, [heading, *cells]))
            if used + needed >= width:
                groups.append({})
                used = len("Year")
            groups[-1][heading] = cells
            used += needed
    latest = {str(row["year"]) for row in rows[-LATEST_YEARS:]}
    for group in groups:
        lines = [
            [str(row["year"]), *cells]
            for row, *cells in zip(rows, *group.values(), strict=True)
            if group is groups[0] or {*cells} != {MISSING}
        ]
        early = len(lines) - sum(line[0] in latest for line in lines)
        yield TextTable(["Year", *group], lines, "l" + "r" * len(group), early_rows=early)


def sources_view(table: Observations) -> View:
    """Return each source with the values that it gives."""
    width = shutil.get_terminal_size().columns - 1
    cited = citations(table.sources).values()
    lines = [fill(each, width, subsequent_indent="    ") for each in cited]
    return View("Sources" if lines else "The file gives no sources.", body=lines)


def read_data(data: DataPath = None) -> Observations:
    """Check the table in a file, data folder or DataFrame, and return it as it was understood."""
    records = Records(Project.current(), data, for_advice=False, settings_may_fail=True)
    table = records.table
    found = [*records.cautions, *table.cautions, *records.misplaced, *extreme_values(table)]
    year, acknowledged = int(table.years[-1]), tuple[Acknowledgement, ...]()
    try:
        records.settings.for_year(year)
    except InputError as error:
        found.append(caution("settings", f"The settings have a fault. {error}"))
    else:
        acknowledged = records.settings.acknowledged(year + 1)
        # Any table may be looked at. The commands that need more of it say what.
        with suppress(InputError):
            inputs = records.latest()
            found += [*inputs.cautions, *cautions_without_fit(inputs)]
            year = inputs.year
    return Observations(
        records.path,
        table.rows(),
        table.sources,
        table.fingerprint(),
        table.preliminary,
        cautions=reviewed(found, table, year, acknowledged),
        data_file=records.data_file,
        bundled=records.bundled,
    )
