"""Ten times the grid points, the quotas or the years, against ourselves."""

import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar
from unittest.mock import patch

import numpy as np

from benchmarks.measure import Measured, Meter
from benchmarks.problems import average_reward, published_problem, regridded, with_more_actions
from benchmarks.table import Check, Row, cost, figure
from pinkfoot.estimation.sub_models.weights import FIRST_YEAR, weight_history
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.spreadsheets.years import MAX_YEARS
from pinkfoot.strategy.harvest import solve_strategy

T = TypeVar("T")

LARGER, DEARER = 10, 12
# A finer problem is a slightly different one; by more than this, the coarse one would mislead.
_SAME_REWARD = 0.02


def rows(meter: Meter, scratch: Path) -> Iterator[Row]:
    yield from _solver_rows(meter)
    yield from _year_rows(meter, scratch)


def _solver_rows(meter: Meter) -> Iterator[Row]:
    for year in (2016, 2019):
        problem = published_problem(year)
        for name, enlarged in (("grid points", regridded), ("quotas", with_more_actions)):
            small = _measured(meter, solve_strategy, problem)
            large = _measured(meter, solve_strategy, enlarged(problem, LARGER))
            gap = abs(average_reward(large.answer) / average_reward(small.answer) - 1)
            check = Check(gap <= _SAME_REWARD, f"reward differs by {gap:.2%}")
            yield _row(f"{LARGER}× the {name}, {year}", small, large, check)


def _year_rows(meter: Meter, scratch: Path) -> Iterator[Row]:
    few, files = MAX_YEARS // LARGER, [scratch / "short.csv", scratch / "long.csv"]
    write_simulated_table(files[0], few)
    write_simulated_table(files[1], MAX_YEARS)
    evidence = f"in the first {few} years"

    short, long = (_measured(meter, _read, file) for file in files)
    check = Check(long.answer.rows()[:few] == short.answer.rows(), evidence)
    yield _row(f"{LARGER}× the years, reader", short, long, check)

    small, large = (_measured(meter, weight_history, table.answer) for table in (short, long))
    check = Check(np.allclose(large.answer.weights[:few], small.answer.weights, atol=0), evidence)
    yield _row(f"{LARGER}× the years, weights", small, large, check)


def _read(path: Path) -> Monitoring:
    # The reader reserves room for the largest file it accepts, which would hide any growth.
    with patch("pinkfoot.spreadsheets.opening.MAX_FILE_BYTES", path.stat().st_size):
        return read_monitoring(path)


def write_simulated_table(path: Path, years: int) -> None:
    """Write simulated monitoring data. A longer table begins with the years of a shorter one."""
    random = np.random.default_rng(1)
    lines = ["year,thaw_days,november_count,proportion_young,harvest_norway,harvest_denmark,source"]
    for year in range(FIRST_YEAR, FIRST_YEAR + years):
        days, count = random.integers(25), random.integers(55_000, 65_000)
        norway, denmark = random.integers(1000, 3000), random.integers(4000, 6000)
        young = random.uniform(0.08, 0.2)
        lines.append(f"{year},{days},{count},{young:.3f},{norway},{denmark},simulated")
    path.write_text("\n".join(lines), encoding="utf-8")


def _measured(meter: Meter, function: Callable[..., T], argument: object) -> Measured[T]:
    """Memory is traced in a run of its own, since the smaller jobs are lost in a process's size."""
    timed = meter.call(partial, function, argument)
    tracemalloc.start()
    try:
        function(argument)
        return replace(timed, peak_bytes=tracemalloc.get_traced_memory()[1])
    finally:
        tracemalloc.stop()


def _row(work: str, small: Measured[T], large: Measured[T], check: Check) -> Row:
    time, memory = large.seconds / small.seconds, large.peak_bytes / small.peak_bytes
    return Row(
        work,
        cost(large.seconds, large.peak_bytes),
        f"{cost(small.seconds, small.peak_bytes)} at a tenth of the size",
        f"{figure(time)}× the time, {figure(memory)}× the memory",
        f"at most {DEARER}×",
        max(time, memory) <= DEARER,
        check,
    )
