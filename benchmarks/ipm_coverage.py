"""How often the IPM's intervals hold the truth, over replicate SIMULATED monitoring records.

    python benchmarks/ipm_coverage.py --replicates 40 --out coverage.jsonl

Each replicate simulates 31 complete years with tests/simulated.py, fits the first 30 under the
default priors, and predicts the last May from the true bag. No replicate is dropped: one that fails
its diagnostics is counted. A run resumes from the replicates that are already in its file.
"""

import argparse
import json
import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from pinkfoot.assessment.fitted_model import ipm_fit_for, model_of
from pinkfoot.assessment.fitting.ipm import short_fit_task
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.settings.schema import Settings
from pinkfoot.core.errors import ConvergenceError

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from simulated import TRUTH, complete

YEARS = 30
LEVELS = (0.5, 0.95)
PARAMETERS = ("survival", "vulnerability", "crippling", "age_ratio_intercept", "age_ratio_slope")


def replicate(seed, engine, briefly):
    """Return, for each quantity, the share of its posterior under the truth and its error."""
    truth = complete(seed, YEARS + 1)
    year = int(truth.table.years[-2])
    inputs = Inputs(
        year,
        truth.table.seen_by_may(year),
        Settings(seed=seed),
        "the defaults",
        engine_choice=engine,
    )
    try:
        fit = short_fit_task(inputs, None).result() if briefly else ipm_fit_for(inputs)
    except ConvergenceError as error:
        return {"seed": seed, "failed": str(error)}
    pairs = {
        "May population, every year": (fit.may_population, truth.may[:-1]),
        "May population, latest year": (fit.may_population[:, -1], truth.may[-2]),
        **{name: (fit.draws[name], TRUTH[name]) for name in PARAMETERS},
    }
    ranks = {name: (draws < true).mean(axis=0) for name, (draws, true) in pairs.items()}
    medians = {name: np.median(draws, axis=0) / true for name, (draws, true) in pairs.items()}
    forecast = model_of(inputs, fit).forecast(truth.bags[-1])
    ranks["Next May, predicted"] = forecast.chance_below(truth.may[-1])
    medians["Next May, predicted"] = forecast.quantile(0.5) / truth.may[-1]
    return {
        "seed": seed,
        "attempts": fit.diagnostics.attempts,
        "ranks": {name: np.atleast_1d(rank).tolist() for name, rank in ranks.items()},
        "errors": {name: float(np.mean(ratio) - 1) for name, ratio in medians.items()},
        "growth_gap": fit.hindcast.gap,
        "gap_without_skew": fit.hindcast.gap + added_by_skew(fit),
        "one_sided": fit.hindcast.is_one_sided,
        "checks": sum(len(check.p_values) for check in fit.checks.values()),
        "false_alarms": sum(len(check.failed) for check in fit.checks.values()),
        "held": {
            name: fit.parameters[name].lower <= true <= fit.parameters[name].upper
            for name, true in TRUTH.items()
        },
    }


def added_by_skew(fit):
    """Return the yearly growth that a projection at the median rates would leave out."""
    draws, none = fit.projection, np.zeros(len(fit.projection))
    at_medians = replace(draws, age_ratio_variation=none, mortality_variation=none)
    days = fit.series["thaw_days"].median[:, None]
    return float(np.mean(draws.expected(1, days, 0) - at_medians.expected(1, days, 0)))


def show(records):
    fits = [record for record in records if "failed" not in record]
    retried = sum(fit["attempts"] > 1 for fit in fits)
    print(f"{len(records)} replicates: {len(records) - len(fits)} failed, {retried} redrawn.")
    if not fits:
        return
    print("\n| Quantity | In the 50% interval | In the 95% interval | Mean error of the median |")
    print("|---|--:|--:|--:|")
    for name in fits[0]["ranks"]:
        off_centre = np.abs(np.array([fit["ranks"][name] for fit in fits]) - 0.5)
        shares = " | ".join(f"{np.mean(off_centre <= level / 2):.0%}" for level in LEVELS)
        print(f"| {name} | {shares} | {np.mean([fit['errors'][name] for fit in fits]):+.1%} |")
    print("\nThe other parameters, in the 95% interval:")
    for name in [name for name in TRUTH if name not in PARAMETERS]:
        print(f"  {name}: {np.mean([fit['held'][name] for fit in fits]):.0%}")
    alarms, checks = (sum(fit[key] for fit in fits) for key in ("false_alarms", "checks"))
    print(f"\n{alarms} of {checks} posterior predictive checks failed on these sound data.")
    for key, how in (
        ("growth_gap", "as the strategy does"),
        ("gap_without_skew", "at the medians"),
    ):
        gaps = np.array([fit[key] for fit in fits])
        error = gaps.std() / np.sqrt(len(gaps))
        print(f"Fitted growth less that projected {how}: {gaps.mean():+.2%} (error {error:.2%}).")
    print(f"{sum(fit['one_sided'] for fit in fits)} fits warned of a steady error.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=40)
    parser.add_argument("--engine", choices=["stanli", "cmdstan"], default="stanli")
    parser.add_argument("--briefly", action="store_true", help="make the short fits")
    parser.add_argument("--out", type=Path, required=True, help="one line of JSON a replicate")
    given = parser.parse_args()
    lines = given.out.read_text(encoding="utf-8").splitlines() if given.out.exists() else []
    records = [json.loads(line) for line in lines]
    with tempfile.TemporaryDirectory() as cache:
        os.environ["PINKFOOT_CACHE"] = cache
        for seed in range(len(records) + 1, given.replicates + 1):
            print(f"Replicate {seed} of {given.replicates}", file=sys.stderr)
            records.append(replicate(seed, given.engine, given.briefly))
            with given.out.open("a", encoding="utf-8") as file:
                file.write(json.dumps(records[-1]) + "\n")
    show(records)


if __name__ == "__main__":
    main()
