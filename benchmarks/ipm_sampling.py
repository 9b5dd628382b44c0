"""Whether the IPM's sampler copes with other seeds, other years and awkward SIMULATED futures.

python benchmarks/ipm_sampling.py                 # every case, seed 1
python benchmarks/ipm_sampling.py 2019 --seeds 1 2 3 --engine cmdstan
"""

import argparse
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from pinkfoot.assessment.records import Records
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.core.project import Project, bundled
from pinkfoot.estimation.ipm.fit import fit_ipm
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.engines import resolve_engine

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from simulated import continuation, continued


def observed(year, seed):
    return Records(Project.current(), bundled("data")).table.seen_by_may(year), None


def simulated(scenario, year, seed):
    with tempfile.TemporaryDirectory() as folder:
        table = Records(
            Project.current(), continuation(Path(folder, "monitoring.csv"), scenario, seed)
        ).table
    return table.seen_by_may(year), continued(scenario, seed)[1][year - 2019]


def lone_count(birds, seed):
    """The bundled table and one more May count, which nothing else supports or contradicts."""
    table, _ = observed(2019, seed)
    columns = {name: np.append(values, np.nan) for name, values in table.columns.items()}
    columns["may_count"][-1] = birds
    return Monitoring(np.append(table.years, 2020), columns), None


def without(streams, seed):
    table, _ = observed(2019, seed)
    return Monitoring(
        table.years, {k: v for k, v in table.columns.items() if k not in streams}
    ), None


CASES = {
    **{str(year): partial(observed, year) for year in range(2019, 2013, -1)},
    **{name: partial(simulated, name, 2026) for name in ("steady", "collapse", "explosion")},
    "die-off": partial(simulated, "collapse", 2023),
    **{f"count-{birds}": partial(lone_count, birds) for birds in (20_000, 40_000, 150_000)},
    "no-norway": partial(without, ["harvest_norway"]),
    "no-bags": partial(without, ["harvest_norway", "harvest_denmark"]),
    "no-young": partial(without, ["proportion_young"]),
    "no-survival": partial(without, ["annual_survival"]),
}


def run(case, seed, engine):
    table, truth = CASES[case](seed)
    start = time.process_time()
    try:
        fit = fit_ipm(table, IpmForm(), engine, seed)
    except ConvergenceError as error:
        return f"| {case} | {seed} | {error} |"
    found, may = fit.diagnostics, fit.series["may_population"].at(int(fit.years[-1]))
    cells = [
        f"{case} | {seed} | {found.attempts} | {found.rhat:.3f}",
        f"{min(found.ess_bulk, found.ess_tail):,.0f}",
        f"{may.median:,.0f} ({may.lower:,.0f}–{may.upper:,.0f})",
        "" if truth is None else f"{truth:,.0f}",
        # CmdStan works in other processes, whose time this clock does not see.
        f"{time.process_time() - start:.0f}" if engine.name == "stanli" else "",
    ]
    return f"| {' | '.join(cells)} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--engine", choices=["stanli", "cmdstan"], default="stanli")
    given = parser.parse_args()
    if unknown := set(given.cases) - set(CASES):
        parser.error(f"unknown cases: {', '.join(sorted(unknown))}")
    engine = resolve_engine(given.engine)
    print("| Case | Seed | Attempts | R-hat | ESS | Last May (95% interval) | Truth | CPU s |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for case in given.cases:
        for seed in given.seeds:
            print(run(case, seed, engine), flush=True)


if __name__ == "__main__":
    main()
