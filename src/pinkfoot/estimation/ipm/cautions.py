"""Cautions about a fit of the IPM: misfit, conflict with the priors, and gaps in the data."""

from collections.abc import Iterator

import numpy as np

from pinkfoot.core.cautions import Caution, Doubt, caution
from pinkfoot.core.formatting import decimal, listing, percent, whole, year_spans
from pinkfoot.core.intervals import Z95
from pinkfoot.estimation.ipm.checks import PROCESS
from pinkfoot.estimation.ipm.data import COUNTS, MAY_COUNTS, STREAMS
from pinkfoot.estimation.ipm.priors import PARAMETERS
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.ipm.trends import RECENT_YEARS
from pinkfoot.monitoring.columns import BAGS, LABELS, SCHEMA
from pinkfoot.monitoring.table import Monitoring

# Normal scores. One observation in 400 passes FAR by chance, and a full table has about 300.
FAR = 3.0
# A latest count this far from the estimate is named, however noisy the counts are judged to be.
LARGEST_LATEST_GAP = 0.15
LARGE_CHANGE = 0.10


def cautions_about(fit: IpmFit) -> tuple[Caution, ...]:
    """Return those on the latest estimate first, then on the fit, then on gaps in the data."""
    parts = (_latest_year, _unexplained, _one_sided, _outliers, _prior_conflicts)
    return (*latest_gaps(fit.table), *(c for part in parts for c in part(fit)), *gaps(fit.table))


def _latest_year(fit: IpmFit) -> Iterator[Caution]:
    year = int(fit.years[-1])
    for stream, when in _latest_counts(fit):
        if (value := fit.table.value(stream, when)) is None:
            continue
        estimate, estimated = fit.series["may_population"].at(year).median, f"May {year}"
        if STREAMS[stream].measures == "log_november_seen":
            bias = fit.series["november_bias"].at(when).median
            estimate = fit.series["november_population"].at(when).median * bias
            estimated = f"November {when}" + ", with the count's bias" * fit.form.november_bias
        gap = value / estimate - 1
        if abs(fit.checks[stream].surprise[-1]) > Z95 or abs(gap) > LARGEST_LATEST_GAP:
            text = (
                f"The {LABELS[stream]} of {when} ({whole(value)}) is {percent(abs(gap))} "
                f"{'above' if gap > 0 else 'below'} the IPM's estimate for "
                f"{estimated} ({whole(estimate, 100)}). "
                "If the observation is right, the advice rests on too "
                f"{'small' if gap > 0 else 'large'} a population."
            )
            yield caution("latest-count", text, doubts=[Doubt((stream,), when)])


def _latest_counts(fit: IpmFit) -> list[tuple[str, int]]:
    return [(stream, int(fit.years[-1]) - (SCHEMA[stream].season == "autumn")) for stream in COUNTS]


def _unexplained(fit: IpmFit) -> Iterator[Caution]:
    change = fit.series[PROCESS]
    for sign, side, cause in ((-1, "below", "a die-off"), (1, "above", "immigration")):
        large = {
            year + 1: f"May {year + 1} ({percent(abs(share))})"
            for year, share in zip(change.years, change.median, strict=True)
            if sign * share > LARGE_CHANGE
        }
        if large:
            text = (
                f"The population was well {side} what breeding, hunting and ordinary mortality "
                f"explain in {listing([*large.values()])}. That may be {cause} or a wrong count. "
                "The IPM follows it, but does not expect it to go on."
            )
            doubts = [Doubt(("may_count",), int(year)) for year in large]
            yield caution("unexplained-change", text, doubts=doubts)
    recent = fit.checks[PROCESS].surprise[-RECENT_YEARS:]
    if abs(recent.sum()) > Z95 * np.sqrt(len(recent)) and abs(np.sign(recent).sum()) == len(recent):
        lower = recent.sum() < 0
        text = (
            f"In each of the last {len(recent)} years the population ended "
            f"{'below' if lower else 'above'} the IPM's projection, so its prediction for next "
            f"May is probably too {'high' if lower else 'low'} as well."
        )
        yield caution("drift", text, fit.years[-len(recent) :])


def _one_sided(fit: IpmFit) -> Iterator[Caution]:
    if (past := fit.hindcast).is_one_sided:
        faster = past.gap > 0
        text = (
            f"The population has steadily grown {percent(abs(past.gap), 1)} a year "
            f"{'more' if faster else 'less'} than the IPM's rates explain, so the quota is "
            f"probably too {'small' if faster else 'large'}. A prior that is too narrow, a bias in "
            "the bags or in the share of young, or exchange with another flyway can cause this."
        )
        yield caution("drift", text)


def _outliers(fit: IpmFit) -> Iterator[Caution]:
    for stream, check in fit.checks.items():
        far = check.years[np.abs(check.surprise) > FAR].tolist()
        years = [year for year in far if (stream, year) not in _latest_counts(fit)]
        if years and stream != PROCESS:
            text = (
                f"The {LABELS[stream]} is far from what the IPM predicts in {year_spans(years)}. "
                "Check it against its source."
            )
            yield caution("outlier", text, doubts=[Doubt((stream,), year) for year in years])


def _prior_conflicts(fit: IpmFit) -> Iterator[Caution]:
    outside = [
        f"{PARAMETERS[name].label[0].lower()}{PARAMETERS[name].label[1:]} "
        f"({decimal(fit.parameters[name].median)}; priors.{name} is "
        f"{overlap.prior_lower:g} to {overlap.prior_upper:g})"
        for name, overlap in fit.overlap.items()
        if overlap.conflict
    ]
    if outside:
        text = f"The data pull the IPM outside its prior range for {listing(outside)}."
        yield caution("prior-conflict", text)


def latest_gaps(table: Monitoring) -> Iterator[Caution]:
    """Name what the end of a modelled table lacks, more often forgotten than unobserved."""
    year = int(table.years[-1])
    if all(table.value(stream, year) is None for stream in MAY_COUNTS):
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
