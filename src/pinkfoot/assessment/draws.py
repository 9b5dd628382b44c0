"""Files of the IPM's draws: another fit's, checked against plausible ranges, and our own."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from pinkfoot.assessment.settings.schema import MONTHS, Hunt, Settings
from pinkfoot.core.arrays import Floats
from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.files import atomic_write
from pinkfoot.core.formatting import decimal, listing, percent, whole
from pinkfoot.core.serialisation import digest
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.estimation.ipm.priors import PROJECTED, RECORDS
from pinkfoot.estimation.ipm.result import IpmFit, yearly_rates
from pinkfoot.monitoring.columns import LABELS
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.chains import CHAINS
from pinkfoot.sampling.draws_file import (
    MOST_DRAWS_USED,
    DrawsTable,
    first_line,
    plain_name,
    read_draws,
)
from pinkfoot.strategy.settings import FEWEST_BIRDS, MAX_BIRDS

NAMES = ("may_population", *PROJECTED)
REQUIRED = ("may_population", *(n for n in PROJECTED if RECORDS[n].projection == "required"))
_INDEX = ".chain,.iteration,.draw"  # the first columns in R's posterior package
OUR_START = f"{_INDEX},may_population,"
_LARGEST_GAP = 0.2
# The parts of the yearly variation, which residual_sd sums up.
VARIATION = ("mortality_variation", "age_ratio_variation", "process_error")
_POSSIBLE = {"may_population": (1, MAX_BIRDS), "hunt_months": (0, 11)}


@dataclass(frozen=True)
class SuppliedDraws:
    """Another fit's draws, checked and in birds. `file` is the name without its folder."""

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


def supplied_draws(path: Path, settings: Settings, table: Monitoring, year: int) -> SuppliedDraws:
    """Return the draws in a file for the assessment of `year`, or raise InputError."""
    header = first_line(path)
    is_ours = header.startswith(OUR_START) and "hunt_months" in header.split(",")
    renamed = {} if is_ours else settings.draws.names.model_dump(exclude_none=True)
    names = {name: renamed.get(name, name) for name in (*NAMES, "hunt_months")}
    read = read_draws(path, names, {*REQUIRED, *renamed}, 'may_population = "Nm[32]"')
    read.refuse_few(path)
    population = _in_birds(path, read, "birds" if is_ours else settings.draws.birds)
    columns = {**read.columns, "may_population": population}
    for name, values in columns.items():
        low, high = _POSSIBLE.get(name) or RECORDS[name].possible
        for row in np.flatnonzero((values < low) | (values > high))[:1]:
            raise InputError(
                f"{path}, line {read.lines[row]}: {_named(read, name)} is "
                f"{read.columns[name][row]:g}, which is impossible. It must be from {low:,} to "
                f"{high:,}."
            )
    months = _hunt_months(path, columns.pop("hunt_months", None), settings.hunt)
    if all(name in columns for name in VARIATION):
        columns.pop("residual_sd", None)  # it only sums them up
    used = read.resampled(MOST_DRAWS_USED)
    columns = {name: values[used] for name, values in columns.items()}
    medians = {name: float(np.median(values)) for name, values in columns.items()}
    texts = (
        *_another_year(path, read, columns["may_population"], table, year),
        *unusual(medians, float(columns["age_ratio_slope"].std()), partial(_named, read)),
        *_variation(columns),
        *read.doubts({_named(read, name): each for name, each in read.columns.items()}),
    )
    cautions = tuple(caution("draws", f"In {path.name}, {text}") for text in texts)
    column = read.headers["may_population"]
    return SuppliedDraws(path.name, digest(columns)[:16], column, months, columns, cautions)


def unusual(
    medians: Mapping[str, float], slope_sd: float, named: Callable[[str], str] = str
) -> Iterator[str]:
    """Yield a clause, to follow "In FILE, ", on estimates that are possible but likelier a slip."""
    usual = {name: RECORDS[name].usual for name in PROJECTED if name in medians}
    if medians["survival"] < usual.pop("survival")[0]:
        yield (
            f"{named('survival')} is only about {decimal(medians['survival'], 2)}. It is taken as "
            "natural survival, so if it includes hunting the quota is far too small."
        )
    if odd := [name for name, (low, high) in usual.items() if not low <= medians[name] <= high]:
        values = [f"{named(name)} is about {decimal(medians[name], 2)}" for name in odd]
        yield f"{listing(values)}, which is unusual for these geese. Check the names."
    if 0 < abs(medians["age_ratio_slope"]) < 0.1 and slope_sd < 0.03:
        yield (
            f"{named('age_ratio_slope')} is so small that it may be for one thaw day. It is taken "
            "as the slope for ten."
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
    """Yield the signs of last year's file or last year's index, which is the likeliest slip."""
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


def check_target(path: Path) -> None:
    """Refuse to write over anything but draws of the IPM that were saved here."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: the draws are written as CSV, so end the name in .csv.")
    if path.exists():
        with path.open("rb") as file:
            if file.read(len(OUR_START)) != OUR_START.encode():
                raise InputError(
                    f"{path} exists, and is not draws that pinkfoot wrote. Choose another name."
                )


def write_draws(fit: IpmFit, path: Path) -> None:
    """Write every parameter, May population and yearly rate, in R's posterior package's layout."""
    check_target(path)
    years = zip(fit.years.tolist(), fit.may_population.T, strict=True)
    columns = {
        "may_population": fit.may_population[:, -1],
        **fit.draws,
        "crippling": fit.projection.crippling,
        "hunt_months": np.full(len(fit.projection), fit.form.hunt_months),
        **{f"may_{year}": birds for year, birds in years},
    }
    exact = len(columns) + 3
    for name, rate in yearly_rates(fit.yearly).items():
        columns |= zip((f"{name}_{year}" for year in fit.years[:-1]), rate.T, strict=True)
    draw = np.arange(len(fit.may_population))  # chain after chain
    index = np.column_stack([*np.divmod(draw, len(draw) // CHAINS), draw]) + 1
    table, header = np.column_stack([index, *columns.values()]), ",".join([_INDEX, *columns])
    # The rates were kept in single precision.
    digits = ["%.10g"] * exact + ["%.6g"] * (table.shape[1] - exact)
    with atomic_write(path) as draft:
        np.savetxt(draft, table, digits, ",", header=header, comments="")
