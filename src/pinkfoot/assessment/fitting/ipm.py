"""The cached fit of the integrated population model, and its retrospective analysis."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pinkfoot.assessment.draws import check_target, write_draws
from pinkfoot.assessment.fitting.tables import fitted_line, parameter_frame, posterior_table
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import DataPath, load_inputs
from pinkfoot.core.cache import Task
from pinkfoot.core.cautions import Result
from pinkfoot.core.display import LATEST_YEARS, Block, Paragraph, TextTable, View
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import data_line, listing, whole
from pinkfoot.core.intervals import Interval
from pinkfoot.estimation.ipm.data import modelled_table
from pinkfoot.estimation.ipm.fit import fit_ipm
from pinkfoot.estimation.ipm.hindcast import Hindcast
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.monitoring.caution_text import open_cautions
from pinkfoot.monitoring.columns import COLUMNS
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import Band, Diagnostics, Summary

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class IpmModel:
    """The IPM's parameters. `rests_on` says whether "data", "prior" or "both" set each."""

    parameters: Mapping[str, Summary]
    rests_on: Mapping[str, str]
    diagnostics: Diagnostics


@dataclass(frozen=True, repr=False)
class IpmEstimates(Result):
    """A fit without its draws. Populations are in whole birds, by year."""

    year: int
    engine: Engine
    seed: int
    versions: Mapping[str, str]
    models: Mapping[str, IpmModel]
    may_population: Mapping[int, Interval[int]]
    november_population: Mapping[int, Interval[int]]
    variant: str
    hindcast: Hindcast

    @property
    def table(self) -> "DataFrame":
        """A row for each parameter, indexed by model and parameter like that of any fit."""
        table, rests_on = parameter_frame(self.models), self.models["ipm"].rests_on
        return table.assign(rests_on=table.index.get_level_values("parameter").map(rests_on.get))

    def _view(self) -> View:
        model, title = self.models["ipm"], f"Integrated population model ({self.variant})"
        by_prior = [
            Paragraph(f"{words} set by the prior: {listing(names)}.")
            for source, words in (("prior", "Mostly"), ("both", "Partly"))
            if (names := [name for name, each in model.rests_on.items() if each == source])
        ]
        mays = [
            [str(year), *(whole(n, 100) for n in (may.median, may.lower, may.upper))]
            for year, may in self.may_population.items()
        ]
        body: list[Block] = [
            data_line(self.data_file, self.bundled),
            "The age ratio's coefficients are on the log scale, with thaw days in tens.",
            *posterior_table(title, model.parameters, model.diagnostics),
            *by_prior,
            TextTable(
                ["May", "Population", "2.5%", "97.5%"],
                mays,
                "lrrr",
                early_rows=len(mays[:-LATEST_YEARS]),
            ),
        ]
        return View(
            fitted_line(self.year, self.engine, self.seed), open_cautions(self.cautions), body
        )


@dataclass(frozen=True)
class Peel:
    """The May population of `year`, as estimated in that year and with all the data."""

    year: int
    then: Interval[float]
    now: Interval[float]
    revision: float
    """then / now - 1, of the medians."""
    may_population: Band


@dataclass(frozen=True)
class Retrospective:
    """Refits with the last years left out, latest first."""

    peels: tuple[Peel, ...]
    mohns_rho: float
    """The mean revision (Mohn 1999). Above zero, the newest estimate has tended to be too high."""


def ipm_task(table: Monitoring, form: IpmForm, engine: Engine, seed: int) -> Task[IpmFit]:
    """Return the fit of the IPM up to the table's last May, or the next if it ends in autumn."""
    return Task(fit_ipm, bare_table(table), form, engine, seed)


def bare_table(table: Monitoring) -> Monitoring:
    """Return the modelled numbers alone, so that a renamed file or a source note costs no fit."""
    used = modelled_table(table)
    return Monitoring(used.years, {name: used[name] for name in COLUMNS})


def fit_ipm_for(table: Monitoring, form: IpmForm, engine: Engine, seed: int) -> IpmFit:
    """Return the result of `ipm_task`."""
    return ipm_task(table, form, engine, seed).result()


def ipm_estimates(
    year: int | None = None,
    data: DataPath = None,
    engine: str | None = None,
    seed: int | None = None,
    save_draws: Path | None = None,
) -> IpmEstimates:
    """Fit the IPM to what had been observed by May of `year`, under that year's priors."""
    inputs = load_inputs(
        year, data, "ipm", seed, Inputs.lacking_population, for_advice=False, engine=engine
    )
    inputs.require(inputs.lacking_population())
    settings = inputs.settings
    if save_draws:
        check_target(save_draws)
    fit = fit_ipm_for(inputs.table, settings.form, inputs.engine, settings.seed)
    if save_draws:
        write_draws(fit, save_draws)
    rests_on = {name: learnt.rests_on for name, learnt in fit.overlap.items()}
    return IpmEstimates(
        year=inputs.year,
        engine=fit.engine,
        seed=fit.seed,
        versions=fit.versions,
        models={"ipm": IpmModel(fit.parameters, rests_on, fit.diagnostics)},
        may_population=fit.series["may_population"].rounded(),
        november_population=fit.series["november_population"].rounded(),
        variant=fit.form.name,
        hindcast=fit.hindcast,
        **inputs.about(fit.cautions),
    )


def retrospective(
    table: Monitoring, form: IpmForm, engine: Engine, seed: int, peels: int = 5
) -> Retrospective:
    """Refit the IPM as it would have been fitted in each of the `peels` years before the last."""
    if peels < 1:
        raise InputError(f"A retrospective analysis needs at least one peel, not {peels}.")
    last = int(modelled_table(table).years[-1])
    try:
        modelled_table(table.seen_by_may(last - peels))
    except InputError as error:
        raise InputError(f"Too little is left after peeling off {peels} years. {error}") from error
    full = fit_ipm_for(table, form, engine, seed).series["may_population"]
    years, done = range(last - 1, last - peels - 1, -1), []
    tasks = {year: ipm_task(table.seen_by_may(year), form, engine, seed) for year in years}
    for task in tasks.values():
        task.start()
    for year, task in tasks.items():
        band = task.result().series["may_population"]
        then, now = band.at(year), full.at(year)
        done.append(Peel(year, then, now, then.median / now.median - 1, band))
    return Retrospective(tuple(done), float(np.mean([peel.revision for peel in done])))
