"""Our values for the 2019 progress summary, from the code that makes the yearly assessment."""

import logging

import numpy as np
from scipy.optimize import brentq

from pinkfoot.assessment.advice import advise
from pinkfoot.assessment.fitted_model import fitted_model, full_fit_task
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.core.intervals import QUANTILES, Interval
from pinkfoot.dynamics.nine_models import PRE_HARVEST_FACTOR
from pinkfoot.parity.data import CheckData
from pinkfoot.parity.survival_years import pre_harvest_factor
from pinkfoot.parity.verdicts import Values

YEAR = 2019
_AGE_RATIO = ("age_ratio_intercept", "age_ratio_slope")
TABLE_A2 = ("survival", "vulnerability", "crippling", *_AGE_RATIO, "residual_sd")
_log = logging.getLogger(__name__)


def advice(data: CheckData) -> Values:
    ipm, nine = data.inputs(YEAR, "ipm"), data.inputs(YEAR, "nine")
    fitted = fitted_model(ipm)
    advised, old = advise(ipm, fitted), advise(nine, fitted_model(nine))
    settings = ipm.settings
    return {
        "quota/total": advised.quota,
        "quota/norway": advised.norway,
        "quota/denmark": advised.denmark,
        "prediction/median": advised.predicted.median,
        "prediction/lower": advised.predicted.lower,
        "prediction/upper": advised.predicted.upper,
        "nine-quota/total": old.quota,
        "observed/young": old.state.young or 0,
        "observed/adults": old.state.adults or 0,
        "settings/goal": settings.objective.goal,
        "settings/width": settings.objective.width,
        "settings/largest": settings.quotas.maximum,
        "settings/step": settings.quotas.step,
    }


def monitoring(data: CheckData) -> Values:
    table = data.inputs(YEAR).table
    # The authors' tables hold whole days, with a half rounded up.
    days = np.floor(table["thaw_days"][table.years < YEAR] + 0.5)
    lower, upper = np.quantile(days, [0.025, 0.975])
    spring = ("thaw_days", "may_count", "may_estimate", "may_estimate_lower", "may_estimate_upper")
    return {
        "thaw-days/mean": days.mean(),
        "thaw-days/lower": lower,
        "thaw-days/upper": upper,
        "observed/november": table["november_count"][-2],
        "observed/days-2018": table["thaw_days"][-2],
        **{f"observed/{name}": table[name][-1] for name in spring},
    }


def arithmetic(data: CheckData) -> Values:
    """Numbers that follow from other printed ones."""
    ratio = data.printed["2019-summary/ipm/ratio-mean"]
    rate = brentq(lambda h: pre_harvest_factor(h) - PRE_HARVEST_FACTOR, 0, 0.4)
    return {"arithmetic/young": 100 * ratio / (1 + ratio), "arithmetic/rate": 100 * rate}


def refit(data: CheckData) -> Values:
    """Our own IPM on the published data alone, for comparison with the authors' fuller fit."""
    try:
        fit = full_fit_task(data.inputs(YEAR)).result()
    except ConvergenceError as error:
        _log.warning("The comparison with our own IPM is left out; no verdict needs it. %s", error)
        return {}
    kill = fit.series["kill_rate"]
    estimates = {
        "ipm/may": fit.series["may_population"].at(YEAR),
        "ipm/november": fit.series["november_population"].at(YEAR - 1),
        "ipm/lowest-kill": kill.at(int(kill.years[kill.median.argmin()])),
        "ipm/highest-kill": kill.at(int(kill.years[kill.median.argmax()])),
    }
    for name in TABLE_A2:
        estimates[f"table-a2/{name}"] = Interval(*np.quantile(fit.draws[name], QUANTILES).tolist())
    values: Values = {f"{k}/{part}": v for k, e in estimates.items() for part, v in vars(e).items()}
    for key, name in (("survival", "survival"), ("ratio", "age_ratio")):
        medians = fit.series[name].median
        values |= {f"ipm/{key}-mean": medians.mean(), f"ipm/{key}-sd": medians.std(ddof=1)}
    return values
