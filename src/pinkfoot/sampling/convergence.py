"""Rank-normalised split R-hat and effective sample sizes (Vehtari et al. 2021), and the MCSE.

The tests hold these equal to arviz-stats', which takes five times as long and a second to import.
Every function takes one quantity's draws, shaped (chain, draw).
"""

import numpy as np
from scipy.special import ndtri

from pinkfoot.core.arrays import Floats

_TAILS = (0.05, 0.95)


def rhat_and_bulk_ess(chains: Floats) -> tuple[float, float]:
    """Return the larger R-hat of the draws and their distances from the median, and the ESS."""
    halves = _split(chains)
    scores, folded = _normal_scores(halves), _normal_scores(np.abs(halves - np.median(halves)))
    return max(_rhat(scores), _rhat(folded)), _ess(scores)


def tail_ess(chains: Floats) -> float:
    """Return the smaller effective sample size of the 5% and the 95% quantile."""
    return min(_ess(_split(1.0 * (chains <= limit))) for limit in np.quantile(chains, _TAILS))


def error_of_mean(chains: Floats) -> float:
    """Return the Monte Carlo standard error of the mean."""
    return float(chains.std(ddof=1) / np.sqrt(_ess(_split(chains))))


def _split(chains: Floats) -> Floats:
    """Cut each chain in two, so that one that drifts disagrees with itself."""
    half = chains.shape[1] // 2
    return np.vstack([chains[:, :half], chains[:, -half:]])


def _normal_scores(draws: Floats) -> Floats:
    _, place, ties = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    return np.asarray(ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[place].reshape(draws.shape))


def _rhat(chains: Floats) -> float:
    within, between = chains.var(axis=1, ddof=1).mean(), chains.mean(axis=1).var(ddof=1)
    return float(np.sqrt(1 - 1 / chains.shape[1] + between / within))


def _ess(chains: Floats) -> float:
    if np.ptp(chains) < np.finfo(float).resolution:
        return chains.size
    length, means = chains.shape[1], chains.mean(axis=1)
    spectra = np.abs(np.fft.rfft(chains - means[:, None], 2 * length)) ** 2
    covariances = np.fft.irfft(spectra.mean(axis=0))[:length] / length
    within, total = covariances[0] * length / (length - 1), covariances[0] + means.var(ddof=1)
    correlations = np.append(1, 1 - (within - covariances[1:]) / total)
    # Geyer's sum over pairs of lags: up to the first that is not positive, and never rising.
    last = max((length - 3) // 2, 0)
    pairs = correlations[: 2 * last + 2].reshape(-1, 2).sum(axis=1)
    end = int(np.append(pairs[:last] <= 0, True).argmax())
    rest = correlations[2 * end] if pairs[end] >= 0 else max(correlations[2 * end], 0)
    time = 2 * np.minimum.accumulate(pairs[:end]).sum() - 1 + rest
    return float(chains.size / max(time, 1 / np.log10(chains.size)))
