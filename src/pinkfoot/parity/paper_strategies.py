"""Our values for the 2014 paper's capacities, strategies and value of information."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from pinkfoot.assessment.robustness import ADULTS, OBJECTIVE, RATES, YOUNG, robustness
from pinkfoot.core.arrays import Floats
from pinkfoot.decisions.value_of_information import WEIGHTED, Performance
from pinkfoot.dynamics.harvest_rate import is_random
from pinkfoot.dynamics.nine_models import MODELS, VULNERABILITY
from pinkfoot.dynamics.outcomes import THAW_DAYS
from pinkfoot.parity import rate_study as paper
from pinkfoot.parity.data import CheckData
from pinkfoot.parity.rate_study import EQUAL, TYPICAL_YOUNG, RateStudy
from pinkfoot.parity.verdicts import Values, WholeTable

TABLE_3 = "2014-paper/table-3"
_RUNS, _YEARS, _PAPERS_YEARS = 600, 200, 1000
_PRINTED_STEP = 0.01
_SIGNIFICANCE = 2 * special.ndtr(-3)  # as for the three standard errors of a single cell


def strategies(_: CheckData) -> Values:
    """Table 1, in thousands, and all that follows from the ten strategies."""
    found = robustness()
    capacities: Values = {
        f"table-1/{name}/{statistic}": birds / 1000
        for name, moments in found.capacities.items()
        for statistic, birds in zip(("mean", "sd"), moments, strict=True)
    }
    return capacities | performance(found.performance) | _shapes(paper.rate_study())


def performance(table: Performance) -> Values:
    """Tables 3 and 4, in thousands, and what the paper concludes from them."""
    values: Values = {}
    names = ["equal" if name == WEIGHTED else name for name in table.strategies]
    for claim, cells in (("table-3", table.values / 1000), ("table-4", -table.regret / 1000)):
        for name, row in zip(names, cells, strict=True):
            values |= {f"{claim}/{name}/{m}": v for m, v in zip(table.models, row, strict=True)}
            values[f"{claim}/{name}/worst"] = row.min()
        values[f"{claim}/best/worst"] = cells.min(axis=1).max()
    return values | _robustness(table) | _information(table)


def _robustness(table: Performance) -> Values:
    def rank(name: str, scores: Floats) -> int:
        return 1 + int((scores > scores[table.strategies.index(name)]).sum())

    return {
        "robustness/maximin": rank("M2", table.values.min(axis=1)),
        "robustness/regret": rank(WEIGHTED, -table.regret.max(axis=1)),
        "robustness/expected": rank(WEIGHTED, table.expected(EQUAL)),
    }


def _information(table: Performance) -> Values:
    expected, evpi = table.expected(EQUAL) / 1000, table.evpi(EQUAL) / 1000
    uncertain = expected.max()
    over_maximin = uncertain + evpi - expected[table.strategies.index(table.maximin())]
    survival, reproduction = zip(*(model.covariates for model in MODELS), strict=True)
    return {
        "information/known": uncertain + evpi,
        "information/uncertain": uncertain,
        "information/evpi": evpi,
        "information/evpi-percent": 100 * evpi / uncertain,
        "information/survival": table.evpxi(EQUAL, survival) / 1000,
        "information/reproduction": table.evpxi(EQUAL, reproduction) / 1000,
        "information/maximin": over_maximin,
        "information/maximin-percent": 100 * over_maximin / uncertain,
    }


def _shapes(study: RateStudy) -> Values:
    """What the prose reads off figures 3-5, averaged over thaw days where it names none."""
    equal, chances = study.strategies[WEIGHTED], THAW_DAYS.probabilities

    def harvest(population: float) -> float:
        state = (np.array(population * TYPICAL_YOUNG), np.array(population * (1 - TYPICAL_YOUNG)))
        rates = equal.choose(state, paper.DAYS)
        return float(chances @ paper.mean_harvest(equal, state, paper.DAYS, rates)) / 1000

    def rate(young: float) -> float:
        return float(equal.choose((np.array(young), np.array(50_000.0)), 8))

    population = YOUNG[:, None] + ADULTS
    opens = [population[rates > 0].min(initial=population.max()) for rates in study.rates["M2"]]
    return {
        "shapes/opens": chances @ opens / 1000,
        "shapes/no-young": rate(0),
        "shapes/many-young": rate(14_000),
        "shapes/harvest-50": harvest(50_000),
        "shapes/harvest-60": harvest(60_000),
        "shapes/harvest-80": harvest(80_000),
    }


def layout(_: CheckData) -> Values:
    """Table 2: the grid and the rates that we use, and the last model with random survival."""
    axes = {"young": YOUNG / 1000, "adults": ADULTS / 1000, "rate": np.array(RATES)}
    values: Values = {}
    for name, axis in axes.items():
        values |= {f"grid/{name}/step": axis[1] - axis[0], f"grid/{name}/top": axis[-1]}
    random = [number for number, model in enumerate(MODELS) if is_random(model.survival_model)]
    return values | {
        "settings/goal": OBJECTIVE.goal / 1000,
        "settings/width": OBJECTIVE.width / 1000,
        "vulnerability/used": VULNERABILITY,
        "random-models/last": random[-1],
    }


def review_table_2(data: CheckData) -> Values:
    """The review's copy of the authors' simulation of the equal-weight strategy."""
    values: Values = {}
    rates, crowded = paper.rate_study().rates[WEIGHTED], []
    for model in MODELS:
        run = paper.simulated(rates, model, runs=2000, years=200, seed=data.seed)
        for name, years in run.items():
            unit = 1 if name == "rate" else 1000
            values[f"table-2/{model.name}/{name}-mean"] = years.mean() / unit
            values[f"table-2/{model.name}/{name}-sd"] = years.std() / unit
        if model.survival_model.uses_density:
            crowded.append((run["young"] + run["adults"]).mean())
    return values | {"settles/population": float(np.mean(crowded))}


def column_errors() -> Floats:
    """Return the covariance of each column's printed cells, indexed [model, strategy, strategy]."""
    study, found = paper.rate_study(), []
    for seed, model in enumerate(MODELS):
        runs = [
            paper.simulated(study.rates[name], model, _RUNS, _YEARS, seed)["objective"].mean(axis=0)
            for name in study.performance.strategies
        ]
        rounding = np.eye(len(runs)) * _PRINTED_STEP**2 / 12
        found.append(np.cov(np.divide(runs, 1000)) * _YEARS / _PAPERS_YEARS + rounding)
    return np.array(found)


def whole_table(printed: Mapping[str, float], errors: Floats) -> WholeTable:
    """Test Table 3 as a whole, from its `printed` cells by ledger id and its `column_errors`.

    The runs under one model shared their random numbers, so a column's cells err together. That
    leaves far less room between two strategies than either cell's own tolerance does.
    """
    exact = paper.rate_study().performance
    rows = ["equal" if name == WEIGHTED else name for name in exact.strategies]
    theirs = np.array([[printed[f"{TABLE_3}/{r}/{m}"] for r in rows] for m in exact.models])
    ours = exact.values.T / 1000

    def chi_square(gaps: Floats) -> float:
        return float((gaps * np.linalg.solve(errors, gaps[..., None])[..., 0]).sum())

    gaps = theirs - ours
    return WholeTable(
        theirs.size,
        chi_square(gaps),
        chi_square(theirs - ours[:, [rows.index("equal")]]),
        float(special.chdtri(theirs.size, _SIGNIFICANCE)),
        float(np.sqrt(gaps.var(axis=1).mean())),
    )
