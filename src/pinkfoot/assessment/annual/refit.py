"""The advice from our own fit beside that from published estimates, and why they differ."""

from dataclasses import dataclass, replace

from pinkfoot.assessment.advice import Advice, advise
from pinkfoot.assessment.basis import basis_for
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.dynamics.ipm import IpmParameters
from pinkfoot.strategy.basis import Basis
from pinkfoot.strategy.quota_rule import advised_quota

_GROUPS = {
    "survival": ("survival",),
    "age_ratio": ("age_ratio_intercept", "age_ratio_slope"),
    "crippling": ("crippling",),
    "noise": ("residual_sd",),
}


@dataclass(frozen=True)
class Refit:
    """`steps` is the quota as the published values give way to the refit's, a group at a time."""

    advice: Advice
    steps: dict[str, int]


def refit_beside(inputs: Inputs, published: Basis, engine: str | None) -> Refit:
    fitted = basis_for(inputs, refit=True, engine=engine)
    parameters = published.dynamics
    assert isinstance(parameters, IpmParameters)
    stages = {"population": parameters}
    for group, names in _GROUPS.items():
        parameters = replace(parameters, **{name: getattr(fitted.dynamics, name) for name in names})
        stages[group] = parameters
    steps = {
        group: round(float(advised_quota(inputs.settings, each, fitted.state(), fitted.thaw_days)))
        for group, each in stages.items()
    }
    return Refit(advise(inputs, fitted), steps)
