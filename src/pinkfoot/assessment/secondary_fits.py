"""Secondary fits of the IPM: short ones that stand beside the advice, and never give it."""

from dataclasses import dataclass

import numpy as np

from pinkfoot.assessment.decision_rule import quota_by_rule
from pinkfoot.assessment.fitting.ipm import bare_table
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.ties import carried_error
from pinkfoot.core.cache import Task
from pinkfoot.core.formatting import round_step
from pinkfoot.estimation.ipm.fit import fit_ipm_briefly, starting_points
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.strategy.model import FittedModel


def short_fit_for(inputs: Inputs, main: IpmFit | None, or_fully: bool = True) -> IpmFit:
    """Return a short fit to `inputs`, which starts from the `main` fit of the same year if any."""
    return short_fit_task(inputs, main, or_fully).result()


def short_fit_task(inputs: Inputs, main: IpmFit | None, or_fully: bool = True) -> Task[IpmFit]:
    if main and main.years[-1] > inputs.year:
        raise ValueError("a fit for an earlier year must not start from one that saw later data")
    table, settings = bare_table(inputs.table), inputs.settings
    near = starting_points(main) if main else []
    return Task(fit_ipm_briefly, table, settings.form, inputs.engine, settings.seed, near, or_fully)


@dataclass(frozen=True)
class RoundedQuota:
    """A quota with its Monte Carlo standard error, and the `unit` to which that has rounded it."""

    quota: int
    error: int
    unit: int = 0


def rounded_quota(inputs: Inputs, fitted: FittedModel) -> RoundedQuota:
    """Return a fit's quota, in coarser steps than the settings' if the error exceeds those."""

    def quota_at(shift: float) -> int:
        state = fitted.state(np.array(max(fitted.population + shift, 0)))
        return round(float(quota_by_rule(inputs, fitted, state, fitted.thaw_days)))

    quota, quotas = quota_at(0), inputs.settings.quotas
    shift, error = carried_error(fitted, quota)
    # A closed season, the largest quota or one that stands for years does not feel the error.
    reach = 3 * shift + quotas.step
    if quota_at(-reach) == quota == quota_at(reach):
        return RoundedQuota(quota, 0)
    if error <= quotas.step:
        return RoundedQuota(quota, round(error))
    unit = round(round_step(error))
    rounded = min(round(quota / unit) * unit, max(quota, quotas.maximum))
    # Zero would read as a closed season.
    return RoundedQuota(rounded or quota, round(error), unit)
