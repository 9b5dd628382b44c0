"""One year's inputs: the description, the table as it was then known, and the model."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from pinkfoot.core.cautions import Caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.project import DESCRIPTION, Project, bundled
from pinkfoot.populations.description import Action, Description, read_description
from pinkfoot.populations.folder import EXAMPLES
from pinkfoot.populations.functions import Arrays, ModelFunctions
from pinkfoot.populations.projection import Projector
from pinkfoot.populations.stan_model import DENSITY, STAN, OwnProgram, StanModel
from pinkfoot.populations.supplied_draws import DrawsFile
from pinkfoot.populations.table import YearlyTable, read_table
from pinkfoot.sampling.engines import Engine
from pinkfoot.spreadsheets.dataframe import is_frame
from pinkfoot.spreadsheets.finding import find_monitoring

FEWEST_YEARS = 3

DrawsPath = str | PathLike[str] | None


@dataclass(frozen=True)
class Monitored:
    """A project's description and its whole table. `path` is None for a DataFrame."""

    project: Project
    description: Description
    table: YearlyTable
    path: Path | None

    @classmethod
    def read(cls, project: Project, data: Any = None) -> "Monitored":
        description = read_description(project.description or project.folder / DESCRIPTION)
        path = None if is_frame(data) else find_monitoring(project, data)
        if data is None and path is None:
            raise InputError(f"{project.data} has no monitoring.csv or monitoring.xlsx.")
        return cls(project, description, read_table(path or data, description), path)

    @property
    def data_file(self) -> str | None:
        return str(self.path) if self.path else None

    @cached_property
    def is_example(self) -> bool:
        """Whether the table is one that comes with pinkfoot, however it was saved since."""
        for name in EXAMPLES:
            with suppress(InputError):
                ours = read_table(
                    bundled("examples", name, "data", "monitoring.csv"), self.description
                )
                return ours.data == self.table.data
        return False

    def latest_year(self) -> int:
        """Return the table's last year in which any value became known."""
        columns, data = self.description.columns, self.table.data
        if not (
            known := [year + columns[name].known_after for name in data for year in data[name]]
        ):
            raise InputError(f"{self.data_file or 'The DataFrame'} has no observations.")
        return min(max(known), self.table.years[-1])

    def draws_of(self, year: int) -> Path | None:
        name = self.description.fit.draws
        return self.project.data / name.replace("{year}", str(year)) if name else None


@dataclass(frozen=True)
class YearInputs:
    """All that a year's assessment rests on. `draws` stand in place of the Stan `program`."""

    monitored: Monitored
    year: int
    functions: ModelFunctions
    program: OwnProgram | None
    draws: Path | None
    engine: Engine
    seed: int

    @property
    def description(self) -> Description:
        return self.monitored.description

    @cached_property
    def table(self) -> YearlyTable:
        """The table as it was known in the year."""
        return self.monitored.table.known_in(self.year)

    @cached_property
    def stan(self) -> StanModel:
        assert self.program
        return StanModel.of(self.program, self.table, self.year, self.functions)

    @cached_property
    def supplied(self) -> tuple[Arrays, list[Caution]]:
        """The supplied draws of the `needed` variables, and any doubts about them."""
        assert self.draws
        return DrawsFile(self.draws).read(self.needed)

    @property
    def needed(self) -> list[str]:
        """The model's variables that the state and the functions name."""
        roles = ("step", "abundance", "observe", "reward")
        asked = [name for role in roles for name in self.functions.names.get(role, ())]
        return [n for n in dict.fromkeys([*self.description.state, *asked]) if n in self.variables]

    @cached_property
    def variables(self) -> Collection[str]:
        if self.draws:
            return DrawsFile(self.draws).names
        return [name for name in self.at_start if name != DENSITY]

    @cached_property
    def at_start(self) -> Arrays:
        """The Stan program's variables where its chains start."""
        columns = self.table.up_to(self.year)
        self.stan.refuse_unguarded_gaps(columns, self.table.years[0], self.description.state)
        return self.stan.trial()

    def earlier(self, year: int) -> "YearInputs | None":
        """Return an earlier year's inputs, if there is a program or a file of draws for it."""
        draws, is_yearly = (
            self.monitored.draws_of(year),
            "{year}" in (self.description.fit.draws or ""),
        )
        has_draws = bool(is_yearly and draws and draws.is_file())
        if year < self.table.years[0] + FEWEST_YEARS or (self.draws and not has_draws):
            return None
        return replace(self, year=year, draws=draws if has_draws else None)

    def action_in(self, year: int) -> Action:
        """Return a year's action: from the table, else as assumed, else the last that is known."""
        actions = self.description.actions
        known = self.table.given(actions.column)
        latest = next((known[each] for each in reversed(known) if each < year), None)
        found = known.get(year, latest if actions.assumed is None else actions.assumed)
        if found is None:
            raise InputError(f"The table has no {actions.column} for {year}, which is needed.")
        return found

    @property
    def decided(self) -> dict[int, Action]:
        """The actions from this year until the new one."""
        years = range(self.year, self.year + self.description.actions.lag)
        return {year: self.action_in(year) for year in years}

    def projector(self, variables: Arrays) -> Projector:
        """Return one run for each draw of the model's `variables`."""
        names, years = self.description.state, self.year + 1 - self.table.years[0]
        extra = self.description.fit.extra_years if self.draws else 0
        for name in names:
            if (
                length := variables[name].shape[1] if variables[name].ndim > 1 else 0
            ) != years + extra:
                more = f", and {extra} extra_years" * bool(extra)
                cure = " If it is projected further, give extra_years under [fit]."
                raise InputError(
                    f"{self.draws or STAN}: the state {name} must have a first index for each of "
                    f"the {years} years from {self.table.years[0]} to {self.year}{more}. "
                    f"It has {length}.{cure * bool(self.draws and length > years)}"
                )
        states = {name: variables[name][:, :years] for name in names}
        parameters = {name: variables[name] for name in self.needed if name not in names}
        decided = [*self.decided.values()]
        # Without a lag, this year's columns could overrule the action that is being chosen.
        today = {name: each[-1] for name, each in self.table.up_to(self.year).items() if decided}
        run = (states, parameters, self.year, decided, today, self.seed)
        return Projector(self.description, self.functions, *run)
