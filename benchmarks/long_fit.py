"""A whole fit of the IPM to ten times the years, on SIMULATED data, against ourselves."""

import sys
from collections.abc import Callable, Iterator
from importlib import import_module

import numpy as np

from benchmarks.measure import ROOT, Meter
from benchmarks.scaling import LARGER
from benchmarks.table import Check, Row, duration, figure
from pinkfoot.core.arrays import Floats
from pinkfoot.core.project import Project
from pinkfoot.estimation.ipm.fit import fit_ipm
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.engines import Engine, resolve_engine
from pinkfoot.sampling.posterior import Band

YEARS, DEARER = 30, 35
# Neighbouring years miss together, so 95% intervals can well hold this few of 30.
_HELD = 0.8
_GOAL = 60_000


def simulated_table(years: int) -> tuple[Monitoring, Floats]:
    """Return every stream in every year, and the true populations. Hunting keeps them steady."""
    sys.path.insert(0, str(ROOT / "tests"))
    import simulated

    random, truth = np.random.default_rng(1), simulated.TRUTH
    may, rows, populations = float(_GOAL), [], []
    for _ in range(years):
        days = int(random.integers(2, 16))
        usual = truth["age_ratio_intercept"] + truth["age_ratio_slope"] * days / 10
        rate = min(0.08 * may / _GOAL * random.lognormal(0, 0.1), 0.25)
        ratio = random.lognormal(usual, truth["age_ratio_variation"])
        change = random.lognormal(0, truth["process_error"])
        season = simulated.Season(
            ratio, 0.3 * rate, 0.7 * rate, truth["survival"], winter_change=change
        )
        spring = simulated.observe_may(may, days, random)
        populations.append(may)
        may, autumn = simulated.live_a_year(may, season, random)
        rows.append(spring | autumn)
    rows[-1] = spring
    columns = {name: np.array([row.get(name, np.nan) for row in rows], float) for name in rows[0]}
    table = Monitoring(np.arange(2020 - years, 2020), columns, origin=simulated.LABEL)
    return table, np.array(populations)


def our_work(table: Monitoring, engine: Engine) -> Callable[[], tuple[Band, int]]:
    import_module("pinkfoot.sampling.curvature")  # starting up is not counted
    import_module("arviz_stats.base.array")

    def fit() -> tuple[Band, int]:
        fitted = fit_ipm(table, IpmForm(), engine, seed=1)
        return fitted.series["may_population"], fitted.diagnostics.attempts

    return fit


def rows(meter: Meter) -> Iterator[Row]:
    engine, seconds, held, costs = resolve_engine(Project.current().engine), [], [], []
    for years in (YEARS, LARGER * YEARS):
        table, truth = simulated_table(years)
        if engine.name == "cmdstan" and years == YEARS:
            our_work(table, engine)()  # compiles the program
        run = meter.call(our_work, table, engine, repeat=False)
        band, attempts = run.answer
        seconds.append(run.seconds)
        held.append(np.mean((band.lower <= truth) & (truth <= band.upper)))
        costs.append(
            f"{duration(run.seconds)} for {years}" + f", {attempts} tries" * (attempts > 1)
        )
    ratio = seconds[1] / seconds[0]
    evidence = f"95% intervals hold {held[1]:.0%} and {held[0]:.0%} of true populations"
    yield Row(
        f"{LARGER}× the years, a whole IPM fit",
        costs[1],
        costs[0],
        ratio=f"{figure(ratio)}× the time",
        target=f"at most {DEARER}×",
        met=ratio <= DEARER,
        check=Check(bool(min(held) >= _HELD), evidence),
    )
