"""The IPM's posterior without one observation, by Pareto-smoothed importance sampling.

The method and its diagnostic are those of Vehtari et al. (2024). A bag or a share of young has a
free yearly effect that it alone pins down, so no weights could undo it. In the latest season that
effect is drawn afresh from its prior, and carried through the season as in stan/ipm.stan.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from arviz_stats.base.array import array_stats
from scipy.special import expit, ndtr, ndtri

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.estimation.ipm import far_off
from pinkfoot.estimation.ipm.checks import measured, normal_scores, predictive
from pinkfoot.estimation.ipm.data import STREAMS, IpmObservations, modelled_table, observations
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.ipm.scales import from_scale
from pinkfoot.monitoring.columns import BAGS, known_by
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.chains import Draws
from pinkfoot.sampling.posterior import resampled

LARGEST_PARETO_K = 0.7
# The weights' effective share of the draws. With less they undo too little, even under that k.
LEAST_SHARE = 0.2
_WALKS = ("norway_walk", "denmark_walk")
_OWN_EFFECTS = {
    "proportion_young": ("age_ratio_deviation",),
    "harvest_norway": _WALKS[:1],
    "harvest_denmark": _WALKS[1:],
    "harvest_total": _WALKS,
}


class Judged(NamedTuple):
    """What the model predicts for an observation without it, and the observation's normal score."""

    predicted: float
    score: float


def lost(fit: IpmFit, table: Monitoring) -> list[int] | None:
    """Return the rows of the fit's observations that a table lacks, or None if more has changed."""
    table = modelled_table(table)
    old, new = (
        [*zip(each.stream, each.year.tolist(), each.value.tolist(), strict=True)]
        for each in (observations(fit.table, fit.form), observations(table, fit.form))
    )
    same = (np.array_equal(table[bag] == 0, fit.table[bag] == 0) for bag in BAGS)
    if {*new} - {*old} or not all(same) or table.given("thaw_days") != fit.table.given("thaw_days"):
        return None
    return [row for row, observation in enumerate(old) if observation not in {*new}]


def without(fit: IpmFit, row: int) -> tuple[IpmDraws, Judged] | None:
    """Leave out one of the fit's observations. Return None if the weights cannot be trusted."""
    observed, draws = observations(fit.table, fit.form), {**fit.draws, **fit.yearly}
    known = map(known_by, observed.stream, observed.year)
    new = [n for n, year in enumerate(known) if year == fit.years[-1]]
    effects = _OWN_EFFECTS.get(observed.stream[row], ()) if row in new else ()

    def of_the_rest(draws: Draws) -> Floats:
        """The log density of all else that the effects bear on."""
        others = (_log_density(fit, draws, observed, n) for n in new if n != row)
        steps = (np.diff(draws[walk])[:, -1] for walk in _WALKS if walk not in effects)
        drift = draws["harvest_rate_drift"]
        return np.asarray(sum(others) - sum((step / drift) ** 2 / 2 for step in steps))

    moved = _redrawn(fit, draws, effects) if effects else draws
    own = _log_density(fit, draws, observed, row, over_own_effect=bool(effects))
    log_weights, k = array_stats.psislw(own + of_the_rest(draws) - of_the_rest(moved))
    weights = np.exp(log_weights)
    if not (k <= LARGEST_PARETO_K and weights.mean() ** 2 >= LEAST_SHARE * np.mean(weights**2)):
        return None
    rows, population = resampled(weights), np.exp(moved["log_may"][:, -1].astype(float))
    projection = replace(fit.projection, population=population).taken(rows)
    return projection, judged(fit, fit, row, {name: moved[name][rows] for name in moved})


def judged(fit: IpmFit, main: IpmFit, row: int, draws: Draws | None = None) -> Judged:
    """Judge one of `main`'s observations by draws that have not seen it: by default `fit`'s."""
    observed = observations(main.table, main.form)
    stream, draws = observed.stream[row], draws or {**fit.draws, **fit.yearly}
    at = observed.year[[row]] - fit.years[0]
    expected, spread = predictive(stream, at, observed.known_error[[row]], draws, fit.form)
    below = ndtr(normal_scores(stream, observed.scaled[row] - expected, spread, draws, fit.form))
    predicted = from_scale(np.array(np.median(expected)), STREAMS[stream].scale)
    return Judged(float(predicted), float(ndtri(np.clip(below.mean(), 1e-9, 1 - 1e-9))))


def _log_density(
    fit: IpmFit, draws: Draws, observed: IpmObservations, row: int, over_own_effect: bool = False
) -> Floats:
    """Return an observation's log density in each draw, up to a constant."""
    stream, at = observed.stream[row], observed.year[[row]] - fit.years[0]
    if over_own_effect:
        expected, spread = predictive(stream, at, observed.known_error[[row]], draws, fit.form)
    else:
        expected, error = measured(stream, at, draws)
        spread = np.hypot(observed.known_error[[row]], error)
    miss = observed.scaled[row] - expected
    if fit.form.missed_flocks and STREAMS[stream].may_be_far_off:
        return np.log(far_off.density(miss, spread, draws["missed_flocks"][:, None]))[:, 0]
    return np.asarray(-((miss / spread) ** 2) / 2 - np.log(spread))[:, 0]


def _redrawn(fit: IpmFit, draws: Draws, effects: tuple[str, ...]) -> Draws:
    """Draw some of the latest season's effects afresh, and move what follows from them."""
    random, moved = np.random.default_rng(fit.seed), {n: draws[n].copy() for n in draws}
    for name in effects:
        if name == "age_ratio_deviation":
            moved[name][:, -1] = random.normal(0, draws["age_ratio_variation"])
            moved["age_ratio"][:, -1] *= np.exp(moved[name] - draws[name])[:, -1]
            # The harvest rates give way, so that the bags stay where their own data put them.
            v, ratios = draws["vulnerability"], (draws["age_ratio"], moved["age_ratio"])
            for walk in _WALKS:
                moved[walk][:, -1] += np.subtract(*(np.log1p(v * r[:, -1]) for r in ratios))
        else:
            moved[name][:, -1] = random.normal(draws[name][:, -2], draws["harvest_rate_drift"])
    before, after = _latest_season(draws), _latest_season(moved)
    for name in before:
        moved[name][:, -1] += after[name] - before[name]
    return moved


def _latest_season(draws: Draws) -> Draws:
    """Return the terms of the latest season's variables that depend on its own effects."""
    last = {name: values[:, -1].astype(float) for name, values in draws.items() if values.ndim > 1}
    v, ratio, retrieved = draws["vulnerability"], last["age_ratio"], last["retrieved"]
    norway = (last["norway_rate"] > 0) * np.exp(last["norway_walk"])
    denmark = (last["denmark_rate"] > 0) * np.exp(last["denmark_walk"])
    bend = 1 / np.hypot(1, v * (norway + denmark) / retrieved)
    kill = bend * (norway + denmark) / retrieved
    early_kill = bend * (norway + expit(last["logit_share"]) * denmark) / retrieved
    autumn_young = ratio * (1 - v * early_kill)
    return {
        "log_may": np.log(1 - kill + ratio * (1 - v * kill)),
        "log_november_seen": np.log(1 - early_kill + autumn_young),
        "logit_young": np.log(autumn_young / (1 - early_kill)),
        "log_norway_bag": last["norway_walk"] + np.log(bend * (1 + v * ratio)),
        "log_denmark_bag": last["denmark_walk"] + np.log(bend * (1 + v * ratio)),
        "adult_survival": np.exp(last["log_survival"]) * (1 - kill),
    }
