"""Fits of the IPM to SIMULATED tables. The run's cache makes each of them once."""

import csv
from dataclasses import replace

import numpy as np
from simulated import LABEL, complete

from pinkfoot.assessment.fitted_model import from_draws
from pinkfoot.assessment.fitting.ipm import ipm_task
from pinkfoot.core.project import Project
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.estimation.ipm.priors import IpmPriors
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.sampling.engines import resolve_engine

COMPLETE = complete(seed=1)
SHORT = complete(seed=2, years=8)


def fitted(table, **priors):
    return ipm_task(
        table, IpmForm(IpmPriors(**priors)), resolve_engine(Project.current().engine), seed=1
    ).result()


def changed(table, **columns):
    """Return the table with new cells, given as column={year: value}. None empties a column."""
    new = dict(table.columns)
    for name, cells in columns.items():
        new[name] = np.full(len(table.years), np.nan) if cells is None else table[name].copy()
        for year, value in (cells or {}).items():
            new[name][year - table.years[0]] = value
    return replace(table, columns=new)


def write_table(table, path):
    rows = [row | {"source": LABEL} for row in table.rows()]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def simulated_model(population, seed=1):
    """A SIMULATED posterior of 1,000 independent draws."""
    random = np.random.default_rng(seed)
    draws = IpmDraws.of(
        population=population * np.exp(random.normal(0, 0.06, 1000)),
        survival=random.normal(0.95, 0.01, 1000),
        age_ratio_intercept=random.normal(-1.8, 0.1, 1000),
        residual_sd=0.05,
    )
    return from_draws(draws, "data", "bag", 8)
