"""Normal against heavy-tailed count errors, on SIMULATED records with die-offs and missed flocks.

    python benchmarks/count_errors.py --replicates 40

Each record has 20 years from tests/simulated.py, with May and November counts that are normal
around the truth. Its last winter is ordinary, or kills 30% (as the robustness trials assume), or
ends in a May count that misses a fifth (about as in 2015). Both forms are fitted briefly, with and
without mark-resight estimates. An error in the May population passes about bird for bird into the
quota, so it is given in birds for a population of 70,000.
"""

import argparse
import sys
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from pinkfoot.estimation.ipm.fit import fit_ipm_briefly
from pinkfoot.estimation.ipm.priors import IpmPriors
from pinkfoot.estimation.ipm.variants import VariantName, form_of
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.engines import resolve_engine

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from simulated import complete

YEARS, POPULATION = 20, 70_000
FORMS: tuple[VariantName, ...] = ("standard", "far-off-counts")
# The share that is left of the population, and the share of that which the May count sees.
EVENTS = {"Ordinary": (1.0, 1.0), "Die-off": (0.7, 1.0), "Missed flocks": (1.0, 0.8)}
# Assumed: a die-off once in 20 years, as in the robustness trials, and a bad count twice as often.
CHANCES = (0.85, 0.05, 0.10)
_MARKED = ("may_estimate", "may_estimate_lower", "may_estimate_upper")


def observed(table: Monitoring, left: float, seen: float, has_marked: bool) -> Monitoring:
    columns = {name: values.copy() for name, values in table.columns.items()}
    columns["may_count"][-1] *= left * seen
    for name in _MARKED:
        columns[name][-1] *= left
        columns[name] *= 1 if has_marked else np.nan
    return replace(table, columns=columns)


def replicate(seed: int) -> list[tuple[float, bool]]:
    """Return the estimate's error and whether its interval held, by survey, event and form."""
    truth, engine, found = complete(seed, YEARS), resolve_engine("stanli"), []
    for has_marked, (left, seen), name in product((False, True), EVENTS.values(), FORMS):
        table, true = observed(truth.table, left, seen, has_marked), truth.may[-1] * left
        fit = fit_ipm_briefly(table, form_of(name, IpmPriors(), 0), engine, seed)
        may = fit.series["may_population"].at(int(table.years[-1]))
        error = POPULATION * (may.median - true) / truth.may[-1]
        found.append((error, may.lower <= true <= may.upper))
    return found


def show(results: list[list[tuple[float, bool]]]) -> None:
    shape = (2, len(results), 2, len(EVENTS), len(FORMS))
    errors, held = np.moveaxis(np.array(results), -1, 0).reshape(shape)
    print(f"| Surveys | Last winter | {' | '.join(FORMS)} |\n|---|---|--:|--:|")
    for survey, name in enumerate(("Counts", "With marked birds")):
        own = errors[:, survey]
        for row, event in enumerate(EVENTS):
            cells = (
                f"{np.abs(own[:, row, f]).mean():,.0f} ({own[:, row, f].mean():+,.0f}), "
                f"{held[:, survey, row, f].mean():.0%}"
                for f in range(len(FORMS))
            )
            print(f"| {name} | {event} | {' | '.join(cells)} |")
        mixed = np.einsum("ref,e->rf", np.abs(own), CHANCES)
        gap = mixed[:, 1] - mixed[:, 0]
        error = gap.std(ddof=1) / np.sqrt(len(gap))
        means = " | ".join(f"{each:,.0f}" for each in mixed.mean(axis=0))
        print(
            f"| {name} | All, weighted | {means} (difference {gap.mean():+,.0f} ± {error:,.0f}) |"
        )
    print(
        "\nEach cell: the mean size of the error (its mean), and how often the 95% interval held."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=str(__doc__).splitlines()[0])
    parser.add_argument("--replicates", type=int, default=40)
    replicates, results = parser.parse_args().replicates, []
    for seed in range(1, replicates + 1):
        print(f"Replicate {seed} of {replicates}", file=sys.stderr)
        results.append(replicate(seed))
    show(results)


if __name__ == "__main__":
    main()
