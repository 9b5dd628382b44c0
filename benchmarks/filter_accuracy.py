"""How close the simulation's filter comes to the full Stan fit, on SIMULATED monitoring records.

    python benchmarks/filter_accuracy.py --records 40

Each record continues the bundled table for ten years with tests/simulated.py, from one draw of the
2019 fit and with the bag that the filter's own estimate leads to. Stan then fits the whole record.
The filter keeps the parameters of 2019, as it does in `compare`.
"""

import argparse
import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from pinkfoot.assessment.fitted_model import fitted_model, ipm_fit_for
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import load_inputs
from pinkfoot.assessment.trial_inputs import trial_inputs_for
from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.dynamics.ipm_draws import DEVIATES_A_YEAR
from pinkfoot.mse.kalman_filter import StateEstimate, SurveyData
from pinkfoot.mse.study import Study
from pinkfoot.mse.trial import harvest_response
from pinkfoot.strategy.control_rules import ObservedState

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from simulated import LABEL, TRUTH, Season, live_a_year, observe_may

Row = dict[str, float]
YEARS = 10
_LEAST_RATE = 1e-9  # a closed season's, whose bag rounds to nought


def one_record(seed: int, inputs: Inputs, study: Study) -> dict[str, float]:
    """Return the logs of the last May's true population, count, and both estimates with sds."""
    random, posterior, filter = np.random.default_rng(seed), study.fitted.posterior, study.filter
    assert posterior and filter and inputs.thaw_days is not None
    draw = posterior.taken(random.integers(len(posterior), size=1))
    response, mays = (
        harvest_response(study.settings.simulation),
        study.settings.thaw_day_distribution,
    )
    today, v = np.log(posterior.population), TRUTH["vulnerability"]
    state = StateEstimate(np.array([today.mean()]), np.array([today.var()]))
    may, days, rows = float(draw.population[0]), inputs.thaw_days, [Row()]
    for year in range(YEARS):
        deviates, estimate = random.standard_normal((DEVIATES_A_YEAR, 1)), (np.exp(state.mean),)
        quota = study.plan.rule(ObservedState(year, estimate, estimate, np.array([days])))
        bag = response.bag(quota, random.normal(size=1))[0]
        rates = draw.rates_in(may, days, deviates)
        survival, ratio = np.squeeze([rates.survival, rates.age_ratio])
        rate = max(bag / (may * (1 + v * ratio)), _LEAST_RATE)
        change, early = draw.factor_in(deviates)[0], random.uniform()
        season = Season(
            ratio,
            0.3 * rate,
            0.7 * rate,
            survival,
            draw.crippling[0],
            summer_change=change**early,
            winter_change=change ** (1 - early),
        )
        may, autumn = live_a_year(may, season, random)
        # Neither is in the real table's recent years, and the filter uses neither.
        rows[-1] |= {
            k: n for k, n in autumn.items() if k not in ("annual_survival", "crippling_rate")
        }
        before, days = days, float(random.choice(mays.values, p=mays.probabilities))
        rows.append(spring := observe_may(may, days, random))
        seen = survey_data(spring | autumn, before, estimate[0][0], filter.surveys.early_share)
        state = filter.updated(state, seen)
    fitted = np.log(ipm_fit_for(continued(inputs, rows, seed)).may_population[:, -1])
    return {
        "true": np.log(may),
        "count": np.log(rows[-1]["may_count"]),
        "filter": state.mean[0],
        "stan": np.median(fitted),
        "filter_sd": np.sqrt(state.variance[0]),
        "stan_sd": fitted.std(),
    }


def survey_data(row: Row, thaw_days: float, last_estimate: float, early_share: float) -> SurveyData:
    """Return the filter's data. Its age ratio is before the hunt, so the young shot go back."""
    bag, v = row["harvest_norway"] + row["harvest_denmark"], TRUTH["vulnerability"]
    odds = row["proportion_young"] / (1 - row["proportion_young"])
    early = early_share * bag / (last_estimate * (1 + v * odds))
    counts = (row["may_count"], row["november_count"], row["may_estimate"])
    values = (*counts, thaw_days, odds * (1 - early) / (1 - v * early), bag)
    return SurveyData(*(np.array([value], float) for value in values))


def continued(inputs: Inputs, rows: list[Row], seed: int) -> Inputs:
    table, columns = inputs.table, {}
    for name in {*table.columns, *rows[1]}:
        columns[name] = np.append(table[name], [row.get(name, np.nan) for row in rows[1:]])
        columns[name][-YEARS - 1] = rows[0].get(name, table[name][-1])
    years = np.arange(table.years[0], table.years[-1] + YEARS + 1)
    longer = replace(table, years=years, columns=columns, origin=LABEL)
    settings = inputs.settings.without_estimates().model_copy(update={"seed": seed})
    return replace(inputs, year=int(years[-1]), table=longer, settings=settings)


def sample(seeds: range) -> tuple[dict[str, Floats], int]:
    """Return each quantity over the records, and how many of them Stan could not fit."""
    inputs = load_inputs(2019, engine="stanli")
    study = Study(trial_inputs_for(inputs, fitted_model(inputs, refit=True)))
    found = []
    for seed in seeds:
        try:
            found.append(one_record(seed, inputs, study))
        except ConvergenceError as error:
            print(f"Record {seed}: {error}", file=sys.stderr)
    columns = {name: np.array([each[name] for each in found]) for name in found[0]}
    return columns, len(seeds) - len(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--records", type=int, default=40)
    records = parser.parse_args().records
    with tempfile.TemporaryDirectory() as cache:
        os.environ["PINKFOOT_CACHE"] = cache
        found, failed = sample(range(1, records + 1))
    print(f"{records} records, of which Stan could not fit {failed}. Root mean squares:\n")
    print("| Estimate of the last May | From the truth | From Stan's | Its own stated error |")
    print("|---|--:|--:|--:|")
    for name, label in (("stan", "Stan"), ("filter", "The filter"), ("count", "The May count")):
        gaps = (found[name] - found["true"], found[name] - found["stan"], found.get(f"{name}_sd"))
        cells = ["" if each is None else f"{np.sqrt(np.mean(each**2)):.1%}" for each in gaps]
        print(f"| {label} | {' | '.join(cells)} |")
    apart = found["filter"] - found["stan"]
    print(f"\nFilter less Stan: mean {apart.mean():+.1%}, at most {np.abs(apart).max():.1%}.")


if __name__ == "__main__":
    main()
