"""Posterior predictive checks of the IPM, and the overlap of its priors and posteriors.

Under the model, every residual here is standard normal at the true parameters. So each posterior
draw's residuals are compared with fresh standard normal ones (Gelman, Meng and Stern 1996).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri, stdtr

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.dynamics.ipm_draws import PROCESS_FREEDOM
from pinkfoot.dynamics.outcomes import Numbers
from pinkfoot.estimation.ipm import far_off
from pinkfoot.estimation.ipm.data import STREAMS, IpmObservations
from pinkfoot.estimation.ipm.priors import PARAMETERS, IpmPriors
from pinkfoot.estimation.ipm.scales import from_scale, to_scale
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.monitoring.columns import BAGS, SCHEMA
from pinkfoot.sampling.chains import Draws

PROCESS = "unexplained"  # the name under which the process error, ε, is checked like a stream
TAIL = 0.025
FEWEST_TO_CHECK = 4
# The posterior's width as a share of the prior's.
IDENTIFIED, PARTLY_IDENTIFIED = 0.5, 0.85


@dataclass(frozen=True)
class StreamCheck:
    """One stream's posterior predictive check.

    `surprise` is the normal score of each observation in its posterior predictive distribution.
    `p_values` holds the chance that replicated data score higher than the real data for "level"
    (the mean residual), "scatter", "worst" (the largest) and "runs" (neighbours that err alike).
    """

    years: Integers
    surprise: Floats
    p_values: Mapping[str, float]

    @property
    def failed(self) -> tuple[str, ...]:
        """The tests in which the real data lie in either tail of the replicated data."""
        return tuple(name for name, p in self.p_values.items() if not TAIL <= p <= 1 - TAIL)


@dataclass(frozen=True)
class PriorOverlap:
    """A prior's 95% range, and the posterior's standard deviation as a share of the prior's."""

    prior_lower: float
    prior_median: float
    prior_upper: float
    width_ratio: float
    conflict: bool  # the posterior median lies outside the prior's range

    @property
    def rests_on(self) -> Literal["data", "both", "prior"]:
        if self.width_ratio <= IDENTIFIED:
            return "data"
        return "both" if self.width_ratio <= PARTLY_IDENTIFIED else "prior"


def prior_overlap(values: Draws, form: IpmForm) -> dict[str, PriorOverlap]:
    """Compare each prior with its posterior draws, on the prior's own scale."""
    result, priors = {}, form.priors
    for name in form.parameters:
        scale = PARAMETERS[name].scale
        draws = to_scale(values[name], scale)
        (lower, upper), (mean, sd) = getattr(priors, name), priors.normal(name)
        before, after = from_scale(np.array([mean, np.median(draws)]), scale)
        ratio = float(draws.std() / sd)
        result[name] = PriorOverlap(lower, float(before), upper, ratio, not lower <= after <= upper)
    return result


def check_streams(
    draws: Draws, observed: IpmObservations, seasons: Integers, form: IpmForm, seed: int
) -> dict[str, StreamCheck]:
    """Check each stream that has observations, and the process itself."""
    random = np.random.default_rng(seed)
    checks = {}
    for stream in STREAMS:
        if (rows := observed.of(stream)).any():
            at = observed.year[rows] - seasons[0]
            expected, spread = predictive(stream, at, observed.known_error[rows], draws, form)
            residuals = normal_scores(stream, observed.scaled[rows] - expected, spread, draws, form)
            checks[stream] = check_residuals(observed.year[rows], residuals, random)
    scores = process_scores(draws[PROCESS], draws["process_error"])
    return checks | {PROCESS: check_residuals(seasons, scores, random)}


def predictive(
    stream: str, at: Integers, known_error: Floats, draws: Draws, form: IpmForm
) -> tuple[Floats, Floats]:
    """Return what each draw expects of a stream's values, on its scale, and the spread of that."""
    expected, error = measured(stream, at, draws)
    effect, sd = _own_effect(stream, at, draws, form.priors)
    return expected - effect, np.sqrt(known_error**2 + error**2 + sd**2)


def normal_scores(stream: str, miss: Floats, spread: Floats, draws: Draws, form: IpmForm) -> Floats:
    """Return misses as standard normal residuals, whatever the stream's kind of error."""
    if form.missed_flocks and STREAMS[stream].may_be_far_off:
        chances = far_off.chance_below(miss, spread, draws["missed_flocks"][:, None])
        return np.asarray(ndtri(chances))
    return miss / spread


def process_scores(unexplained: Floats, process_error: Floats) -> Floats:
    """Return the normal score of each draw's ε in each season."""
    steps = unexplained / process_error[:, None]
    return np.asarray(-np.sign(steps) * ndtri(stdtr(PROCESS_FREEDOM, -np.abs(steps))))


def measured(stream: str, at: Integers, draws: Draws) -> tuple[Floats, Numbers]:
    """Return what a stream measures, on its scale, and the estimated part of its error."""
    if stream == "harvest_total":
        return np.logaddexp(draws["log_norway_bag"], draws["log_denmark_bag"])[:, at], 0.0
    if stream == "census":
        before, after = draws["log_november_seen"][:, at], draws["log_may"][:, at + 1]
        counting = (draws["may_count_error"] ** 2 + draws["november_count_error"] ** 2) / 2
        return (before + after) / 2, np.sqrt(counting[:, None] + (before - after) ** 2 / 4)
    variable, error = STREAMS[stream].measures, STREAMS[stream].error
    assert variable
    return draws[variable][:, at], draws[error][:, None] if error else 0.0


def _own_effect(
    stream: str, seasons: Integers, draws: Draws, priors: IpmPriors
) -> tuple[Numbers, Numbers]:
    """Return the free yearly effect behind each observation, and its standard deviation.

    Such an effect fits its one observation whatever that is. It is counted as error, since the
    check could otherwise never fail.
    """
    if stream == "proportion_young":
        return draws["age_ratio_deviation"][:, seasons], draws["age_ratio_variation"][:, None]
    if SCHEMA[stream].kind != "bag":
        return 0.0, 0.0
    rates = np.stack([draws["norway_rate"], draws["denmark_rate"]], axis=1)[:, :, seasons]
    if stream in BAGS:
        rates = rates * np.array([bag == stream for bag in BAGS])[:, None]
    shares = rates / rates.sum(axis=1, keepdims=True)
    first_mean, first_sd = priors.normal("first_harvest_rate")
    walks = np.stack([draws["norway_walk"], draws["denmark_walk"]], axis=1)
    sd = np.where(seasons == 0, first_sd, draws["harvest_rate_drift"][:, None])
    effect = (shares * np.diff(walks, prepend=first_mean)[:, :, seasons]).sum(axis=1)
    return effect, sd * np.linalg.norm(shares, axis=1)


def check_residuals(years: Integers, residuals: Floats, random: np.random.Generator) -> StreamCheck:
    """Judge residuals shaped (draw, observation)."""
    surprise = ndtri(np.clip(ndtr(residuals).mean(axis=0), 1e-9, 1 - 1e-9))
    if len(years) < FEWEST_TO_CHECK:
        return StreamCheck(years, surprise, {})
    real = _discrepancies(years, residuals)
    replicated = _discrepancies(years, random.standard_normal(residuals.shape))
    return StreamCheck(years, surprise, {k: float(np.mean(replicated[k] > real[k])) for k in real})


def _discrepancies(years: Integers, residuals: Floats) -> dict[str, Floats]:
    scores = {
        "level": residuals.mean(axis=1),
        "scatter": (residuals**2).mean(axis=1),
        "worst": np.abs(residuals).max(axis=1),
    }
    if (neighbours := np.diff(years) == 1).sum() >= FEWEST_TO_CHECK - 1:
        scores["runs"] = (residuals[:, 1:] * residuals[:, :-1])[:, neighbours].mean(axis=1)
    return scores
