"""The advice from our own fit beside that from published estimates, and why they differ."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pinkfoot.assessment.advice import Advice, advise
from pinkfoot.assessment.decision_rule import quota_by_rule
from pinkfoot.assessment.fitted_model import model_of
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.dynamics.ipm import IpmParameters
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.strategy.model import FittedModel

_GROUPS = {
    "survival": ("survival",),
    "age_ratio": ("age_ratio_intercept", "age_ratio_slope"),
    "crippling": ("crippling",),
}


@dataclass(frozen=True)
class Refit:
    """The refit's advice, and the quota as published values give way to it a group at a time."""

    advice: Advice
    steps: dict[str, int]


def refit_beside(inputs: Inputs, published: FittedModel, fit: IpmFit) -> Refit:
    """Bridge from the published quota to that of our own `fit`."""
    fitted = model_of(inputs, fit, published.thaw_days)
    assert fitted.posterior is not None
    stages, medians = {"population": published}, dict[str, float]()
    for group, names in _GROUPS.items():
        medians |= {name: float(np.median(getattr(fitted.posterior, name))) for name in names}
        stages[group] = _with(published, medians)
    stages["noise"] = fitted
    steps = {
        group: round(float(quota_by_rule(inputs, each, fitted.state(), fitted.thaw_days)))
        for group, each in stages.items()
    }
    return Refit(advise(inputs, fitted), steps)


def _with(published: FittedModel, values: dict[str, Any]) -> FittedModel:
    if isinstance(published.dynamics, IpmParameters):
        return replace(published, dynamics=replace(published.dynamics, **values))
    assert published.posterior is not None
    values = vars(published.posterior) | values | {"population": published.population}
    draws = IpmDraws.of(**values)
    return replace(published, dynamics=IpmTable.of(draws), posterior=draws)
