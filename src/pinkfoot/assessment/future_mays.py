"""The thaw days of future Mays: what the strategy expects, and what the simulations draw."""

import numpy as np

from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.arrays import Floats
from pinkfoot.core.cache import cached
from pinkfoot.core.errors import InputError
from pinkfoot.dynamics.outcomes import Discrete
from pinkfoot.monitoring.columns import DAYS_IN_MAY
from pinkfoot.mse.conditioning import FEWEST_MAYS, PUBLISHED_MAYS, Mays, recent_mays
from pinkfoot.strategy.settings import FutureThawDays

# The official assessments of 2022 and 2023 draw from these years. Those up to 2019 did not.
TODAYS_MAYS, LAST_WITH_PUBLISHED_MAYS = FutureThawDays(from_year=2000), 2019
_OTHER_CLIMATE = 1.0  # thaw days on average, below which two kinds of May count as alike
_VALUES = np.arange(0.0, DAYS_IN_MAY, 2)
# As many as the published distribution has. More would slow the options, and thin their quotas.
_EIGHT = np.array([0.0, 4, 8, 12, 16, 20, 24, 30])


class TooFewMaysError(InputError):
    """The chosen run of years is too short."""


def with_future_mays(inputs: Inputs) -> Inputs:
    """Return the inputs with the strategy's distribution of thaw days worked out."""
    if chosen := inputs.settings.future_thaw_days:
        return inputs.with_settings(future_thaw_days=_fitted(chosen, inputs))
    if inputs.year > LAST_WITH_PUBLISHED_MAYS and (default := _default(inputs)):
        return inputs.with_settings(future_thaw_days=default)
    return inputs


def strategy_mays(inputs: Inputs) -> Mays:
    return _described(inputs.settings.future_thaw_days, inputs)


def simulated_mays(inputs: Inputs) -> Mays:
    """Return what the operating models draw from, unless a trial's conditions say otherwise."""
    return _described(inputs.settings.future_thaw_days or _default(inputs), inputs)


def outlook_mays(inputs: Inputs) -> tuple[Mays, ...]:
    """Return the outlook's Mays, and then the published and the latest ones where those differ."""
    latest = recent_mays(inputs.table)
    recent = [Mays(Discrete.equally_likely(*latest.values()), tuple(latest))] if latest else []
    is_recent = recent and inputs.settings.simulation.recent_mays
    used = recent[0] if is_recent else simulated_mays(inputs)
    others, mean = (PUBLISHED_MAYS, *recent), used.thaw_days.mean
    return used, *(each for each in others if abs(each.thaw_days.mean - mean) >= _OTHER_CLIMATE)


def _default(inputs: Inputs) -> FutureThawDays | None:
    """Return today's Mays, unless the table has too few or the first defaults are in force."""
    if inputs.defaults == 1 or len(_observed(TODAYS_MAYS, inputs)) < FEWEST_MAYS:
        return None
    fitted = _fitted(TODAYS_MAYS, inputs)
    # Each value's chance is shared between the two nearest of the eight, which keeps the mean.
    shares = [np.interp(fitted.days, _EIGHT, unit) @ fitted.probabilities for unit in np.eye(8)]
    return fitted.model_copy(update=_listed(_EIGHT, np.array(shares)))


def _described(chosen: FutureThawDays | None, inputs: Inputs) -> Mays:
    if chosen is None:
        return PUBLISHED_MAYS
    years = tuple(_observed(chosen, inputs)) if chosen.from_year else ()
    return Mays(Discrete(chosen.days, chosen.probabilities), years)


def _observed(chosen: FutureThawDays, inputs: Inputs) -> dict[int, float]:
    first, last = chosen.from_year or 0, chosen.to_year or inputs.year
    return {year: n for year, n in inputs.table.given("thaw_days").items() if first <= year <= last}


def _fitted(chosen: FutureThawDays, inputs: Inputs) -> FutureThawDays:
    if not chosen.from_year:
        return chosen
    days = [round(each) for each in _observed(chosen, inputs).values()]
    if len(days) < FEWEST_MAYS:
        last = min(chosen.to_year or inputs.year, inputs.table.years[-1])
        raise TooFewMaysError(
            f"{inputs.settings_name}: future_thaw_days needs at least {FEWEST_MAYS} Mays, and from "
            f"{chosen.from_year} to {last} {inputs.table.origin} has {len(days)}."
        )
    return chosen.model_copy(update=cached(_beta_binomial, days))


def _beta_binomial(days: list[int]) -> dict[str, tuple[float, ...]]:
    """Fit a beta-binomial to whole days, and read it at every second day.

    Smoothing gives some chance to a May that is warmer or colder than any of those.
    """
    from scipy.optimize import minimize
    from scipy.stats import betabinom

    best = minimize(
        lambda logs: -betabinom.logpmf(days, DAYS_IN_MAY, *np.exp(logs)).sum(),
        [0.5, 1],
        bounds=[(-3, 8)] * 2,
    )
    return _listed(_VALUES, betabinom.pmf(_VALUES, DAYS_IN_MAY, *np.exp(best.x)))


def _listed(days: Floats, chances: Floats) -> dict[str, tuple[float, ...]]:
    # Rounded, so that the optimiser's last digits on another computer give the same strategy.
    shares = np.round(chances / chances.sum(), 5)
    kept = shares > 0
    return {"days": tuple(days[kept].tolist()), "probabilities": tuple(shares[kept].tolist())}
