"""The cached fits of the IPM: full, short (which never give the advice) and retrospective."""

from dataclasses import dataclass

import numpy as np

from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.cache import Task
from pinkfoot.core.errors import InputError
from pinkfoot.core.intervals import Interval
from pinkfoot.estimation.ipm.data import modelled_table
from pinkfoot.estimation.ipm.fit import fit_ipm, fit_ipm_briefly, starting_points
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.monitoring.columns import COLUMNS
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import Band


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


def short_fit_task(inputs: Inputs, main: IpmFit | None, or_fully: bool = True) -> Task[IpmFit]:
    """Return a short fit to `inputs`, which starts from the `main` fit of the same year if any."""
    if main and main.years[-1] > inputs.year:
        raise ValueError("a fit for an earlier year must not start from one that saw later data")
    table, settings = bare_table(inputs.table), inputs.settings
    near = starting_points(main) if main else []
    return Task(fit_ipm_briefly, table, settings.form, inputs.engine, settings.seed, near, or_fully)


def retrospective(
    table: Monitoring, form: IpmForm, engine: Engine, seed: int, peels: int = 5
) -> Retrospective:
    """Refit the IPM as it would have been fitted in each of the `peels` years before the last."""
    last = int(modelled_table(table).years[-1])
    try:
        modelled_table(table.seen_by_may(last - peels))
    except InputError as error:
        raise InputError(f"Too little is left after peeling off {peels} years. {error}") from error
    full = ipm_task(table, form, engine, seed).result().series["may_population"]
    years, done = range(last - 1, last - peels - 1, -1), []
    tasks = {year: ipm_task(table.seen_by_may(year), form, engine, seed) for year in years}
    for task in tasks.values():
        task.start()
    for year, task in tasks.items():
        band = task.result().series["may_population"]
        then, now = band.at(year), full.at(year)
        done.append(Peel(year, then, now, then.median / now.median - 1, band))
    return Retrospective(tuple(done), float(np.mean([peel.revision for peel in done])))
