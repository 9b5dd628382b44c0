"""A project's monitoring table and settings files, from which any year's inputs are drawn."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np

from pinkfoot.assessment.future_mays import TooFewMaysError, with_future_mays
from pinkfoot.assessment.inputs import DEFAULTS, Inputs
from pinkfoot.assessment.settings.files import SettingsFiles, draws_file
from pinkfoot.assessment.settings.schema import Settings
from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import between, listing, whole
from pinkfoot.core.project import Project
from pinkfoot.monitoring import published
from pinkfoot.monitoring.columns import COLUMNS
from pinkfoot.monitoring.locate import BUNDLED_TABLE, passed_over
from pinkfoot.monitoring.plausibility import extreme_values, misplaced
from pinkfoot.monitoring.reading.headers import Names
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.chains import check_seed
from pinkfoot.sampling.programs import Program, edited_programs
from pinkfoot.spreadsheets.dataframe import is_frame
from pinkfoot.spreadsheets.finding import find_monitoring
from pinkfoot.spreadsheets.layout import TableSource
from pinkfoot.strategy.settings import ModelName, Objective

DataPath: TypeAlias = "TableSource | None"
DrawsPath: TypeAlias = "str | PathLike[str] | None"
YEARS_REPLAYED = 5
# A goal this many times above the largest count, or below the latest, may have a wrong digit.
_FAR_FROM_COUNTS = 3


class Records:
    """A monitoring table with its settings files: the one in `data`, else the project's own.

    Raises InputError if it is `for_advice` and the table was only half understood.
    """

    def __init__(
        self,
        project: Project,
        data: DataPath = None,
        for_advice: bool = True,
        settings_may_fail: bool = False,
        draws: DrawsPath = None,
        engine: str | None = None,
        defaults: int = DEFAULTS,
    ) -> None:
        self.project, self._engine, self._defaults = project, engine or project.engine, defaults
        # A cell must not show another table's numbers, or another year's, than its document.
        self._document = project.document if data is None else {}
        if self._document and not self._document["data"]:
            raise InputError("This report's data are a DataFrame. Use pinkfoot.results() in cells.")
        data, draws = self._document.get("data", data), draws or self._document.get("draws")
        self.draws = None if draws is None else Path(draws)
        found = None if is_frame(data) else find_monitoring(project, data)
        source = data if is_frame(data) else found or BUNDLED_TABLE
        self.path = source if isinstance(source, Path) else None
        try:
            names = self.settings.names()
        except InputError:
            if not settings_may_fail:
                raise
            names = Names()
        names = replace(names, with_additions=defaults > 1)
        self.table = read_monitoring(source, names)
        others = () if is_frame(data) else passed_over(project, found, self.table, names, data)
        self.cautions = tuple(others)
        # In a checkout the bundled table may be edited.
        is_ours = self.path is not None and self.path.resolve() == BUNDLED_TABLE.resolve()
        self.bundled = is_ours and (not found or self.is_published)
        held_back = [each.text for each in self.table.cautions if each.kind == "half-understood"]
        if held_back and for_advice:
            raise InputError("\n".join(held_back))
        self.misplaced = tuple(misplaced(self.table))

    @property
    def is_published(self) -> bool:
        """Whether the values are those of the bundled table as released, wherever the file is."""
        return all(self.table.given(name) == published.series(name) for name in COLUMNS)

    @cached_property
    def settings(self) -> SettingsFiles:
        return SettingsFiles(self.path and self.path.parent, self.project)

    @cached_property
    def programs(self) -> tuple[tuple[Program, ...], list[Caution]]:
        """The edited Stan programs of the table's own project, else of this one."""
        folder = self.path.resolve().parent if self.path and not self.bundled else None
        own = [folder.parent if folder.name.lower() == "data" else folder] if folder else []
        note = " The strategy takes its estimates, but projects by pinkfoot's equations."
        return edited_programs([*own, self.project.folder], {"ipm": note})

    @property
    def data_file(self) -> str | None:
        return str(self.path.absolute()) if self.path else None

    def inputs(self, year: int, model: ModelName | None = None, seed: int | None = None) -> Inputs:
        """Return one year's inputs, with the model and seed in place of the settings' own."""
        return with_future_mays(self._as_written(year, model, seed))

    def _as_written(self, year: int, model: ModelName | None, seed: int | None) -> Inputs:
        first, last = int(self.table.years[0]), int(self.table.years[-1])
        seed = self._document.get("seed") if seed is None else seed
        if not isinstance(year, Integral):
            raise InputError(f"The year is {year!r}; give a whole number, such as {last}.")
        check_seed(seed)
        if not first < year <= last + 1:
            raise InputError(
                f"{self.table.origin} covers {between(first, last)}, so {year} cannot be assessed: "
                "an assessment needs the year before."
            )
        year, seed = int(year), None if seed is None else int(seed)
        settings, path = self.settings.for_year(year)
        table = self.table.seen_by_may(year)
        chosen: dict[str, object] = {"seed": settings.seed if seed is None else seed}
        is_other_year = self._document.get("year", year) != year
        given = None if is_other_year and str(self.draws) == self._document["draws"] else self.draws
        chosen["model"] = model or ("ipm" if given else settings.model)
        draws = given or draws_file(settings, path)
        programs, edits = self.programs
        slips = [each for each in self.misplaced if each.years[0] < year or each.years == (year,)]
        lapsed = [*self.settings.lapsed(path), *edits, *self.settings.stale_draws(year, draws)]
        unused = self.settings.unused(year, self.table.observed)
        choices = [*unused, *_unlikely_goals(settings, path, table), *lapsed]
        return Inputs(
            year,
            table,
            settings.model_copy(update=chosen),
            path.name,
            (
                *choices,
                *self.cautions,
                *table.cautions,
                *slips,
                *extreme_values(table, settings.allocation.norway),
            ),
            self.settings.acknowledged(year),
            self.data_file,
            self.bundled,
            programs,
            draws,
            self._engine,
            self._defaults,
        )

    def years_before(self, inputs: Inputs, seed: int | None = None) -> list[Inputs]:
        """Return the inputs of the years that a report replays, as far as they can be had."""
        first = max(inputs.year - YEARS_REPLAYED, int(self.table.years[0]) + 1)
        found = []
        for year in range(first, inputs.year):
            # A fault in an older settings file stops only the years that use it.
            with suppress(TooFewMaysError if year == inputs.year - 1 else InputError):
                found.append(self._earlier(inputs, year, seed))
        return found

    def _earlier(self, inputs: Inputs, year: int, seed: int | None) -> Inputs:
        """Return an earlier year's inputs; under this year's settings if the model has changed."""
        without_draws = copy(self)
        without_draws.draws = None
        before = without_draws._as_written(year, None, seed)
        old, new = before.draws, inputs.draws
        if isinstance(old, Path) and isinstance(new, Path) and old.resolve() == new.resolve():
            # The file has been written over, so that year's draws are gone.
            before = replace(before, draws=None)
        if before.settings.model != inputs.settings.model:
            # This year's distribution of thaw days has seen later Mays, so it is fitted anew.
            mays = self.settings.for_year(inputs.year)[0].future_thaw_days
            settings = inputs.with_settings(future_thaw_days=mays).settings.without_estimates()
            before = replace(before, settings=settings, draws=None, has_own_settings=False)
        return with_future_mays(before)

    def latest(
        self,
        model: ModelName | None = None,
        seed: int | None = None,
        lacking: Callable[[Inputs], list[str]] = Inputs.lacking,
    ) -> Inputs:
        """Return the latest year that lacks nothing, with a warning if newer data go unused."""
        if self._document:
            return self.inputs(self._document["year"], model, seed)
        years = range(int(self.table.years[-1]) + 1, int(self.table.years[0]), -1)
        newer: Inputs | None = None
        for year in years:
            inputs = self.inputs(year, model, seed)
            if not lacking(inputs):
                break
            if newer is None and _has_news(inputs):
                newer = inputs
        else:
            inputs = newer or inputs
            inputs.require(lacking(inputs))
        if newer is None:
            return inputs
        text = (
            f"The assessment is for {inputs.year}. The table has later data, but {newer.year} "
            f"cannot be assessed without {listing(lacking(newer))}."
        )
        later = caution("later-data", text, [newer.year])
        return replace(inputs, cautions=(later, *inputs.cautions))


def _unlikely_goals(settings: Settings, path: Path, table: Monitoring) -> Iterator[Caution]:
    counts = np.fmax.reduce([table.census, table["may_count"], table["may_estimate"]])
    counts = counts[counts > 0]
    # An option that is only compared may be as bold as it likes.
    adopted = getattr(settings.rule.chosen(settings.options)[1], "goal", None)
    for goal in sorted({settings.objective.goal, adopted or settings.objective.goal}):
        is_checked = counts.size and goal != Objective().goal
        if is_checked and not counts[-1] / _FAR_FROM_COUNTS < goal < max(counts) * _FAR_FROM_COUNTS:
            text = (
                f"The goal in {path.name} is {whole(goal)}, but the latest count is "
                f"{whole(counts[-1])}. Check its number of zeros."
            )
            yield caution("settings", text)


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
    for_advice: bool = True,
    draws: DrawsPath = None,
    engine: str | None = None,
) -> Inputs:
    """Return the current project's inputs for `year`, or the latest with nothing `lacking`."""
    records = Records(Project.current(), data, for_advice, draws=draws, engine=engine)
    if year is None:
        return records.latest(model, seed, lacking)
    return records.inputs(year, model, seed)
