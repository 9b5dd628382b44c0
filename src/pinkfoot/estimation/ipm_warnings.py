"""What a reader must know before trusting a fit of the IPM."""

from collections.abc import Iterator

import numpy as np

from pinkfoot.estimation.ipm_checks import PROCESS
from pinkfoot.estimation.ipm_data import BAGS, COUNTS
from pinkfoot.estimation.ipm_priors import ABOUT, Z95
from pinkfoot.estimation.ipm_result import IpmFit
from pinkfoot.formatting import birds, decimal, listing, percent, year_spans
from pinkfoot.monitoring.table import LABELS

# Normal scores. One observation in 400 passes FAR by chance, and a full table has about 300.
FAR = 3.0
# A latest count this far from the estimate is named, however noisy the counts are judged to be.
LARGEST_LATEST_GAP = 0.15
LARGE_CHANGE = 0.10
RECENT_YEARS = 5


def warnings_about(fit: IpmFit) -> tuple[str, ...]:
    """Return sentences on the latest estimate first, then on the fit, then on gaps in the data."""
    parts = (_latest_year, _latest_season, _unexplained, _outliers, _prior_conflicts, _gaps)
    return tuple(text for part in parts for text in part(fit))


def _latest_year(fit: IpmFit) -> Iterator[str]:
    year = int(fit.years[-1])
    if all(fit.table.value(stream, year) is None for stream in ("may_count", "may_estimate")):
        yield (
            f"There is no May count or mark-resight estimate for {year}, so the IPM projects that "
            "population from earlier observations. It cannot show a loss since the last count."
        )
    for stream, when in _latest_counts(fit):
        if (value := fit.table.value(stream, when)) is None:
            continue
        autumn = stream == "november_count"
        series = fit.series["november_population" if autumn else "may_population"]
        estimate = series.at(when if autumn else year).median
        gap = value / estimate - 1
        if abs(fit.checks[stream].surprise[-1]) > Z95 or abs(gap) > LARGEST_LATEST_GAP:
            yield (
                f"The {LABELS[stream]} of {when} ({birds(value)}) is {percent(abs(gap))} "
                f"{'above' if gap > 0 else 'below'} the IPM's estimate for "
                f"{f'November {when}' if autumn else f'May {year}'} ({birds(estimate, 100)}). "
                "If the observation is right, the advice rests on too "
                f"{'small' if gap > 0 else 'large'} a population."
            )


def _latest_season(fit: IpmFit) -> Iterator[str]:
    """Name what the last row but one lacks, which is more often forgotten than unobserved."""
    table, last = fit.table, int(fit.years[-1]) - 1
    count = ("november_count",) if table.value("census", last) is None else ()
    columns = (*count, "proportion_young", *BAGS)
    if lacking := [LABELS[column] for column in columns if table.value(column, last) is None]:
        yield (
            f"The row for {last}, the latest season, lacks the {listing(lacking)}. The IPM "
            "estimates what is missing, and the real values could change its quota."
        )


def _latest_counts(fit: IpmFit) -> list[tuple[str, int]]:
    return [(stream, int(fit.years[-1]) - (not stream.startswith("may"))) for stream in COUNTS]


def _unexplained(fit: IpmFit) -> Iterator[str]:
    change = fit.series[PROCESS]
    for sign, side, cause in ((-1, "below", "a die-off"), (1, "above", "immigration")):
        large = [
            f"May {year + 1} ({percent(abs(share))})"
            for year, share in zip(change.years, change.median, strict=True)
            if sign * share > LARGE_CHANGE
        ]
        if large:
            yield (
                f"The population was well {side} what breeding, hunting and ordinary mortality "
                f"explain in {listing(large)}. That may be {cause} or a wrong count. The IPM "
                "follows it, but does not expect it to go on."
            )
    recent = fit.checks[PROCESS].surprise[-RECENT_YEARS:]
    if abs(recent.sum()) > Z95 * np.sqrt(len(recent)) and abs(np.sign(recent).sum()) == len(recent):
        lower = recent.sum() < 0
        yield (
            f"In each of the last {len(recent)} years the population ended "
            f"{'below' if lower else 'above'} the IPM's projection, so its prediction for next "
            f"May is probably too {'high' if lower else 'low'} as well."
        )


def _outliers(fit: IpmFit) -> Iterator[str]:
    for stream, check in fit.checks.items():
        far = check.years[np.abs(check.surprise) > FAR].tolist()
        years = [year for year in far if (stream, year) not in _latest_counts(fit)]
        if years and stream != PROCESS:
            yield (
                f"The {LABELS[stream]} is far from what the IPM predicts in {year_spans(years)}. "
                "Check it against its source."
            )


def _prior_conflicts(fit: IpmFit) -> Iterator[str]:
    outside = [
        f"{ABOUT[name].label[0].lower()}{ABOUT[name].label[1:]} "
        f"({decimal(fit.parameters[name].median)}; priors.{name} is "
        f"{learnt.prior_lower:g} to {learnt.prior_upper:g})"
        for name, learnt in fit.learning.items()
        if learnt.conflict
    ]
    if outside:
        yield f"The data pull the IPM outside its prior range for {listing(outside)}."


def _gaps(fit: IpmFit) -> Iterator[str]:
    table, seasons = fit.table, fit.years[:-1]

    def missing(column: str) -> list[int]:
        return list(seasons[np.isnan(table[column][:-1])].tolist())

    gaps = [
        f"the {LABELS[column]} of {year_spans(missing(column))}"
        for column in (*BAGS, "proportion_young", "thaw_days")
        if missing(column)
    ]
    if gaps:
        yield f"The data lack {listing(gaps)}. The IPM estimates them, with their uncertainty."
    if undated := table.years[~np.isnan(table["census"])].tolist():
        yield (
            f"The census of {year_spans(undated)} could be from November or the next May, so the "
            "IPM places it in midwinter with a wider error. If the month is known, enter it as "
            "november_count or may_count."
        )
