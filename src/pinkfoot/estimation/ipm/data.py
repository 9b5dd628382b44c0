"""Turn the monitoring table into the IPM's observations."""

from dataclasses import dataclass, replace

import numpy as np

from pinkfoot.core.arrays import Booleans, Floats, Integers
from pinkfoot.core.errors import InputError
from pinkfoot.core.intervals import Z95
from pinkfoot.estimation.ipm.priors import ABOUT, Scale
from pinkfoot.estimation.ipm.scales import to_scale
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.monitoring.table import AUTUMN_COLUMNS, BAGS, LABELS, Monitoring

STREAMS: dict[str, Scale] = {
    "may_count": "log",
    "may_estimate": "log",
    "november_count": "log",
    "proportion_young": "logit",
    "harvest_norway": "log",
    "harvest_denmark": "log",
    "denmark_share_before_november": "logit",
    "crippling_rate": "logit",
    "annual_survival": "plain",
    "census": "log",
    "harvest_total": "log",
}
COUNTS = ("may_count", "may_estimate", "november_count", "census")
# The priors that are not for one year's state or rate.
PARAMETERS = tuple(name for name in ABOUT if not name.startswith("first_"))
FEWEST_COUNTED_YEARS = 3
SMALLEST_PROPORTION = 0.01
# A census this close to a dated count is that count, rounded.
_SAME_COUNT = 0.002


@dataclass(frozen=True)
class IpmObservations:
    """What the likelihood sees, one entry an observation. `scaled` is on the stream's scale."""

    stream: tuple[str, ...]
    year: Integers
    value: Floats
    scaled: Floats
    known_error: Floats

    def of(self, stream: str) -> Booleans:
        """Pick out one stream."""
        return np.array([name == stream for name in self.stream])


def modelled_table(table: Monitoring) -> Monitoring:
    """Return the years from the first count to the last May, with each observation given once."""
    table = _ending_in_may(table)
    columns = {**table.columns, "census": _undated_census(table), **_bags(table)}
    # A closed season has no bag to divide, whatever was typed for its share.
    share = "denmark_share_before_november"
    columns[share] = np.where(columns["harvest_denmark"] == 0, np.nan, table[share])
    table = replace(table, columns=columns)
    for stream in COUNTS:
        for year in table.years[table[stream] <= 0]:
            raise InputError(
                f"{table.origin}: the {LABELS[stream]} of {year} must be above zero. "
                "Leave the cell empty if there was none."
            )
    counted = np.flatnonzero(np.any([~np.isnan(table[stream]) for stream in COUNTS], axis=0))
    if len(counted) < FEWEST_COUNTED_YEARS:
        raise InputError(
            f"{table.origin}: the integrated population model needs a count or estimate of the "
            f"population in at least {FEWEST_COUNTED_YEARS} years, and there are {len(counted)}."
        )
    kept = {name: values[counted[0] :] for name, values in columns.items()}
    return replace(table, years=table.years[counted[0] :], columns=kept)


def _ending_in_may(table: Monitoring) -> Monitoring:
    """Add an empty May after a last row that has autumn's observations, so that none is lost."""
    if all(np.isnan(table[column][-1:]).all() for column in AUTUMN_COLUMNS):
        return table
    columns = {name: np.append(values, np.nan) for name, values in table.columns.items()}
    return replace(table, years=np.append(table.years, table.years[-1] + 1), columns=columns)


def _undated_census(table: Monitoring) -> Floats:
    """A census is November's count or the next May's, so it is news only if that one is missing."""
    census = table["census"]
    dated = np.array([table["november_count"], np.append(table["may_count"][1:], np.nan)])
    repeated = np.isclose(dated, census, rtol=_SAME_COUNT, atol=0).any(axis=0)
    return np.where(repeated | ~np.isnan(dated).any(axis=0), np.nan, census)


def _bags(table: Monitoring) -> dict[str, Floats]:
    """A total gives one country's bag if the other is known, and stands alone if neither is."""
    norway, denmark, total = table[BAGS[0]], table[BAGS[1]], table["harvest_total"]
    bags, is_closed = {}, (total == 0) & np.isnan(norway) & np.isnan(denmark)
    for name, own, other in ((BAGS[0], norway, denmark), (BAGS[1], denmark, norway)):
        # A total that leaves nothing for the other country does not close its season.
        rest = np.where(total > other, total - other, np.where(is_closed, 0, np.nan))
        bags[name] = np.where(np.isnan(own), rest, own)
    alone = np.isnan(norway) & np.isnan(denmark) & (total > 0)
    return bags | {"harvest_total": np.where(alone, total, np.nan)}


def observations(table: Monitoring, form: IpmForm) -> IpmObservations:
    """List the observations of a modelled table. A bag of zero is a closed season instead."""
    priors, values = form.priors, np.array([table[stream] for stream in STREAMS])
    values[[stream in form.unused_streams for stream in STREAMS]] = np.nan
    scaled, errors = np.full_like(values, np.nan), np.zeros_like(values)
    for row, (stream, scale) in enumerate(STREAMS.items()):
        usable = values[row]
        if scale == "logit":
            usable = np.clip(usable, SMALLEST_PROPORTION, 1 - SMALLEST_PROPORTION)
        if stream.startswith("harvest"):
            usable, errors[row] = np.where(usable > 0, usable, np.nan), priors.bag_error
        if stream == "proportion_young":
            errors[row] = priors.proportion_young_error
        if stream == "annual_survival":
            errors[row] = priors.annual_survival_least_error
        if stream == "may_estimate":
            errors[row] = _estimate_error(table, priors.may_estimate_default_error)
        scaled[row] = to_scale(usable, scale)
    seen = ~np.isnan(scaled)
    rows, columns = np.nonzero(seen)
    names = tuple(list(STREAMS)[row] for row in rows)
    return IpmObservations(names, table.years[columns], values[seen], scaled[seen], errors[seen])


def _estimate_error(table: Monitoring, default: float) -> Floats:
    """The log-scale standard error that the limits imply. A limit of zero or less says nothing."""
    limits = np.array([table["may_estimate_lower"], table["may_estimate_upper"]])
    gaps = np.abs(np.log(np.where(limits > 0, limits, np.nan) / table["may_estimate"])) / Z95
    given = (~np.isnan(gaps)).sum(axis=0)
    return np.where(given > 0, np.nansum(gaps, axis=0) / np.maximum(given, 1), default)
