"""Our values from the survival rates of 1990-2002, which the review and the paper share."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import stats
from scipy.optimize import brentq

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics import harvest_rate
from pinkfoot.dynamics.nine_models import MEAN_AGE_RATIO, MEAN_SURVIVAL, MODELS, VULNERABILITY
from pinkfoot.estimation.sub_models.estimates import last_year, next_year
from pinkfoot.estimation.sub_models.survival import (
    in_census_year,
    natural_survival,
    survival_distribution,
    survival_regression,
    survival_series,
)
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.parity.data import CheckData
from pinkfoot.parity.verdicts import Explained, Values

MISSING_NORWEGIAN_BAG = 250  # the reviewers' stand-in
_REGRESSIONS = {"days": ["thaw_days"], "density": ["thaw_days", "population"]}


def assumed_rate(table: Monitoring, hunting_share: float = 0.5) -> Floats:
    """h, the harvest rate if hunting causes that share of all deaths (equation 1)."""
    survival = table["annual_survival"]
    return 1 - survival / natural_survival(survival, hunting_share)


def census_year_survival(table: Monitoring, hunting_share: float = 0.5) -> Floats:
    """The share of each November's birds that is alive in the next (equations 3 and 4)."""
    natural = survival_series(table, "authors", hunting_share)
    return natural * (1 - next_year(assumed_rate(table, hunting_share)))


def predicted_census(table: Monitoring) -> Floats:
    """Each November's population, from that of the year before (equations 3-5)."""
    older = last_year(table.census * census_year_survival(table))
    young = np.rint(table.census * table["proportion_young"])  # the sources count whole birds
    return np.asarray(older / (1 - young / table.census))


def by_year(claim: str, table: Monitoring, columns: Mapping[str, Floats]) -> Values:
    return {
        f"{claim}/{year}/{name}": value
        for name, column in columns.items()
        for year, value in zip(table.years, column, strict=True)
        if not np.isnan(value)
    }


def review_tables(data: CheckData) -> Values:
    """The review's data, and its four tables of arithmetic on them."""
    table = data.review
    census, survival, share = table.census, table["annual_survival"], table["proportion_young"]
    denmark, norway = table["harvest_denmark"], table["harvest_norway"]
    deaths, natural, rate = census * (1 - survival), natural_survival(survival), assumed_rate(table)
    tables = {
        "data": {
            "census": np.where(np.isnan(survival), np.nan, census),
            "young": census * share,
            "older": census * (1 - share),
            "harvest": table.harvest,
            "survival": survival,
            "denmark": denmark,
            "norway": norway,
        },
        "mortality": {
            "deaths": deaths,
            "natural": deaths - denmark,
            "share": (deaths - denmark) / census,
        },
        "predictions": {
            "natural": natural,
            "moved": in_census_year(natural),
            "escape": 1 - rate,
            "young": np.where(np.isnan(survival), np.nan, share),
            "predicted": predicted_census(table),
        },
        "hunting": {
            "rate": rate,
            "bag": denmark + np.nan_to_num(norway, nan=MISSING_NORWEGIAN_BAG),
            "assumed": rate * last_year(census),
        },
        "partition": {f"{d:g}": census_year_survival(table, 1 / d) for d in (1.1, 1.5, 2, 4, 8)},
    }
    return {k: v for name, cells in tables.items() for k, v in by_year(name, table, cells).items()}


def _temperature_sums(data: CheckData) -> Floats:
    return np.array([data.temperature_sums[year] for year in data.review.years])


def review_fits(data: CheckData) -> Values:
    beta = survival_distribution(data.review, "likelihood")
    weather = np.corrcoef(data.review["thaw_days"], _temperature_sums(data))
    values: Values = {
        "survival/alpha": beta["alpha"],
        "survival/beta": beta["beta"],
        "temperature-sum/correlation": weather[0, 1],
    }
    for model, covariates in _REGRESSIONS.items():
        fit = survival_regression(data.review, covariates, "reviewers")
        values |= {f"survival/{model}/{name}": fit[name] for name in fit.parameters}
    return values


def paper_fits(data: CheckData) -> Values:
    """The paper's section 2.3.1."""
    table = data.review
    natural = survival_series(table, "reviewers")
    beta = survival_distribution(table, "moments")
    moved = survival_distribution(table, "moments", "authors")
    by_sums = replace(table, columns={**table.columns, "thaw_days": _temperature_sums(data)})
    fits = (survival_regression(t, _REGRESSIONS["density"], "authors") for t in (table, by_sums))
    days_aic, sums_aic = (fit.aic or np.nan for fit in fits)
    values: Values = {
        "survival/aic": sums_aic - days_aic,
        "survival/mean": float(np.nanmean(natural)),
        "survival/sd": float(np.nanstd(natural, ddof=1)),
        "survival/alpha": beta["alpha"],
        "survival/beta": beta["beta"],
    }
    for model, covariates in _REGRESSIONS.items():
        fit = survival_regression(table, covariates, "authors")
        values |= {f"survival/{model}/{name}": fit[name] for name in fit.parameters}
        if model == "density":
            values |= {f"survival/p/{n}": fit.parameters[n].p_value or np.nan for n in covariates}
    rates = harvest_rate.RANDOM_SURVIVAL.values
    density = stats.beta.pdf(rates, moved["alpha"], moved["beta"])
    chances = zip(rates, density / density.sum(), strict=True)
    return values | {f"survival-masses/{value:.2f}": chance for value, chance in chances}


def paper_bias(data: CheckData) -> Values:
    """The slope of predicted on observed population, and its test against one (section 2.2)."""
    predicted = predicted_census(data.review)
    known = np.isfinite(predicted)
    observed, predicted = data.review.census[known], predicted[known]
    (slope,), (squares,), *_ = np.linalg.lstsq(observed[:, None], predicted)
    freedom = len(observed) - 1
    error = np.sqrt(squares / freedom / (observed @ observed))
    p_value = 2 * stats.t.sf(abs(slope - 1) / error, freedom)
    return {"bias/slope": slope, "bias/error": error, "bias/p": p_value}


def paper_harvests(data: CheckData) -> Values:
    """The bags that the paper sets against its assumptions (section 2.3.1)."""
    table, later = data.review, data.monitoring
    share = next_year(table["proportion_young"])
    ratio, rate = share / (1 - share), next_year(assumed_rate(table))
    _, implied = harvest_rate.step(table.census, survival_series(table, "authors"), ratio, rate)
    # The review gives only the total for 2003 and 2004; the Danish bag is the same in both tables.
    norway = table.harvest[np.isin(table.years, range(2001, 2005))]
    norway = norway - later["harvest_denmark"][np.isin(later.years, range(2001, 2005))]

    def excess(rate: float) -> float:
        _, shot = harvest_rate.step(table.census[-2], MEAN_SURVIVAL, ratio[-2], rate)
        return float(shot - table.harvest[-1])

    return {
        "harvests/implied": float(np.nanmean(implied)) / 1000,
        "harvests/norway": norway.mean(),
        "harvests/recent": table.harvest[-1] / 1000,
        "harvests/rate": brentq(excess, 0, 0.4),
    }


def prediction_error(data: CheckData, fixed_ratio: float = MEAN_AGE_RATIO) -> Values:
    """The 2016 summary's σ: the nine models' errors one year ahead, over these years."""
    table = data.review
    census, rate, days = table.census, assumed_rate(table), table["thaw_days"]
    adults, compared = census * (1 - table["proportion_young"]), np.isfinite(next_year(rate))

    def error(days: Floats, rate: Floats) -> float:
        errors = []
        for model in MODELS:
            random = harvest_rate.is_random(model.reproduction_model)
            ratio = fixed_ratio if random else model.age_ratio(days, adults)
            state, _ = harvest_rate.step(census, model.survival(days, census), ratio, rate)
            errors.append(np.log(next_year(census) / sum(state))[compared])
        return float(np.sqrt(np.mean(np.square(errors))))

    sigma = Explained(error(next_year(days), next_year(rate)), error(days, rate))
    return {"prediction-error/sigma": sigma, "prediction-error/years": int(compared.sum())}


def appendix_b(data: CheckData) -> Values:
    """What the 2016 summary says of these years' assumed harvest rates."""
    rate = assumed_rate(data.review)
    product = survival_series(data.review, "reviewers") * pre_harvest_factor(rate)
    percent = Explained(100 * float(np.nanmean(rate)), 100 * float(np.nanmedian(rate)))
    return {"appendix-b/rate": percent, "appendix-b/product": float(np.nanmean(product))}


def pre_harvest_factor(rate: Floats | float) -> Floats | float:
    """z, the age ratio before the harvest over that after it (2016, appendix B)."""
    return (1 - rate) / (1 - VULNERABILITY * rate)
