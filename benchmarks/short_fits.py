"""How far the short fits of the IPM lie from full ones, on the bundled table and over many seeds.

    python benchmarks/short_fits.py --seeds 8

The cases are the variants, and the standard form without each of the two counts that a caution
doubts. Quotas are in steps of 100, so that the usual steps of 1,000 hide no error.
"""

import argparse
import os
import sys
import tempfile
from collections import defaultdict
from dataclasses import replace

import numpy as np

from pinkfoot.assessment.decision_rule import quota_today
from pinkfoot.assessment.fitted_model import ipm_fit_for, model_of
from pinkfoot.assessment.fitting.ipm import short_fit_task
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import load_inputs
from pinkfoot.assessment.ties import rounded_quota
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.ipm.variants import REPORTED
from pinkfoot.strategy.settings import QuotaSet

YEAR = 2019
DOUBTED = (("november_count", YEAR - 1), ("may_count", YEAR))


def cases(inputs: Inputs) -> dict[str, Inputs]:
    found: dict[str, Inputs] = {
        n: inputs.with_settings(variant=n) for n in REPORTED if n != "standard"
    }
    for column, year in DOUBTED:
        found[f"no {column} of {year}"] = replace(
            inputs, table=inputs.table.without([column], year)
        )
    return found


def measured(inputs: Inputs, fit: IpmFit) -> list[float]:
    """Return a fit's quota, its stated error and its unexplained growth."""
    fitted = model_of(inputs, fit)
    return [
        quota_today(inputs, fitted),
        rounded_quota(inputs, fitted).error,
        100 * fit.hindcast.gap,
    ]


def replicate(seed: int) -> dict[str, list[list[float]]]:
    """Return each case's short and full measurements."""
    inputs = load_inputs(YEAR, seed=seed).with_settings(quotas=QuotaSet(step=100))
    main, found = ipm_fit_for(inputs), {}
    for name, case in cases(inputs).items():
        found[name] = [
            measured(case, short_fit_task(case, main).result()),
            measured(case, ipm_fit_for(case)),
        ]
    return found


def show(results: dict[str, list[list[list[float]]]]) -> None:
    print("| Case | Full quota | Short less full | sd, stated | Growth (%) |")
    print("|---|--:|--:|--:|--:|")
    scores = []
    for name, by_seed in results.items():
        short, full = np.array(by_seed).transpose(1, 2, 0)  # [field, seed]
        gap, spread = (short - full).mean(axis=1), short.std(axis=1, ddof=1)
        scores += list((short[0] - full[0]) / np.hypot(short[1], full[1]))
        others = " | ".join(f"{g:+.2f} ± {s:.2f}" for g, s in zip(gap[2:], spread[2:], strict=True))
        print(
            f"| {name} | {full[0].mean():,.0f} | {gap[0]:+.0f} | "
            f"{spread[0]:.0f}, {short[1].mean():.0f} | {others} |"
        )
    print("\nThe last column gives the mean of short less full, and the short fits' sd over seeds.")
    print(
        f"In stated errors, the {len(scores)} pairs of quotas differ by {np.mean(scores):+.2f} on "
        f"average (sd {np.std(scores, ddof=1):.2f}), and by {np.abs(scores).max():.1f} at most."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=str(__doc__).splitlines()[0])
    parser.add_argument("--seeds", type=int, default=8)
    seeds, results = parser.parse_args().seeds, defaultdict(list)
    with tempfile.TemporaryDirectory() as cache:
        os.environ["PINKFOOT_CACHE"] = cache
        for seed in range(1, seeds + 1):
            print(f"Seed {seed} of {seeds}", file=sys.stderr)
            for name, pair in replicate(seed).items():
                results[name].append(pair)
    show(results)


if __name__ == "__main__":
    main()
