"""Our values from the nine models' published coefficients and distributions, without a strategy."""

from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import expit
from scipy.stats import betabinom

from pinkfoot.assessment.robustness import RATES
from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics import harvest_rate
from pinkfoot.dynamics.harvest_rate import RANDOM_YOUNG, is_random, stabilising_rate
from pinkfoot.dynamics.nine_models import MEAN_SURVIVAL, MODELS, Regression, TwoStageModel
from pinkfoot.dynamics.outcomes import THAW_DAYS
from pinkfoot.estimation.sub_models.beta_binomial import (
    maximum_likelihood,
    thaw_days_in_may,
    young_among_geese,
)
from pinkfoot.monitoring.columns import DAYS_IN_MAY
from pinkfoot.parity.data import CheckData
from pinkfoot.parity.rate_study import TYPICAL_YOUNG
from pinkfoot.parity.verdicts import Explained, Values

_SAMPLE = 1000  # not printed: the number of geese for which the masses of young come out
_TYPICAL_RATIO = TYPICAL_YOUNG / (1 - TYPICAL_YOUNG)


def to_three_decimals(model: TwoStageModel) -> TwoStageModel:
    """Return the model as the reviewers saw it printed."""
    survival, reproduction = (
        fitted if is_random(fitted) else Regression(*(round(b, 3) for b in astuple(fitted)))
        for fitted in (model.survival_model, model.reproduction_model)
    )
    return TwoStageModel(model.name, survival, reproduction)


def _rates(model: TwoStageModel, days: float, census: float, adults: float) -> tuple[float, float]:
    """Return θ and R, with a random rate at its mean."""
    random = is_random(model.reproduction_model)
    ratio = _TYPICAL_RATIO if random else float(model.age_ratio(days, adults))
    return float(model.survival(days, census)), ratio


def _stabilising_harvest(census: float, survival: float, ratio: float) -> float:
    rate = max(stabilising_rate(survival, ratio), 0)
    return float(harvest_rate.step(census, survival, ratio, rate)[1])


def review_stabilising(data: CheckData) -> Values:
    """The review's table for November 2010 and May 2011, the last two rows of its data."""
    table = data.review
    census, days = table.census[-2], table["thaw_days"][-1]
    adults = census * (1 - table["proportion_young"][-2])
    cells: dict[str, float] = {}
    for model in map(to_three_decimals, MODELS):
        survival, ratio = _rates(model, days, census, adults)
        rate = stabilising_rate(survival, ratio)
        row = {"survival": survival, "young": ratio / (1 + ratio), "ratio": ratio, "rate": rate}
        row["harvest"] = rate * census
        cells |= {f"stabilising/{model.name}/{name}": value for name, value in row.items()}
    crowded = to_three_decimals(MODELS[2]).survival(days, table.census[-1])
    random = (cells["stabilising/M6/harvest"] + cells["stabilising/M7/harvest"]) / 2
    return {**cells, "remarks/crowded": float(crowded), "remarks/random": random}


def authors_stabilising(data: CheckData) -> Values:
    """The harvests that the review quotes from the authors, in the three groups it names."""
    table = data.review
    census, days, share = table.census[-2], table["thaw_days"][-1], table["proportion_young"]
    adults = table.census * (1 - share)
    rates = {model.name: _rates(model, days, census, adults[-2]) for model in MODELS}
    needed = {name: _stabilising_harvest(census, *pair) for name, pair in rates.items()}
    crowded, random, others = (
        [needed[f"M{number}"] for number in group] for group in ((2, 5, 8), (6, 7), (0, 1, 3, 4))
    )
    late_ratio = share[-1] / (1 - share[-1])
    late_young = [_stabilising_harvest(census, rates[name][0], late_ratio) for name in ("M6", "M7")]
    late_adults = _stabilising_harvest(census, *_rates(MODELS[0], days, census, adults[-1]))
    return {
        "needed/days": days,
        "needed/crowded-lowest": min(crowded),
        "needed/crowded-highest": max(crowded),
        "needed/random": Explained(float(np.mean(random)), float(np.mean(late_young))),
        "needed/others-lowest": Explained(min(others), late_adults),
        "needed/others-highest": max(others),
    }


def review_arithmetic(data: CheckData) -> Values:
    """Numbers that the review derives from the authors'."""
    printed = data.printed
    mean, sd = (printed[f"2014-paper/thaw-days/{name}"] for name in ("mean", "sd"))
    young = printed["2014-paper/reproduction/mean"]
    return {
        "weather/share": mean / DAYS_IN_MAY,
        "weather/warmer": mean + sd,
        "remarks/ratio": young / (1 - young),
    }


def paper_distributions(data: CheckData) -> Values:
    """The discrete distributions of sections 2.3.2 and 2.3.3."""
    printed = {name.removeprefix("2014-paper/"): n for name, n in data.printed.items()}
    of_young = ("reproduction/mean", "reproduction/precision", "young-masses/0.05")
    of_may = ("thaw-days/share", "thaw-days/precision", "thaw-masses/0")
    counted = [round(share * _SAMPLE) for share in RANDOM_YOUNG.values]
    young = _discretised(counted, _SAMPLE, *(printed[key] for key in of_young))
    may = _discretised(THAW_DAYS.values, DAYS_IN_MAY, *(printed[key] for key in of_may))
    values: Values = {f"thaw-masses/{d}": p for d, p in zip(THAW_DAYS.values, may, strict=True)}
    copied = harvest_rate.RANDOM_SURVIVAL.masses
    for share, chance, wrong in zip(RANDOM_YOUNG.values, young, copied, strict=True):
        values[f"young-masses/{share:.2f}"] = chance
        values[f"table-2-young/{share:.2f}"] = Explained(chance, wrong)
    return values


def _discretised(
    successes: Sequence[float], trials: int, mean: float, precision: float, first: float
) -> Floats:
    """Return beta-binomial masses, scaled to sum to one.

    The mean is printed with two decimals, too few to give the masses four. The `first` printed
    mass supplies the rest of it, and the search stays within the mean's printed rounding.
    """

    def masses(p: float) -> Floats:
        mass = betabinom.pmf(successes, trials, p * precision, (1 - p) * precision)
        return np.asarray(mass / mass.sum())

    bounds, options = (mean - 0.005, mean + 0.005), {"xatol": 1e-10}
    best = minimize_scalar(lambda p: (masses(p)[0] - first) ** 2, bounds=bounds, options=options)
    return masses(best.x)


def largest_harvest(data: CheckData) -> Values:
    """The harvest at the highest rate, from November 2011 and at the mean rates."""
    census, bags = data.review.census[-1], data.review.harvest
    largest = float(harvest_rate.step(census, MEAN_SURVIVAL, _TYPICAL_RATIO, RATES[-1])[1])
    return {
        "largest/population": census / 1000,
        "largest/harvest": largest / 1000,
        "largest/excess": 100 * (largest / bags.max() - 1),
    }


def later_years(data: CheckData) -> Values:
    """The fits that need years before 1990, made on the later years alone, for comparison."""
    table, values = data.review, Values()
    for model, covariates in {"days": ["thaw_days"], "density": ["thaw_days", "adults"]}.items():
        fit = maximum_likelihood(young_among_geese(table, covariates))
        values |= {f"reproduction/{model}/{n}": fit[n] for n in ("intercept", *covariates)}
        if model == "density":
            p_values = {name: fit.parameters[name].p_value for name in covariates}
            values |= {f"reproduction/p/{name}": p or np.nan for name, p in p_values.items()}
    young = maximum_likelihood(young_among_geese(table))
    may = maximum_likelihood(thaw_days_in_may(table))
    return values | {
        "reproduction/mean": expit(young["intercept"]),
        "reproduction/precision": young["precision"],
        "thaw-days/mean": table["thaw_days"].mean(),
        "thaw-days/sd": table["thaw_days"].std(ddof=1),
        "thaw-days/share": expit(may["intercept"]),
        "thaw-days/precision": may["precision"],
    }
