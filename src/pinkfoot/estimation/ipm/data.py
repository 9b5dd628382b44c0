"""The IPM's data streams, one record each, and the observations that a table gives them."""

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from pinkfoot.core.arrays import Booleans, Floats, Integers
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import are
from pinkfoot.core.intervals import Z95
from pinkfoot.estimation.ipm.scales import Scale, to_scale
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.monitoring.columns import AUTUMN_COLUMNS, BAGS, LABELS, SCHEMA
from pinkfoot.monitoring.table import Monitoring


@dataclass(frozen=True)
class Stream:
    """One column's observation model: on its scale, it is normal around a variable of ipm.stan."""

    column: str
    scale: Scale
    measures: str | None  # None if it stands in for two other streams, and mixes their variables
    _: KW_ONLY
    error: str = ""  # the parameter that estimates its error
    fixed_error: str = ""  # the number in IpmPriors that is assumed, and adds to any estimated one
    limits: tuple[str, ...] = ()  # the columns of a 95% interval, which overrules `fixed_error`
    switch: str = ""  # the field of IpmForm that turns it on, if it is not in every form
    title: str = ""  # in the report's checks, if not the column's label
    may_be_far_off: bool = False  # in a form with `missed_flocks`, its error is as in far_off.py


# The order is that of the checks' random draws, so add a stream at the end.
_RECORDS = (
    Stream("may_count", "log", "log_may", error="may_count_error", may_be_far_off=True),
    Stream(
        "may_estimate", "log", "log_may", error="may_estimate_error",
        fixed_error="may_estimate_default_error",
        limits=("may_estimate_lower", "may_estimate_upper"), title="Mark–resight estimate",
    ),
    Stream(
        "november_count", "log", "log_november_seen", error="november_count_error",
        may_be_far_off=True,
    ),
    Stream("proportion_young", "logit", "logit_young", fixed_error="proportion_young_error"),
    Stream("harvest_norway", "log", "log_norway_bag", fixed_error="bag_error"),
    Stream("harvest_denmark", "log", "log_denmark_bag", fixed_error="bag_error"),
    Stream(
        "denmark_share_before_november", "logit", "logit_share", error="denmark_share_error",
        title="Danish share before Nov.",
    ),
    Stream(
        "crippling_rate", "logit", "logit_crippling", error="crippling_error", switch="crippling"
    ),
    Stream(
        "annual_survival", "plain", "adult_survival", error="annual_survival_error",
        fixed_error="annual_survival_least_error", switch="survival_estimates",
    ),
    Stream("census", "log", None, title="Census, month unknown"),
    Stream("harvest_total", "log", None, fixed_error="bag_error"),
)  # fmt: skip
STREAMS = {stream.column: stream for stream in _RECORDS}
COUNTS = tuple(name for name in STREAMS if SCHEMA[name].kind == "count")
MAY_COUNTS = tuple(name for name in STREAMS if STREAMS[name].measures == "log_may")
FEWEST_COUNTED_YEARS = 3
SMALLEST_PROPORTION = 0.01
# A census this close to a dated count is that count, rounded.
_SAME_COUNT = 0.002


@dataclass(frozen=True)
class IpmObservations:
    """The likelihood's data, one entry an observation. `scaled` is on the stream's scale."""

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
            f"population in at least {FEWEST_COUNTED_YEARS} years, and there "
            f"{are(len(counted))} {len(counted)}."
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
    bags = dict(zip(BAGS, table.parts(BAGS, "harvest_total"), strict=True))
    alone = np.isnan(norway) & np.isnan(denmark) & (total > 0)
    return bags | {"harvest_total": np.where(alone, total, np.nan)}


def observations(table: Monitoring, form: IpmForm) -> IpmObservations:
    """List the observations of a modelled table. A bag of zero is a closed season instead."""
    values = np.array([table[name] for name in STREAMS])
    scaled, errors = np.full_like(values, np.nan), np.zeros_like(values)
    for row, stream in enumerate(STREAMS.values()):
        if form.uses(stream.switch):
            scaled[row] = to_scale(_usable(values[row], stream.scale), stream.scale)
        if stream.fixed_error:
            errors[row] = _known_error(table, stream, getattr(form.priors, stream.fixed_error))
    observed = ~np.isnan(scaled)
    rows, columns = np.nonzero(observed)
    names = tuple(list(STREAMS)[row] for row in rows)
    years = table.years[columns]
    return IpmObservations(names, years, values[observed], scaled[observed], errors[observed])


def _usable(values: Floats, scale: Scale) -> Floats:
    if scale == "logit":
        return np.clip(values, SMALLEST_PROPORTION, 1 - SMALLEST_PROPORTION)
    return np.where(values > 0, values, np.nan) if scale == "log" else values


def _known_error(table: Monitoring, stream: Stream, default: float) -> Floats:
    """The log-scale standard error that any limits imply. A limit of zero or less says nothing."""
    limits = np.reshape([table[limit] for limit in stream.limits], (-1, len(table.years)))
    gaps = np.abs(np.log(_usable(limits, "log") / table[stream.column])) / Z95
    given = (~np.isnan(gaps)).sum(axis=0)
    return np.where(given > 0, np.nansum(gaps, axis=0) / np.maximum(given, 1), default)
