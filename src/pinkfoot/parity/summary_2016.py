"""Our values for the 2016 progress summary, from the code that makes the yearly assessment."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from pinkfoot.assessment.advice import Advice, advise
from pinkfoot.assessment.annual.decision_analysis import long_run_summary
from pinkfoot.assessment.annual.nine_models import nine_models
from pinkfoot.assessment.annual.periods import period, periods
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.fitting.weights import history_for
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.dynamics import harvest_rate
from pinkfoot.dynamics.nine_models import MODELS, Regression
from pinkfoot.dynamics.outcomes import THAW_DAYS
from pinkfoot.estimation.sub_models.weights import hypothesis_weights, kolmogorov_smirnov
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.parity.data import CheckData
from pinkfoot.parity.survival_years import by_year, pre_harvest_factor
from pinkfoot.parity.verdicts import Explained, Values
from pinkfoot.strategy.model import Forecast

YEAR = 2016
_REVISED_YEAR = 2008  # the summaries give its census larger than the review does
# A target: the "final weights 2016" of Chapter_11_pinkfeet_altmodels.m, in the lead author's
# repository FredJohnson00/Adaptive-Management on GitHub.
_SCRIPTS_WEIGHTS = (0.02001, 0.02272, 0, 0.24811, 0.20749, 0, 0.21812, 0.28355, 0)


def monitoring(data: CheckData) -> Values:
    """Appendix C as we hold it, and the summary's means and standard deviations."""
    table = data.inputs(YEAR).table
    names = ("proportion_young", "thaw_days", "harvest_denmark", "harvest_norway")
    columns = {"census": table.census} | {name: table[name] for name in names}
    is_printed = (table.years >= 1991) & (table.years < YEAR)
    printed = {name: np.where(is_printed, column, np.nan) for name, column in columns.items()}
    return by_year("appendix-c", table, printed) | _periods(data) | _status(data)


def _periods(data: CheckData) -> Values:
    table = data.inputs(YEAR).table
    spans, found = periods(table, YEAR), Values()
    for span in (spans.earlier, spans.recent):
        for name in ("harvest", "census", "proportion_young"):
            key, summary = f"periods/{span.first}-{span.last}/{name}", getattr(span, name)
            found |= {f"{key}-mean": summary.mean, f"{key}-sd": summary.sd}
    sd = spans.earlier.census.sd
    return found | {"periods/2010-2012/census-sd": Explained(sd, math.floor(sd))}


def _status(data: CheckData) -> Values:
    inputs = data.inputs(YEAR)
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


def weights(data: CheckData) -> Values:
    history = history_for(data.inputs(YEAR))
    distance, p_value = kolmogorov_smirnov(history)
    sums = hypothesis_weights(history.latest)
    return {
        **{f"weights/{name}": float(total) for name, total in sums.items()},
        "kolmogorov-smirnov/D": distance,
        "kolmogorov-smirnov/P": p_value,
    }


def advice(data: CheckData) -> Values:
    inputs = data.inputs(YEAR)
    settings, fitted, nine = inputs.settings, fitted_model(inputs), nine_models(inputs)
    advised, long_run = advise(inputs, fitted), long_run_summary(settings, fitted)
    young, adults = fitted.birds
    today = {"young": young, "adults": adults, "thaw_days": fitted.thaw_days}
    unhunted = fitted.forecast(0)
    assert isinstance(unhunted, Forecast) and nine.capacities and nine.tree
    this_spring = float(unhunted.weights @ unhunted.medians) / fitted.population
    capacities = [mean for mean, _ in nine.capacities.values()]
    without_m2 = [mean for name, (mean, _) in nine.capacities.items() if name != "M2"]
    return {
        "quota/total": advised.quota,
        "quota/norway": advised.norway,
        "quota/denmark": advised.denmark,
        "quota/tree": nine.tree.action(today),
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


def arithmetic(data: CheckData) -> Values:
    """Numbers that follow from other printed ones."""
    growth = data.printed["2016-summary/growth/rate"]
    return {
        "stabilising/rate": harvest_rate.stabilising_rate(1, growth - 1),
        "age-ratio/z": float(np.mean(pre_harvest_factor(np.linspace(0, 0.15, 16)))),
        "sign/adults": _density_effect(1000 * data.printed["2014-paper/table-1/M0/mean"]),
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


@dataclass(frozen=True)
class CensusCase:
    """The advice from data with one census, and the weights' largest `gap` to the script's."""

    census: float
    gap: float
    nine_2016: Advice
    nine_2019: Advice
    ipm_2019: Advice | None  # None if the fit did not converge


def both_counts(data: CheckData) -> tuple[CensusCase, CensusCase]:
    """Return the results with the review's count of 2008, and with the summaries'."""
    return _case(data, data.review), _case(data, data.monitoring)


def _case(data: CheckData, vintage: Monitoring) -> CensusCase:
    census = float(vintage.census[vintage.years == _REVISED_YEAR][0])
    table, is_revised = data.monitoring, data.monitoring.years == _REVISED_YEAR
    counts = {
        name: np.where(is_revised & np.isfinite(table[name]), census, table[name])
        for name in ("census", "november_count")
    }
    changed = replace(data, monitoring=replace(table, columns={**table.columns, **counts}))

    def from_data(inputs: Inputs) -> Advice:
        return advise(inputs, fitted_model(inputs, refit=True))

    try:
        ipm = from_data(changed.inputs(2019, "ipm"))
    except ConvergenceError:
        ipm = None
    weights = history_for(changed.inputs(2016)).latest
    gap = float(np.abs(np.subtract(weights, _SCRIPTS_WEIGHTS)).max())
    nine_2016, nine_2019 = from_data(changed.inputs(2016)), from_data(changed.inputs(2019, "nine"))
    return CensusCase(census, gap, nine_2016, nine_2019, ipm)
