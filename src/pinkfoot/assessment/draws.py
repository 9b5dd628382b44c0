"""Check another fit's posterior draws, before any advice rests on them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from pinkfoot.assessment.plausible_ranges import unusual
from pinkfoot.assessment.settings.schema import MONTHS, Hunt, Settings
from pinkfoot.core.arrays import Floats
from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing, percent, whole
from pinkfoot.core.serialisation import digest
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.estimation.ipm.draws_file import VARIATION, DrawsTable, plain_name, read_draws
from pinkfoot.monitoring.table import LABELS, Monitoring
from pinkfoot.sampling.posterior import MIN_ESS
from pinkfoot.strategy.settings import FEWEST_BIRDS, MAX_BIRDS

FEWEST_DRAWS = MIN_ESS
MOST_DRAWS_USED = 16_000
_LARGEST_GAP = 0.2
_LARGEST_RHAT = 1.1  # the limit of Johnson et al. (2019)
_POSSIBLE = {
    "may_population": (1, MAX_BIRDS),
    "survival": (0.01, 1),
    "age_ratio_intercept": (-10, 3),
    "age_ratio_slope": (-5, 5),
    "crippling": (0, 0.95),
    "residual_sd": (0, 1),
    "crowding": (0, 2),
    "hunt_months": (0, 11),
    **dict.fromkeys(VARIATION, (0, 3)),
}


@dataclass(frozen=True)
class Supplied:
    """Checked draws, in birds. `file` is the name without its folder."""

    file: str
    fingerprint: str
    population_column: str
    hunt_months: int
    columns: Mapping[str, Floats]
    cautions: tuple[Caution, ...]

    @property
    def projection(self) -> IpmDraws:
        population = self.columns["may_population"]
        return IpmDraws.of(self.hunt_months, False, population=population, **self.columns)


def supplied_draws(path: Path, settings: Settings, table: Monitoring, year: int) -> Supplied:
    """Return the draws in a file for the assessment of `year`, or raise InputError."""
    read = read_draws(path, settings.draws.names.model_dump(exclude_none=True))
    count = len(read.lines)
    if count < FEWEST_DRAWS:
        raise InputError(f"{path}: {count} draws are too few. Give at least {FEWEST_DRAWS}.")
    columns = {
        **read.columns,
        "may_population": _in_birds(path, read, "birds" if read.is_ours else settings.draws.birds),
    }
    for name, values in columns.items():
        low, high = _POSSIBLE[name]
        for row in np.flatnonzero((values < low) | (values > high))[:1]:
            raise InputError(
                f"{path}, line {read.lines[row]}: {_named(read, name)} is "
                f"{read.columns[name][row]:g}, which is impossible. It must be from {low:,} to "
                f"{high:,}."
            )
    months = _hunt_months(path, columns.pop("hunt_months", None), settings.hunt)
    if all(name in columns for name in VARIATION):
        columns.pop("residual_sd", None)  # it only sums them up
    medians = {name: float(np.median(values)) for name, values in columns.items()}
    texts = (
        *_another_year(path, read, columns["may_population"], table, year),
        *unusual(medians, float(columns["age_ratio_slope"].std()), partial(_named, read)),
        *_variation(columns),
        *_unmixed(read),
    )
    used = np.linspace(0, count - 1, min(count, MOST_DRAWS_USED)).round().astype(int)
    columns = {name: values[used] for name, values in columns.items()}
    cautions = tuple(caution("draws", f"In {path.name}, {text}") for text in texts)
    return Supplied(
        path.name, digest(columns)[:16], read.headers["may_population"], months, columns, cautions
    )


def _hunt_months(path: Path, column: Floats | None, hunt: Hunt) -> int:
    months = hunt.months_after_may if column is None else round(column[0])
    if "month" in hunt.model_fields_set and months != hunt.months_after_may:
        raise InputError(
            f"{path}: these draws were fitted with the hunt in {MONTHS[months]}, but hunt.month "
            f"is {hunt.month}."
        )
    return months


def _named(read: DrawsTable, name: str) -> str:
    return name if read.headers[name] == name else f"{read.headers[name]} ({name})"


def _in_birds(path: Path, read: DrawsTable, unit: str) -> Floats:
    values, name = read.columns["may_population"], _named(read, "may_population")
    median = float(np.median(values))
    if unit == "birds" and 0 < median < FEWEST_BIRDS:
        raise InputError(
            f"{path}: {name} is about {median:.3g}, which is too few birds. If it is in thousands, "
            'write birds = "thousands" under [draws] in the settings.'
        )
    if unit == "thousands" and median * 1000 > MAX_BIRDS:
        raise InputError(
            f"{path}: {name} is about {whole(median, 100)}, so it is not in thousands. Remove "
            'birds = "thousands" from [draws] in the settings.'
        )
    return values * (1000 if unit == "thousands" else 1)


def _another_year(
    path: Path, read: DrawsTable, population: Floats, table: Monitoring, year: int
) -> Iterator[str]:
    """Last year's file, or last year's index, is the likeliest slip."""
    header = read.headers["may_population"]
    ours = [int(m[1]) for each in read.header if (m := re.fullmatch(r"may_(\d{4})", each))]
    if header == "may_population" and ours and max(ours) != year:
        yield f"may_population is that of May {max(ours)}, but the advice is for {year}."
    elif (dated := re.findall(r"(?<!\d)20\d\d(?!\d)", path.stem)) and int(max(dated)) < year:
        yield f"the name says {max(dated)}, but the draws are taken as those of May {year}."
    if own := re.fullmatch(r"(.+)\.(\d+)", plain_name(header)):
        pattern = rf"{re.escape(own[1])}\.(\d+)"
        indices = {int(m[1]): h for h in read.header if (m := re.fullmatch(pattern, plain_name(h)))}
        if max(indices) > int(own[2]):
            yield (
                f"{header} is taken as May {year}, but the series goes on to "
                f"{indices[max(indices)]}. Check may_population under [draws.names]."
            )
    median = float(np.median(population))
    seen = {c: v for c in ("may_count", "may_estimate") if (v := table.value(c, year))}
    if seen and all(abs(np.log(median / value)) > _LARGEST_GAP for value in seen.values()):
        column, value = next(iter(seen.items()))
        yield (
            f"the May population ({whole(median, 100)}) is {percent(abs(median / value - 1))} "
            f"{'above' if median > value else 'below'} the {LABELS[column]} of {year} "
            f"({whole(value)}). Check that the draws are of that May."
        )


def _variation(columns: Mapping[str, Floats]) -> Iterator[str]:
    parts = [name for name in VARIATION if name in columns]
    narrow = "The prediction's interval is then too narrow, and the strategy too bold."
    if parts and "residual_sd" in columns:
        yield (
            f"{listing(parts)} adds to residual_sd. If that already holds it, the same variation "
            "counts twice: remove one."
        )
    elif not any(columns[name].any() for name in ("residual_sd", *parts) if name in columns):
        yield f"no residual_sd was found, so only thaw days vary from year to year. {narrow}"
    elif 0 < len(parts) < len(VARIATION):
        absent = listing([name for name in VARIATION if name not in parts])
        yield f"zero stands in for {absent}, which the file lacks. {narrow}"


def _unmixed(read: DrawsTable) -> Iterator[str]:
    labels = np.array(read.chains)
    if len(chains := set(read.chains)) < 2:
        return
    from arviz_stats.base.array import array_stats

    shortest = min(map(read.chains.count, chains))
    for name, values in read.columns.items():
        if np.ptp(values) and shortest >= 10:
            by_chain = np.array([values[labels == chain][:shortest] for chain in sorted(chains)])
            if (rhat := float(array_stats.rhat(by_chain))) > _LARGEST_RHAT:
                yield f"the chains disagree on {_named(read, name)} (R-hat {rhat:.2f})."
                return
