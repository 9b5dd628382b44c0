"""One year's inputs: the user's files, read and checked against each other before any fit."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing, year_spans
from pinkfoot.core.names import check_names
from pinkfoot.core.project import DESCRIPTION, Project, bundled
from pinkfoot.populations.description import Action, Description, read_description
from pinkfoot.populations.folder import EXAMPLES
from pinkfoot.populations.functions import PYTHON, Arrays, ModelFunctions
from pinkfoot.populations.projection import NEXT, PAST, Projector
from pinkfoot.populations.stan_model import STAN, OwnProgram, StanModel, read_stan
from pinkfoot.populations.supplied_draws import DrawsFile
from pinkfoot.populations.table import YearlyTable, doubtful_values, read_table
from pinkfoot.sampling.chains import check_seed
from pinkfoot.sampling.engines import Engine, resolve_engine
from pinkfoot.spreadsheets.dataframe import is_frame
from pinkfoot.spreadsheets.finding import find_monitoring

FEWEST_YEARS = 3
_TRIAL_RUNS = 97  # unlike the length of any series or list of ages, so a wrong axis shows
_RECENT_YEARS = 3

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
        """Return the last year with an observation of its own, or else with any value."""
        columns, observed = self.description.columns, self.description.observed
        timely = [name for name in observed if columns[name].known_after == 0]
        for names in (timely, self.table.columns):
            if years := [year for name in names for year in self.table.given(name)]:
                return max(years)
        raise InputError(f"{self.data_file or 'The DataFrame'} has no observations.")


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
        return [n for n in dict.fromkeys([*self.description.state, *asked]) if n in self._variables]

    @cached_property
    def _variables(self) -> Collection[str]:
        return DrawsFile(self.draws).names if self.draws else self._trial.keys()

    @cached_property
    def _trial(self) -> Arrays:
        return self.stan.trial()

    def earlier(self, year: int) -> "YearInputs | None":
        """Return an earlier year's inputs, if there is a program or a file of draws for it."""
        draws = (
            _draws_of(self.monitored, year)
            if "{year}" in (self.description.fit.draws or "")
            else None
        )
        has_draws = bool(draws and draws.is_file())
        if year < self.table.years[0] + FEWEST_YEARS or (self.draws and not has_draws):
            return None
        return replace(self, year=year, draws=draws if has_draws else None)

    @cached_property
    def decided(self) -> dict[int, Action]:
        """The actions from this year until the new one. One that is not known is assumed."""
        actions, known = self.description.actions, self.table.given(self.description.actions.column)
        found: dict[int, Any] = {}
        for year in range(self.year, self.year + actions.lag):
            latest = next((known[y] for y in sorted(known, reverse=True) if y < year), None)
            found[year] = known.get(year, latest if actions.assumed is None else actions.assumed)
        if None in found.values():
            raise InputError(f"The table has no {actions.column} for {self.year}, which is needed.")
        return found

    def projector(self, variables: Arrays) -> Projector:
        """Return one run for each draw of the model's `variables`."""
        names, years = self.description.state, self.year + 1 - self.table.years[0]
        for name in names:
            length = variables[name].shape[1] if variables[name].ndim > 1 else 0
            if length < years or (length > years and not self.draws):
                raise InputError(
                    f"{self.draws or STAN}: the state {name} must have a first index for each of "
                    f"the {years} years from {self.table.years[0]} to {self.year}. "
                    f"It has {length}."
                )
        states = {name: variables[name][:, :years] for name in names}
        parameters = {name: variables[name] for name in self.needed if name not in names}
        decided = [*self.decided.values()]
        return Projector(
            self.description, self.functions, states, parameters, self.year, decided, self.seed
        )

    def check(self) -> None:
        """Refuse a mistake in any file, by trying every function at the model's starting values."""
        description, functions = self.description, self.functions
        model = self.draws.name.replace("{", "{{").replace("}", "}}") if self.draws else STAN
        fault = f"{DESCRIPTION}: the state has {{!r}}, which is no variable of {model}."
        check_names(description.state, self._variables, fault)
        acting = ["action", *["action_number"] * description.actions.are_named]
        functions.offer("step", [*self._variables, *acting, "rng"])
        if functions.has("abundance"):
            functions.offer("abundance", self._variables)
        if description.method == "rule":
            past = [PAST + name for name in description.observed]
            functions.offer("rule", [*description.observed, *past, "last_action"])
            if functions.has("observe"):
                functions.offer("observe", [*self._variables, "rng"])
        trial = self._trial_projector()
        first = description.actions.values[0]
        (after, more), (again, _) = (trial.step(trial.state(), first, 0) for _ in range(2))
        if any((after[name] != again[name]).any() for name in after):
            raise InputError(
                f"{functions.place('step')} must take all its random numbers from rng."
            )
        trial.abundance(after)
        if description.method == "solve":
            if many := [name for name, each in after.items() if each.ndim > 1]:
                raise InputError(f"{DESCRIPTION}: solve needs one number a year in {many[0]}.")
            functions.offer(
                "reward", [*self._variables, *acting, *more, *(NEXT + n for n in after)]
            )
            (trial := self._trial_projector()).reward(trial.state(), first, 0)
        if description.method == "rule":
            list(trial.under_rule(self.table, int(functions.has("observe"))))

    def _trial_projector(self) -> Projector:
        vars(self).pop("supplied", None)  # a function that was just put in use may need more
        whole = self.projector(self.supplied[0] if self.draws else self._trial)
        return whole.of_runs(np.arange(_TRIAL_RUNS) % whole.runs)

    def cautions(self) -> Iterator[Caution]:
        """Yield the doubts that need no fit. Those about old values are not `current`."""
        description, table, year = self.description, self.table, self.year
        for each in (*table.cautions, *doubtful_values(table)):
            is_recent = not each.years or each.years[-1] > year - _RECENT_YEARS
            yield replace(each, current=each.kind != "reading" and is_recent)
        asked = self.functions.names.get("rule", [])
        for name in (n for n in description.observed if n == description.count or n in asked):
            due = year - max(description.columns[name].known_after, 0)
            if due not in (years := table.given(name)):
                last = f"Its last value is for {max(years)}" if years else "It has no values"
                yield caution(
                    "latest-missing", f"The table has no {name} for {due}. {last}.", [due]
                )
        for when in self.decided.keys() - table.given(description.actions.column).keys():
            words = description.actions.in_words(self.decided[when])
            yield caution(
                "stand-in", f"The action of {when} is not known, so {words} is assumed.", [when]
            )
        if year == self.monitored.latest_year():
            later = {
                n: v.keys() - table.given(n).keys() for n, v in self.monitored.table.data.items()
            }
            if named := [
                f"{name} of {year_spans(years)}" for name, years in later.items() if years
            ]:
                text = f"Not used: {listing(named)}, which {DESCRIPTION} has as unknown in {year}."
                yield caution("later-data", text)
        if self.draws:
            yield from self._about_draws(self.draws.name)

    def _about_draws(self, file: str) -> Iterator[Caution]:
        (variables, doubts), years = self.supplied, self.year + 1 - self.table.years[0]
        yield from doubts
        if variables[self.description.state[0]].shape[1] > years and str(self.year) not in file:
            yield caution(
                "draws",
                f"{file} has more years than the data, and its year {years} is taken as "
                f"{self.year}. If it was fitted for {self.year}, put that in its name.",
            )


def year_inputs(
    project: Project,
    year: int | None = None,
    data: Any = None,
    engine: str | None = None,
    seed: int | None = None,
    draws: DrawsPath = None,
) -> YearInputs:
    """Return the checked inputs of `year`, by default the latest."""
    check_seed(seed)
    monitored = Monitored.read(project, data)
    first, last = monitored.table.years[0] + FEWEST_YEARS - 1, monitored.latest_year()
    year = last if year is None else year
    if not (isinstance(year, Integral) and first <= year <= max(last, monitored.table.years[-1])):
        years = f"allows the years {first} to {last}" if first <= last else "is too short"
        raise InputError(f"There can be no assessment of {year!r}: the table {years}.")
    file, stan = Path(draws) if draws else _draws_of(monitored, year), project.folder / STAN
    if not (file or stan.is_file()):
        raise InputError(f"{stan} does not exist, and {DESCRIPTION} names no draws under [fit].")
    program, used = (
        None if file else read_stan(stan),
        resolve_engine(None if file else engine or project.engine),
    )
    seed = monitored.description.fit.seed if seed is None else int(seed)
    functions = ModelFunctions(project.folder / PYTHON)
    inputs = YearInputs(monitored, int(year), functions, program, file, used, seed)
    inputs.check()
    return inputs


def _draws_of(monitored: Monitored, year: int) -> Path | None:
    name = monitored.description.fit.draws
    return monitored.project.data / name.replace("{year}", str(year)) if name else None
