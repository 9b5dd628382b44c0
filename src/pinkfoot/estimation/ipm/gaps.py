"""What a table lacks for the IPM. These cautions need no fit."""

from collections.abc import Iterator

import numpy as np

from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.formatting import listing, year_spans
from pinkfoot.monitoring.table import BAGS, LABELS, Monitoring


def latest_gaps(table: Monitoring) -> Iterator[Caution]:
    """Name what the end of a modelled table lacks, more often forgotten than unobserved."""
    year = int(table.years[-1])
    if all(table.value(stream, year) is None for stream in ("may_count", "may_estimate")):
        text = (
            f"There is no May count or mark-resight estimate for {year}, so the IPM projects that "
            "population from earlier observations. It cannot show a loss since the last count."
        )
        yield caution("latest-missing", text, [year])
    last = year - 1
    count = ("november_count",) if table.value("census", last) is None else ()
    bags = BAGS if table.value("harvest_total", last) is None else ()
    columns = (*count, "proportion_young", *bags)
    if lacking := [LABELS[column] for column in columns if table.value(column, last) is None]:
        text = (
            f"The row for {last}, the latest season, lacks the {listing(lacking)}. The IPM "
            "estimates what is missing, and the real values could change its quota."
        )
        yield caution("latest-missing", text, [last])


def gaps(table: Monitoring) -> Iterator[Caution]:
    """Name every gap in a modelled table's core streams."""
    missing = {
        column: years
        for column in (*BAGS, "proportion_young", "thaw_days")
        if (years := table.years[:-1][np.isnan(table[column][:-1])].tolist())
    }
    if missing:
        lacking = [f"the {LABELS[column]} of {year_spans(missing[column])}" for column in missing]
        text = f"The data lack {listing(lacking)}. The IPM estimates them, with their uncertainty."
        yield caution("gaps", text, (year for years in missing.values() for year in years))
    if undated := list(table.given("census")):
        text = (
            f"The census of {year_spans(undated)} could be from November or the next May, so the "
            "IPM places it in midwinter with a wider error. If the month is known, enter it as "
            "november_count or may_count."
        )
        yield caution("gaps", text, undated)
