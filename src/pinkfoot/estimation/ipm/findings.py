"""The summaries of a fitted IPM that span several years."""

from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.intervals import Interval
from pinkfoot.estimation.ipm.cautions import RECENT_YEARS
from pinkfoot.estimation.ipm.result import IpmFit


@dataclass(frozen=True)
class Findings:
    """The recent years run from May of `recent_since` to the last May."""

    recent_since: int
    recent_change: Interval[float]
    """Of the May population, as a share."""
    recent_harvest_rates: tuple[float, float]
    """Norway's and Denmark's: the mean of the yearly medians."""
    mean_share_young: float
    """Before the season, over all years."""
    thaw_effect: Interval[float]
    """The factor by which ten thaw days multiply the age ratio."""
    chance_thaw_helps: float


def findings(fit: IpmFit) -> Findings:
    """Summarise the recent trend, the recent harvest rates and breeding."""
    back = min(RECENT_YEARS, len(fit.years) - 1)
    norway, denmark = (
        float(fit.series[f"harvest_rate_{country}"].median[-back:].mean())
        for country in ("norway", "denmark")
    )
    return Findings(
        int(fit.years[-1]) - back,
        _interval(fit.may_population[:, -1] / fit.may_population[:, -1 - back] - 1),
        (norway, denmark),
        float(fit.series["share_young_before_season"].median.mean()),
        _interval(np.exp(fit.draws["age_ratio_slope"])),
        float(np.mean(fit.draws["age_ratio_slope"] > 0)),
    )


def _interval(draws: Floats) -> Interval[float]:
    return Interval(*np.quantile(draws, [0.5, 0.025, 0.975]).tolist())
