"""Cautions about a fit of the IPM: misfit, conflict with the priors, and gaps in the data."""

from collections.abc import Iterator

import numpy as np

from pinkfoot.core.cautions import Caution, Doubt, caution
from pinkfoot.core.formatting import decimal, listing, percent, year_spans
from pinkfoot.core.intervals import Z95
from pinkfoot.estimation.ipm.checks import PROCESS
from pinkfoot.estimation.ipm.data import COUNTS, MAY_COUNTS
from pinkfoot.estimation.ipm.priors import PARAMETERS
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.ipm.trends import RECENT_YEARS
from pinkfoot.monitoring.columns import BAGS, LABELS
from pinkfoot.monitoring.table import Monitoring

# Normal scores. One observation in 400 passes FAR by chance, and a full table has about 300.
FAR = 3.0
LARGE_CHANGE = 0.10
LATEST_SEASONS = 10


def cautions_about(fit: IpmFit) -> tuple[Caution, ...]:
    """Return those on the end of the table, then on the fit, then on gaps in the data."""
    parts = (_unexplained, _one_sided, _outliers, _prior_conflicts)
    return (*latest_gaps(fit.table), *(c for part in parts for c in part(fit)), *gaps(fit.table))


def _unexplained(fit: IpmFit) -> Iterator[Caution]:
    change = fit.series[PROCESS]
    for season, share in zip(change.years, change.median, strict=True):
        if abs(share) > LARGE_CHANGE:
            side, cause = ("below", "a die-off") if share < 0 else ("above", "immigration")
            text = (
                f"In May {season + 1} the population was {percent(abs(share))} {side} what "
                f"breeding, hunting and ordinary mortality explain. That may be {cause} or a wrong "
                "count. The IPM follows it, but does not expect it to go on."
            )
            counts = [*((name, season + 1) for name in MAY_COUNTS), ("november_count", season)]
            doubts = [Doubt((c,), int(y)) for c, y in counts if fit.table.value(c, y) is not None]
            yield caution("unexplained-change", text, [season + 1], doubts[:1])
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
        for year, surprise in zip(check.years.tolist(), check.surprise, strict=True):
            if abs(surprise) > FAR and stream != PROCESS:
                text = (
                    f"{fit.table.named(stream, year)} is far "
                    f"{'above' if surprise > 0 else 'below'} what the IPM predicts."
                )
                yield caution("outlier", text, doubts=[Doubt((stream,), year)])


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
    yield from _missing_streams(table)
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


def _missing_streams(table: Monitoring) -> Iterator[Caution]:
    """Name a stream that most seasons lack, or most of the latest ones."""
    streams = {
        "counts": np.fmax.reduce([table[name] for name in COUNTS]),
        "bags": table.harvest,
        "proportions of young": table["proportion_young"],
        "thaw days": table["thaw_days"],
    }
    for name, values in streams.items():
        lacking = np.isnan(values[:-1])
        if max(lacking.mean(), lacking[-LATEST_SEASONS:].mean()) > 0.5:
            years = table.years[:-1][lacking].tolist()
            text = (
                f"The {name} are missing for {year_spans(years)}. With so few, the IPM can only "
                "guess at them, and the real ones could change the quota much."
            )
            yield caution("missing-stream", text, years)
