"""Our values for the 2016 progress summary, from the code that makes the yearly assessment."""

import math

import numpy as np
from scipy.optimize import brentq

from pinkfoot.assessment.advice import advise
from pinkfoot.assessment.annual.decision_analysis import long_run_summary
from pinkfoot.assessment.annual.nine_models import nine_models
from pinkfoot.assessment.annual.periods import period, periods
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.fitting.weights import history_for
from pinkfoot.dynamics import harvest_rate
from pinkfoot.dynamics.nine_models import MODELS, Regression
from pinkfoot.dynamics.outcomes import THAW_DAYS
from pinkfoot.estimation.sub_models.weights import hypothesis_weights, kolmogorov_smirnov
from pinkfoot.parity.materials import Materials
from pinkfoot.parity.survival_years import pre_harvest_factor
from pinkfoot.parity.verdicts import Explained, Values
from pinkfoot.strategy.forecast import Forecast

YEAR = 2016


def monitoring(materials: Materials) -> Values:
    """Appendix C as we hold it, and the summary's means and standard deviations."""
    table = materials.inputs(YEAR).table
    columns = {
        "census": table.census,
        **{n: table[n] for n in ("proportion_young", "thaw_days")},
        **{n: table[n] for n in ("harvest_denmark", "harvest_norway")},
    }
    values: Values = {
        f"appendix-c/{year}/{name}": value
        for name, column in columns.items()
        for year, value in zip(table.years, column, strict=True)
        if 1991 <= year < YEAR and not np.isnan(value)
    }
    return values | _periods(materials) | _status(materials)


def _periods(materials: Materials) -> Values:
    table = materials.inputs(YEAR).table
    spans, found = periods(table, YEAR), Values()
    for span in (spans.earlier, spans.recent):
        for name in ("harvest", "census", "proportion_young"):
            key, summary = f"periods/{span.first}-{span.last}/{name}", getattr(span, name)
            found |= {f"{key}-mean": summary.mean, f"{key}-sd": summary.sd}
    sd = spans.earlier.census.sd
    return found | {"periods/2010-2012/census-sd": Explained(sd, math.floor(sd))}


def _status(materials: Materials) -> Values:
    inputs = materials.inputs(YEAR)
    table, (young, adults) = inputs.table, fitted_model(inputs).birds
    past, with_2016 = period(table, 1990, YEAR - 1), period(table, 1990, YEAR)
    return {
        "status/young": young,
        "status/adults": adults,
        "status/young-mean": past.proportion_young.mean,
        "status/young-sd": past.proportion_young.sd,
        "status/days-mean": past.thaw_days.mean,
        "status/days-sd": Explained(past.thaw_days.sd, with_2016.thaw_days.sd),
        "observed/may-2015": table["may_count"][-2],
        "observed/may-2016": table["may_count"][-1],
        "observed/days-2016": table["thaw_days"][-1],
    }


def weights(materials: Materials) -> Values:
    history = history_for(materials.inputs(YEAR))
    distance, p_value = kolmogorov_smirnov(history)
    sums = hypothesis_weights(history.latest)
    return {
        **{f"weights/{name}": float(total) for name, total in sums.items()},
        "kolmogorov-smirnov/D": distance,
        "kolmogorov-smirnov/P": p_value,
    }


def advice(materials: Materials) -> Values:
    inputs = materials.inputs(YEAR)
    settings, fitted, nine = inputs.settings, fitted_model(inputs), nine_models(inputs)
    advised, long_run = advise(inputs, fitted), long_run_summary(settings, fitted)
    young, adults = fitted.birds
    unhunted = fitted.forecast(0)
    assert isinstance(unhunted, Forecast)
    this_spring = float(unhunted.weights @ unhunted.medians) / fitted.population
    capacities = [mean for mean, _ in nine.capacities.values()]
    without_m2 = [mean for name, (mean, _) in nine.capacities.items() if name != "M2"]
    return {
        "quota/total": advised.quota,
        "quota/norway": advised.norway,
        "quota/denmark": advised.denmark,
        "quota/tree": nine.tree.action(
            {"young": young, "adults": adults, "thaw_days": fitted.thaw_days}
        ),
        "long-run/mean": long_run.mean_quota,
        "long-run/sd": long_run.sd_quota,
        "growth/rate": Explained(nine.growth_rate, this_spring),
        "capacity-range/lowest": Explained(min(capacities), min(without_m2)),
        "capacity-range/highest": max(capacities),
        "capacity-range/models": len(capacities),
        "settings/goal": settings.objective.goal,
        "settings/width": settings.objective.width,
        "settings/largest": settings.quotas.maximum,
        "settings/step": settings.quotas.step,
        "settings/norway": 100 * settings.allocation.norway,
        "settings/denmark": 100 * settings.allocation.denmark,
    }


def arithmetic(materials: Materials) -> Values:
    """Numbers that follow from other printed ones."""
    growth = materials.printed["2016-summary/growth/rate"]
    return {
        "stabilising/rate": harvest_rate.stabilising_rate(1, growth - 1),
        "age-ratio/z": float(np.mean(pre_harvest_factor(np.linspace(0, 0.15, 16)))),
        "sign/adults": _density_effect(1000 * materials.printed["2014-paper/table-1/M0/mean"]),
    }


def _density_effect(capacity: float) -> float:
    """Return the coefficient of A at which M0, unhunted, neither grows nor falls at `capacity`."""
    fitted, days = MODELS[0].reproduction_model, np.array(THAW_DAYS.values, dtype=float)
    survival = MODELS[0].survival(days, capacity)

    def log_growth(coefficient: float) -> float:
        trial = Regression(fitted.intercept, fitted.per_thaw_day, coefficient)
        growth = survival * (1 + trial.odds(days, capacity * survival))
        return float(THAW_DAYS.probabilities @ np.log(growth))

    return float(brentq(log_growth, -1, 1))
