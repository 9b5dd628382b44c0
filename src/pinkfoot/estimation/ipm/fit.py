"""Fit the integrated population model (Johnson et al. 2019, appendix A) in stan/ipm.stan.

    N[t+1] = N[t]·θ[t]·((1 - k[t]) + r[t]·(1 - v·k[t]))·exp(ε[t]),   k = h / (1 - c)

N is the May population, θ natural survival, r the age ratio before the season, v the vulnerability
of young, h the retrieved harvest rate of older birds, c the crippling rate and ε what is left.
"""

import logging
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pinkfoot.arrays import Floats, Integers
from pinkfoot.errors import ConvergenceError
from pinkfoot.estimation.engines.chains import Tuning
from pinkfoot.estimation.engines.choice import Engine
from pinkfoot.estimation.engines.posterior import summarise
from pinkfoot.estimation.engines.sampling import sample
from pinkfoot.estimation.ipm import checks as ipm_checks
from pinkfoot.estimation.ipm import data as ipm_data
from pinkfoot.estimation.ipm.cautions import cautions_about
from pinkfoot.estimation.ipm.noise import residual_sd
from pinkfoot.estimation.ipm.priors import ABOUT, IpmPriors
from pinkfoot.estimation.ipm.result import Band, IpmFit
from pinkfoot.estimation.ipm.scales import from_scale
from pinkfoot.monitoring.plausibility import extreme_values
from pinkfoot.monitoring.table import Monitoring

TUNING = Tuning(warmup=300, draws=1000, acceptance=0.9)
_KEPT = (
    *("scaled", "log_may", "log_november", "thaw_days", "natural_survival", "crippling"),
    *("age_ratio", "age_ratio_deviation", "harvest_rate", "harvest_step", "unexplained"),
    *("expected", "spread"),
)
_log = logging.getLogger(__name__)


def fit_ipm(table: Monitoring, priors: IpmPriors, engine: Engine, seed: int) -> IpmFit:
    """Fit the model up to the table's last May, or the next if the table ends in autumn.

    Raises:
        InputError: if there are too few counts.
        ConvergenceError: if the sample fails its diagnostics.
    """
    table = ipm_data.modelled_table(table)
    _log.info("Fitting the integrated population model to May %d.", table.years[-1])
    seen = ipm_data.observations(table, priors)
    data = ipm_data.stan_data(table, seen, priors)
    starts = ipm_data.starting_values(table, data, seed)
    judged = ("scaled", "log_may")
    try:
        fit = sample("ipm", data, starts, engine, seed, summarise=judged, keep=_KEPT, tuning=TUNING)
    except ConvergenceError as error:
        advice = "Observations that contradict each other or the priors can cause this."
        extremes = [each.text for each in extreme_values(table)]
        raise ConvergenceError(" ".join([str(error), advice, *extremes])) from error
    values = {
        name: from_scale(draws, ABOUT[name].scale)
        for name, draws in zip(ipm_data.PARAMETERS, fit.draws["scaled"].T, strict=True)
    }
    values["residual_sd"] = residual_sd(values, values["thaw_days"])
    result = IpmFit(
        table=table,
        priors=priors,
        may_population=np.exp(fit.draws["log_may"]),
        november_population=np.exp(fit.draws["log_november"]),
        draws=values,
        parameters={name: summarise(draws) for name, draws in values.items()},
        series=_series(table.years, fit.draws, values["vulnerability"][:, None]),
        checks=ipm_checks.check_streams(fit.draws, seen, table.years[:-1], priors, seed),
        learning=ipm_checks.learning(fit.draws["scaled"], priors),
        diagnostics=fit.diagnostics,
        engine=engine,
        seed=seed,
        versions=fit.versions,
    )
    return replace(result, cautions=cautions_about(result))


def _series(years: Integers, draws: Mapping[str, Floats], vulnerability: Floats) -> dict[str, Band]:
    may, ratio = np.exp(draws["log_may"]), draws["age_ratio"]
    norway, denmark = draws["harvest_rate"].swapaxes(0, 1)
    kill = (norway + denmark) / (1 - draws["crippling"])
    exposed = may[:, :-1] * (1 + vulnerability * ratio)
    seasonal = {
        "november_population": np.exp(draws["log_november"]),
        "natural_survival": draws["natural_survival"],
        "annual_survival": draws["natural_survival"] * (1 - kill),
        "kill_rate": kill,
        "harvest_rate": norway + denmark,
        "harvest_rate_norway": norway,
        "harvest_rate_denmark": denmark,
        "harvest_norway": norway * exposed,
        "harvest_denmark": denmark * exposed,
        "harvest": (norway + denmark) * exposed,
        "crippling": draws["crippling"],
        "age_ratio": ratio,
        "share_young_before_season": ratio / (1 + ratio),
        "thaw_days": draws["thaw_days"],
        "unexplained": np.expm1(draws["unexplained"]),
    }
    bands = {name: Band.of(years[:-1], values) for name, values in seasonal.items()}
    return {"may_population": Band.of(years, may), **bands}
