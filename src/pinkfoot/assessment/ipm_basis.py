"""The IPM's basis for a quota, from published estimates or from posterior draws."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pinkfoot.assessment.settings.estimates import PublishedIpm
from pinkfoot.assessment.settings.schema import Hunt
from pinkfoot.dynamics.ipm import IpmParameters
from pinkfoot.dynamics.ipm_draws import DEVIATES_A_YEAR, IpmDraws, quasi_random_normals
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.estimation.ipm.priors import Z95
from pinkfoot.strategy.model import FittedModel
from pinkfoot.strategy.settings import QuotaIs, Source

if TYPE_CHECKING:
    from pinkfoot.estimation.ipm.result import IpmFit


def count_errors(fit: "IpmFit") -> tuple[float, float, float]:
    """Return the errors of the May count, the November count and a usual mark-resight estimate."""
    from pinkfoot.estimation.ipm.data import observations

    seen = observations(fit.table, fit.form)
    stated = seen.known_error[seen.of("may_estimate")]
    own = np.median(stated) if stated.size else fit.priors.may_estimate_default_error
    may, november, extra = (
        fit.parameters[f"{name}_error"].median
        for name in ("may_count", "november_count", "may_estimate")
    )
    return may, november, float(np.hypot(own, extra))


def from_draws(draws: IpmDraws, source: Source, quota_is: QuotaIs, thaw_days: float) -> FittedModel:
    if quota_is == "kill":
        draws = draws.counting_the_kill()
    lower, median, upper = np.quantile(draws.population, [0.025, 0.5, 0.975]).tolist()
    return FittedModel(
        "ipm",
        source,
        IpmTable.of(draws),
        (median,),
        thaw_days,
        interval=(lower, upper),
        posterior=draws,
        quota_is=quota_is,
    )


def from_published(ipm: PublishedIpm, hunt: Hunt, thaw_days: float) -> FittedModel:
    quota_is = hunt.counting(ipm.crippling is not None)
    if ipm.varies:
        return _from_distributions(ipm, hunt.months_after_may, quota_is, thaw_days)
    medians = {name: each.median for name, each in ipm.estimates.items()}
    parameters = IpmParameters(
        medians["survival"],
        0.0 if quota_is == "kill" else medians.get("crippling", 0.0),
        medians["age_ratio_intercept"],
        medians["age_ratio_slope"],
        medians["residual_sd"],
        hunt.months_after_may,
    )
    may = ipm.may_population
    return FittedModel(
        "ipm",
        "published",
        parameters,
        (may.median,),
        thaw_days,
        parameters.residual_sd,
        (may.lower, may.upper),
        quota_is=quota_is,
    )


def _from_distributions(
    ipm: PublishedIpm, hunt_months: int, quota_is: QuotaIs, thaw_days: float
) -> FittedModel:
    survival, intercept, slope, crippling, today = quasi_random_normals(DEVIATES_A_YEAR + 5)[
        DEVIATES_A_YEAR:
    ]
    slope = (
        ipm.age_ratio_correlation * intercept + np.sqrt(1 - ipm.age_ratio_correlation**2) * slope
    )
    may = ipm.may_population
    draws = IpmDraws.of(
        hunt_months,
        redrawn_yearly=True,
        population=may.median,
        survival=np.clip(ipm.survival.at(survival), 0.01, 1),
        age_ratio_intercept=ipm.age_ratio_intercept.at(intercept),
        age_ratio_slope=ipm.age_ratio_slope.at(slope),
        crippling=np.clip(ipm.crippling.at(crippling), 0, 0.95) if ipm.crippling else 0.0,
        residual_sd=ipm.residual_sd.median if ipm.residual_sd else 0.0,
    )
    fitted = from_draws(draws, "published", quota_is, thaw_days)
    assert fitted.posterior is not None
    # A published residual error already holds the error of today's estimate.
    sd = 0 if ipm.residual_sd else np.log(may.upper / may.lower) / (2 * Z95)
    uncertain = replace(fitted.posterior, population=may.median * np.exp(sd * today))
    return replace(fitted, interval=(may.lower, may.upper), posterior=uncertain)
