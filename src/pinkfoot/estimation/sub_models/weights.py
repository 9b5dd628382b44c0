"""The nine models' weights, updated year by year with Bayes' rule (Johnson & Madsen 2016).

Each model predicts the census N[t+1] from N[t], the thaw days of t+1 and the harvest of t+1. Its
likelihood is normal in log N, with one standard deviation for all models.
"""

from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Booleans, Floats, Integers
from pinkfoot.dynamics.nine_models import MODELS
from pinkfoot.monitoring.table import Monitoring

FIRST_YEAR = 1991  # the models have equal weights at this census
PREDICTION_SD = 0.11116  # σ, an input from Johnson & Madsen (2016)


@dataclass(frozen=True)
class WeightHistory:
    """Predictions and model weights, indexed [census year, model]. A gap predicts NaN."""

    years: Integers
    observed: Floats
    predicted: Floats
    weights: Floats

    @property
    def updated(self) -> Booleans:
        """The years in which a prediction met a census."""
        return np.asarray(np.isfinite(self.observed) & np.isfinite(self.predicted[:, 0]))

    @property
    def latest(self) -> tuple[float, ...]:
        return tuple(self.weights[-1].tolist())


def weight_history(table: Monitoring, prediction_sd: float = PREDICTION_SD) -> WeightHistory:
    """Update equal weights through the table. A year with a gap leaves them as they were."""
    rows = table.years >= FIRST_YEAR
    census, share = table.census[rows], table["proportion_young"][rows]
    young, adults = (census * share)[:-1], (census * (1 - share))[:-1]
    thaw_days, harvest = table["thaw_days"][rows][1:], table.harvest[rows][1:]

    predicted = np.full((len(census), len(MODELS)), np.nan)
    for column, model in enumerate(MODELS):
        predicted[1:, column] = np.add(*model.step(young, adults, thaw_days, harvest))

    # One bird stands in for none, so that the logarithm is finite.
    errors = np.log(np.maximum(census[:, None], 1) / np.maximum(predicted, 1)) / prediction_sd
    log_weights = np.nancumsum(-(errors**2) / 2, axis=0)
    weights = np.exp(log_weights - log_weights.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    return WeightHistory(table.years[rows], census, predicted, weights)


def hypothesis_weights(weights: Floats | tuple[float, ...]) -> dict[str, Floats]:
    """Sum the nine weights (the last axis) over the models that share each hypothesis."""
    members = {
        "density_survival": [m.survival_model.uses_density for m in MODELS],
        "density_reproduction": [m.reproduction_model.uses_density for m in MODELS],
        "thaw_survival": [m.survival_model.uses_thaw_days for m in MODELS],
        "thaw_reproduction": [m.reproduction_model.uses_thaw_days for m in MODELS],
    }
    return {name: np.asarray(weights) @ np.array(held) for name, held in members.items()}


def kolmogorov_smirnov(history: WeightHistory) -> tuple[float, float]:
    """Return D and P for all models' predictions against the censuses.

    P comes from Kolmogorov's limiting distribution, as in R's `ks.test(exact = FALSE)`.
    """
    from scipy import stats

    observed, predicted = history.observed[history.updated], history.predicted[history.updated]
    distance = float(stats.ks_2samp(observed, predicted.ravel(), method="asymp").statistic)
    effective_size = observed.size * predicted.size / (observed.size + predicted.size)
    return distance, float(stats.kstwobign.sf(distance * np.sqrt(effective_size)))
