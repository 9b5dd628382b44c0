"""Our IPM beside its twin in JAGS, tests/r/ipm.jags, which was written from the equations alone."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pinkfoot.assessment.draws import supplied_draws
from pinkfoot.assessment.fitted_model import from_draws
from pinkfoot.assessment.settings.estimates import DrawNames, DrawsSettings
from pinkfoot.assessment.settings.schema import Settings
from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.ipm_draws import DEVIATES_A_YEAR, IpmDraws
from pinkfoot.estimation.ipm.priors import ABOUT
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.ipm.scales import to_scale
from pinkfoot.parity.r_rows import STANDARD_ERRORS, RRow, sampled_rows
from pinkfoot.sampling.posterior import quantile_with_error
from pinkfoot.strategy.quota_rule import advised_quota
from pinkfoot.strategy.settings import QuotaSet, StrategySettings

# Finer than a real quota's step, which would hide a difference or magnify it.
QUOTA_STEP = 250
_STATISTICS = ("mean", "sd", "q025", "q975")


def posterior_rows(stored: Mapping[str, Any], fit: IpmFit) -> Iterator[RRow]:
    """Compare parameters on their priors' scales and populations as logs, as R stores them."""
    for name in fit.form.parameters:
        draws = to_scale(fit.draws[name], ABOUT[name].scale)
        yield from sampled_rows(
            "ipm", f"ipm/{name}", draws, stored["parameters"][name], _STATISTICS
        )
    for year, birds in zip(fit.years.tolist(), fit.may_population.T, strict=True):
        theirs = stored["may_population"][str(year)]
        yield from sampled_rows("ipm", f"ipm/may_{year}", np.log(birds), theirs, _STATISTICS[:2])
    # One year for each draw, as in R. The heavy tails leave only the quantiles to compare.
    theirs, fitted = stored["prediction"], fit.projection
    deviates = np.random.default_rng(fit.seed).standard_normal((DEVIATES_A_YEAR, len(fitted)))
    next_may = np.log(fitted.step(fitted.population, _thaw_days(fit), theirs["bag"], deviates))
    yield from sampled_rows("ipm", "ipm/next_may", next_may, theirs, ("q025", "q50", "q975"))


def quota_row(path: Path, fit: IpmFit) -> RRow:
    """Solve the strategy over each side's draws. JAGS's are read as any analyst's would be."""
    names = DrawNames(may_population=f"Nm[{len(fit.years)}]")
    settings = Settings(draws=DrawsSettings(birds="thousands", names=names))
    jags = supplied_draws(path, settings, fit.table, int(fit.years[-1])).projection
    (ours, error), (theirs, their_error) = (
        _quota(each, _thaw_days(fit)) for each in (fit.projection, jags)
    )
    tolerance = STANDARD_ERRORS * float(np.hypot(error, their_error)) + QUOTA_STEP
    return RRow("ipm_quota", "ipm/quota/total", ours, theirs, tolerance)


def _thaw_days(fit: IpmFit) -> float:
    return float(fit.table["thaw_days"][-1])


def _quota(draws: IpmDraws, thaw_days: float) -> tuple[float, float]:
    """Return the quota, with the Monte Carlo error of the median bag that would leave no birds.

    The quota moves bird for bird with that bag, since the strategy aims at a fixed remainder.
    """
    fitted = from_draws(draws, "draws", "bag", thaw_days)
    settings = StrategySettings(quotas=QuotaSet(step=QUOTA_STEP))
    quota = float(advised_quota(settings, fitted.dynamics, fitted.state(), thaw_days))
    all_birds: Floats = draws.expected(draws.population, thaw_days, 0) / draws.mean_survival
    return quota, quantile_with_error(all_birds * (1 - draws.crippling), 0.5)[1]
