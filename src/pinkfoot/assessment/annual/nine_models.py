"""What the nine models say in one year: their weights, their record and their strategy."""

from dataclasses import dataclass

import numpy as np

from pinkfoot.assessment.advice import Advice, advise
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.fitting.weights import Weights, history_for, weights_for
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.arrays import Floats
from pinkfoot.core.cache import cached
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.estimation.sub_models.weights import WeightHistory, kolmogorov_smirnov
from pinkfoot.mse.settings import RuleSettings
from pinkfoot.strategy.classification_tree import Tree, fit_tree
from pinkfoot.strategy.quota_rule import advised_quota
from pinkfoot.strategy.simulation import carrying_capacities


@dataclass(frozen=True)
class QuotaMap:
    """The quota, indexed [thaw days, young, adults]."""

    thaw_days: Floats
    young: Floats
    adults: Floats
    quotas: Floats


@dataclass(frozen=True)
class PredictiveRecord:
    """How well the models predicted the censuses."""

    distance: float  # Kolmogorov-Smirnov D
    p_value: float
    recent_bias: float  # of the nine predictions in the later half of the years, as a share


@dataclass(frozen=True)
class NineModels:
    """The nine models in one year. There is no `advice` if the table is `lacking` something."""

    weights: Weights
    history: WeightHistory
    record: PredictiveRecord | None
    capacities: dict[str, tuple[float, float]] | None
    growth_rate: float  # λ without harvest, at the goal and in an average May
    quota_map: QuotaMap
    tree: Tree | None
    advice: Advice | None
    lacking: tuple[str, ...]


def nine_models(inputs: Inputs, for_annex: bool = True) -> NineModels:
    """Analyse the nine models under the year's objective and quotas, by the published rule.

    The capacities and the tree are slow, and only `for_annex`.
    """
    inputs = inputs.with_settings(model="nine", rule=RuleSettings())
    weights, history = weights_for(inputs), history_for(inputs)
    dynamics = WeightedModels(tuple(weights.weights.values()))
    quota_map = _quota_map(inputs, dynamics)
    fitted = None if inputs.lacking() else fitted_model(inputs)
    return NineModels(
        weights,
        history,
        _record(history),
        cached(carrying_capacities) if for_annex else None,
        growth_rate(inputs, dynamics),
        quota_map,
        _tree(quota_map) if for_annex else None,
        advise(inputs, fitted) if fitted else None,
        tuple(inputs.lacking()),
    )


def _quota_map(inputs: Inputs, dynamics: WeightedModels) -> QuotaMap:
    goal = inputs.settings.objective.goal
    days = np.arange(0.0, 25, 4)
    young, adults = goal * np.arange(21) / 60, goal * np.arange(30, 91) / 60
    state = (young[:, None], adults)
    quotas = [advised_quota(inputs.settings, dynamics, state, each) for each in days]
    return QuotaMap(days, young, adults, np.array(quotas))


def _tree(grid: QuotaMap) -> Tree:
    days, young, adults = np.meshgrid(grid.thaw_days, grid.young, grid.adults, indexing="ij")
    return fit_tree({"adults": adults, "young": young, "thaw_days": days}, grid.quotas)


def _record(history: WeightHistory) -> PredictiveRecord | None:
    if history.updated.sum() < 2:
        return None
    ratios = (history.predicted / history.observed[:, None])[history.updated]
    recent_bias = float(ratios[len(ratios) // 2 :].mean() - 1)
    return PredictiveRecord(*kolmogorov_smirnov(history), recent_bias)


def growth_rate(inputs: Inputs, dynamics: WeightedModels) -> float:
    """Return N'/N without harvest for a population of adults at the goal, over future Mays."""
    goal, may = inputs.settings.objective.goal, inputs.settings.thaw_day_distribution
    outcomes = dynamics.outcomes((np.zeros(1), np.array([goal])), np.array(may.values), np.zeros(1))
    return float(sum(o.probability * o.population @ may.probabilities for o in outcomes) / goal)
