"""The thaw days of future Mays, from a run of the table's years."""

import numpy as np

from pinkfoot.core.errors import InputError
from pinkfoot.monitoring.columns import DAYS_IN_MAY
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.strategy.settings import FutureThawDays

FEWEST_MAYS = 5
_VALUES = np.arange(0.0, DAYS_IN_MAY, 2)


class TooFewMaysError(InputError):
    """The chosen run of years is too short."""


def from_table(chosen: FutureThawDays, table: Monitoring, settings_name: str) -> FutureThawDays:
    """Fit a beta-binomial to the chosen years' whole days, and read it at every second day.

    Smoothing gives some chance to a May that is warmer or colder than any of those.
    """
    from scipy.optimize import minimize
    from scipy.stats import betabinom

    first, last = chosen.from_year or 0, chosen.to_year or int(table.years[-1])
    days = np.round([d for year, d in table.given("thaw_days").items() if first <= year <= last])
    if len(days) < FEWEST_MAYS:
        raise TooFewMaysError(
            f"{settings_name}: future_thaw_days needs at least {FEWEST_MAYS} Mays, and from "
            f"{first} to {min(last, table.years[-1])} {table.origin} has {len(days)}."
        )
    best = minimize(
        lambda logs: -betabinom.logpmf(days, DAYS_IN_MAY, *np.exp(logs)).sum(),
        [0.5, 1],
        bounds=[(-3, 8)] * 2,
    )
    chances = betabinom.pmf(_VALUES, DAYS_IN_MAY, *np.exp(best.x))
    # Rounded, so that the optimiser's last digits on another computer give the same strategy.
    shares = np.round(chances / chances.sum(), 5)
    kept = shares > 0
    found = {"days": tuple(_VALUES[kept].tolist()), "probabilities": tuple(shares[kept].tolist())}
    return chosen.model_copy(update=found)
