"""Gather what one assessment may see: its year, its settings and the data up to that May."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral
from os import PathLike

import numpy as np

from pinkfoot.assessment.settings import ModelName, Settings
from pinkfoot.assessment.settings_files import dropped_keys, settings_files, settings_for
from pinkfoot.errors import InputError
from pinkfoot.formatting import listing
from pinkfoot.monitoring.locate import find_monitoring
from pinkfoot.monitoring.plausibility import extreme_values
from pinkfoot.monitoring.reader import read_monitoring
from pinkfoot.monitoring.table import COLUMNS, Monitoring

DataPath = str | PathLike[str] | None
LARGEST_SEED = 2**31 - 1


@dataclass(frozen=True)
class Inputs:
    year: int
    table: Monitoring
    settings: Settings
    settings_name: str
    warnings: tuple[str, ...] = ()

    @property
    def thaw_days(self) -> float | None:
        """This May's thaw days: the table's, else the published figure in the settings."""
        observed, published = self.table.value("thaw_days", self.year), self.settings.published
        return published.thaw_days if observed is None and published else observed

    def census(self, year: int) -> float | None:
        found = self.table.census[self.table.years == year]
        return float(found[0]) if np.isfinite(found).any() else None

    def lacking_population(self) -> list[str]:
        """Name what the model needs to know today's population, and the table lacks."""
        table, last = self.table, self.year - 1
        if self.settings.model == "nine":
            needed = {
                f"a count in November {last} or May {self.year}": self.census(last),
                f"the proportion of young in {last}": table.value("proportion_young", last),
            }
            return [name for name, value in needed.items() if value is None]
        latest = (("may_count", self.year), ("may_estimate", self.year), ("november_count", last))
        if all(table.value(column, year) is None for column, year in latest):
            return [f"a may_count or may_estimate for {self.year}, or a november_count for {last}"]
        return []

    def lacking_thaw_days(self) -> list[str]:
        return [f"the thaw days of May {self.year}"] if self.thaw_days is None else []

    def lacking(self) -> list[str]:
        return self.lacking_population() + self.lacking_thaw_days()

    def require(self, lacking: list[str]) -> None:
        """Raise InputError if anything is lacking."""
        if lacking:
            raise InputError(
                f"{self.table.origin}: {self.year} cannot be assessed without {listing(lacking)}."
            )


class Records:
    """A monitoring file with its settings files, from which any year's inputs are drawn."""

    def __init__(self, data: DataPath = None) -> None:
        path = find_monitoring(data)
        self.table = read_monitoring(path)
        self.files = settings_files(path)

    def inputs(self, year: int, model: ModelName | None = None, seed: int | None = None) -> Inputs:
        """Return one year's inputs, with the model and seed in place of the settings' own."""
        first, last = int(self.table.years[0]), int(self.table.years[-1])
        if not isinstance(year, Integral):
            raise InputError(f"The year is {year!r}; give a whole number, such as {last}.")
        if seed is not None and not (isinstance(seed, Integral) and 0 <= seed <= LARGEST_SEED):
            raise InputError(f"The seed is {seed!r}; give a whole number from 0 to {LARGEST_SEED}.")
        if not first < year <= last + 1:
            raise InputError(
                f"{self.table.origin} covers {first}–{last}, so {year} cannot be assessed: "
                "an assessment needs the year before."
            )
        year, seed = int(year), None if seed is None else int(seed)
        settings, path = settings_for(year, self.files)
        chosen = {"model": model or settings.model, "seed": settings.seed if seed is None else seed}
        table = self.table.seen_by_may(year)
        warnings = (*dropped_keys(path, self.files), *table.warnings, *extreme_values(table))
        return Inputs(year, table, settings.model_copy(update=chosen), path.name, warnings)

    def year_before(self, inputs: Inputs, seed: int | None = None) -> Inputs | None:
        """Return last year's inputs; under this year's settings if the model has changed since."""
        if inputs.year - 1 <= self.table.years[0]:
            return None
        before = self.inputs(inputs.year - 1, seed=seed)
        if before.settings.model == inputs.settings.model:
            return before
        return replace(before, settings=inputs.settings.model_copy(update={"published": None}))

    def latest(
        self,
        model: ModelName | None = None,
        seed: int | None = None,
        lacking: Callable[[Inputs], list[str]] = Inputs.lacking,
    ) -> Inputs:
        """Return the latest year that lacks nothing, with a warning if newer data go unused."""
        years = range(int(self.table.years[-1]) + 1, int(self.table.years[0]), -1)
        passed_over: Inputs | None = None
        for year in years:
            inputs = self.inputs(year, model, seed)
            if not lacking(inputs):
                break
            if passed_over is None and _has_news(inputs):
                passed_over = inputs
        else:
            inputs = passed_over or inputs
            inputs.require(lacking(inputs))
        if passed_over is None:
            return inputs
        warning = (
            f"This is the assessment for {inputs.year}. {self.table.origin} has later data, but "
            f"{passed_over.year} cannot be assessed without {listing(lacking(passed_over))}."
        )
        return replace(inputs, warnings=(warning, *inputs.warnings))


def _has_news(inputs: Inputs) -> bool:
    """Say whether anything was observed since the May before."""
    before = inputs.table.seen_by_may(inputs.year - 1)
    return any(np.isfinite(inputs.table[c]).sum() > np.isfinite(before[c]).sum() for c in COLUMNS)


def load_inputs(
    year: int | None = None,
    data: DataPath = None,
    model: ModelName | None = None,
    seed: int | None = None,
    lacking: Callable[[Inputs], list[str]] = Inputs.lacking,
) -> Inputs:
    """Return the inputs for `year`, by default the latest in which nothing is `lacking`."""
    records = Records(data)
    if year is None:
        return records.latest(model, seed, lacking)
    return records.inputs(year, model, seed)
