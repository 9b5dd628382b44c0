"""Derive the allowances that data/published records, each from the reason that its claim gives."""

from dataclasses import replace

import numpy as np

from pinkfoot.assessment.advice import predicted_interval
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.fitting.sub_models import SCENARIOS, STATE_SPACE_MODELS
from pinkfoot.decisions.value_of_information import WEIGHTED
from pinkfoot.dynamics.nine_models import MEAN_AGE_RATIO, MODELS
from pinkfoot.dynamics.three_stage import AT_GOAL
from pinkfoot.parity import (
    paper_strategies,
    rate_study,
    review_appendix,
    sub_models,
    summary_2016,
    survival_years,
)
from pinkfoot.parity.computations import compute
from pinkfoot.strategy.simulation import unhunted

STANDARD_ERRORS = 3
# A run of 1,000 years is put together from five of 200, which is far quicker to simulate.
BLOCKS, BLOCK_YEARS, RUNS, SAMPLES = 5, 200, 150, 400


def worst_shift(base, nudged):
    """Add up how far each nudged input moves each value."""

    def number(value):
        return getattr(value, "value", value)

    return {key: sum(abs(number(each[key]) - number(base[key])) for each in nudged) for key in base}


def rounded_survival(data):
    table = data.review
    group = {
        "2013-review": (survival_years.review_fits,),
        "2014-paper": (survival_years.paper_fits, survival_years.paper_bias),
    }

    def nudged(row):
        survival = table["annual_survival"] + 0.00005 * (np.arange(len(table.years)) == row)
        review = replace(table, columns={**table.columns, "annual_survival": survival})
        return compute(replace(data, review=review), [group])

    rows = np.flatnonzero(np.isfinite(table["annual_survival"]))
    return worst_shift(compute(data, [group]), [nudged(row) for row in rows])


def rounded_printed(data, sources):
    group = {
        "2013-review": (review_appendix.scenarios, sub_models.review_arithmetic),
        "2014-paper": (sub_models.paper_distributions,),
    }
    slack = {entry.id: entry.printed.slack for source in sources for entry in source.entries}
    nudged = [
        compute(replace(data, printed={**data.printed, key: n + slack[key]}), [group])
        for key, n in data.printed.items()
        # The first masses supply the two means' further digits, and A's rates are round numbers.
        if not key.endswith(("reproduction/mean", "thaw-days/share", "a-rate"))
    ]
    return worst_shift(compute(data, [group]), nudged)


def rounded_counts(data):
    def periods(shifts):
        table = data.monitoring
        census = table.census + sum(s * (table.years == 2013 + n) for n, s in enumerate(shifts))
        table = replace(table, columns={**table.columns, "census": census})
        return summary_2016.monitoring(replace(data, monitoring=table))

    base, *nudged = map(periods, [np.zeros(3), *50 * np.eye(3)])
    shifts = worst_shift(base, nudged)
    return {f"2016-summary/{key}": shifts[key] for key in shifts if key.startswith("periods/")}


def rounded_age_ratio(data):
    base, nudged = (
        survival_years.prediction_error(data, MEAN_AGE_RATIO + step) for step in (0, 0.0005)
    )
    return {f"2016-summary/{key}": shift for key, shift in worst_shift(base, [nudged]).items()}


def rounded_table_a2(data):
    fitted = fitted_model(data.inputs(2019))
    names = ("survival", "crippling", "age_ratio_intercept", "age_ratio_slope")
    changes = [
        {"birds": (fitted.population + 50,)},
        {"prediction_sd": fitted.prediction_sd + 0.0005},
    ]
    changes += [
        {"dynamics": replace(fitted.dynamics, **{name: getattr(fitted.dynamics, name) + 0.0005})}
        for name in names
    ]
    base, *nudged = (vars(predicted_interval(replace(fitted, **c), 22_000)) for c in [{}, *changes])
    return {f"2019-summary/prediction/{k}": v for k, v in worst_shift(base, nudged).items()}


def _rates_of_draw(fit, row, days):
    drawn = {n: replace(each, mean=fit.draws[n][row]) for n, each in fit.parameters.items()}
    return replace(fit, parameters=drawn).typical_rates(days, AT_GOAL)


def posterior_error(data):
    fits, found = review_appendix.review_fits(data), {}
    for model, fit in fits.items():
        for name, summary in fit.parameters.items():
            for part, share in {"mean": 0.2, "lower": 0.4, "upper": 0.4}.items():
                found[f"posterior/{model}-{name}/{part}"] = share * summary.sd
    for number, (name, days) in SCENARIOS.items():
        fit = fits[STATE_SPACE_MODELS[name]]
        rows = range(len(next(iter(fit.draws.values()))))
        draws = np.transpose([_rates_of_draw(fit, row, days) for row in rows])
        for rate, values in zip(("survival", "reproduction"), draws, strict=True):
            found[f"scenario-rates/{number}/{rate}"] = 0.2 * values.std()
    return {f"2013-review/{key}": value for key, value in found.items()}


def _spread(years):
    """Return the standard errors of the mean and the sd of runs, which are the columns."""
    return {"mean": years.mean(axis=0).std(ddof=1), "sd": years.std(axis=0).std(ddof=1)}


def single_runs():
    """The error of one 1,000-year run. The runs under one model share their random numbers."""
    study, random = rate_study.rate_study(), np.random.default_rng(1)
    exact, errors = study.performance, {}
    noise = np.empty((SAMPLES, *exact.values.shape))
    for column, model in enumerate(MODELS):
        picks = random.integers(RUNS, size=(BLOCKS, SAMPLES))
        for row, name in enumerate(exact.strategies):
            run = rate_study.simulated(study.rates[name], model, RUNS, BLOCK_YEARS, seed=column)
            means = run["objective"].mean(axis=0)
            noise[:, row, column] = means[picks].mean(axis=0) - means.mean()
            for quantity, years in run.items() if name == WEIGHTED else ():
                joined = years[:, picks].reshape(-1, SAMPLES) / (1 if quantity == "rate" else 1000)
                key = f"2013-review/table-2/{model.name}/{quantity}"
                errors |= {f"{key}-{part}": error for part, error in _spread(joined).items()}
        if model.density_dependent:
            spread = _spread(unhunted(model, RUNS, BLOCKS * BLOCK_YEARS) / 1000)
            errors |= {f"2014-paper/table-1/{model.name}/{k}": v for k, v in spread.items()}
    tables = [paper_strategies.performance(replace(exact, values=exact.values + n)) for n in noise]
    errors |= {f"2014-paper/{key}": np.std([table[key] for table in tables]) for key in tables[0]}
    found = {key: STANDARD_ERRORS * error for key, error in errors.items()}
    # A printed loss is the difference of two rounded values, so it is rounded twice.
    found |= {key: value + 0.005 for key, value in found.items() if "/table-4/" in key}
    for end, model in (("lowest", "M2"), ("highest", "M1")):
        thousands = found[f"2014-paper/table-1/{model}/mean"]
        found[f"2016-summary/capacity-range/{end}"] = 1000 * thousands
    return found


def derive(data, sources):
    return (
        rounded_survival(data)
        | rounded_printed(data, sources)
        | rounded_counts(data)
        | rounded_age_ratio(data)
        | rounded_table_a2(data)
        | posterior_error(data)
        | single_runs()
    )
