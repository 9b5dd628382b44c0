"""Forecast skill: one-step-ahead validation of a fit on the Mays after its last.

A particle filter carries the draws forward. Each year they meet the real thaw days and bag, are
scored on the May count and mark-resight estimate, and are then weighted by them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from pinkfoot.dynamics.ipm_draws import DEVIATES_A_YEAR
from pinkfoot.estimation.ipm.data import MAY_COUNTS, STREAMS, observations
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.monitoring.table import Monitoring

YEARS_LEFT_OUT = 5
_PARTICLES_A_DRAW = 16


@dataclass(frozen=True)
class Skill:
    """A fit's scores on the later Mays that have counts, which are its `years`."""

    fitted_to: int
    years: tuple[int, ...]
    log_score: float  # the log density of their log counts; more is better
    error: float  # the root mean square of log(count / predicted median)
    unchanged_error: float | None  # the same for a naive forecast: the latest May count before
    bags_missing: tuple[int, ...]


def forward_skill(fit: IpmFit, table: Monitoring, seed: int) -> Skill | None:
    """Score `fit` on the later years of a modelled table. None if those have no May count."""
    random, observed = np.random.default_rng(seed), observations(table, fit.form)
    particles = _PARTICLES_A_DRAW * len(fit.may_population)
    rows = np.arange(particles) % len(fit.may_population)
    population, share_shot = fit.may_population[rows, -1], fit.last_share_shot[rows]
    draws, known_days = fit.projection, [*table.given("thaw_days").values()]
    scores, errors = {}, []
    for year in range(int(fit.years[-1]), int(table.years[-1])):
        deviates = random.standard_normal((DEVIATES_A_YEAR + 1, particles))
        days = table.value("thaw_days", year)
        reported = table.harvest[table.years == year][0]
        if np.isnan(reported):
            drift = np.exp(fit.draws["harvest_rate_drift"][rows] * deviates[-1])
            bag = population * share_shot * drift
        else:
            bag = reported * np.exp(fit.priors.bag_error * deviates[-1])
        if reported != 0:
            share_shot = np.minimum(bag / population, 1)
        may = random.choice(known_days, particles) if days is None else days
        population = np.maximum(draws.taken(rows).step(population, may, bag, deviates), 1)

        log_weights = np.zeros(particles)
        for stream in MAY_COUNTS:
            for index in np.flatnonzero(observed.of(stream) & (observed.year == year + 1)):
                sd = np.hypot(observed.known_error[index], fit.draws[STREAMS[stream].error][rows])
                misses = observed.scaled[index] - np.log(population)
                log_weights -= ((misses / sd) ** 2 + np.log(2 * np.pi * sd**2)) / 2
                errors.append(np.median(misses))
                scores[year + 1] = float(logsumexp(log_weights) - np.log(particles))
        kept = random.choice(particles, particles, p=np.exp(log_weights - logsumexp(log_weights)))
        rows, population, share_shot = rows[kept], population[kept], share_shot[kept]
    if not scores:
        return None
    error = float(np.sqrt(np.mean(np.square(errors))))
    first = int(fit.years[-1])
    is_missing = np.isnan(table.harvest) & (table.years >= first) & (table.years < max(scores))
    missing = tuple(table.years[is_missing].tolist())
    naive = _unchanged_error(table, first)
    return Skill(first, tuple(scores), sum(scores.values()), error, naive, missing)


def _unchanged_error(table: Monitoring, fitted_to: int) -> float | None:
    mays = sorted((year, n) for stream in MAY_COUNTS for year, n in table.given(stream).items())
    misses = []
    for year, birds in mays:
        if year > fitted_to:
            if not (before := [y for y, _ in mays if y < year]):
                return None
            misses.append(np.log(birds) - np.mean([np.log(n) for y, n in mays if y == before[-1]]))
    return float(np.sqrt(np.mean(np.square(misses))))
