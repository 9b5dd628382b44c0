"""The rule behind the advice: the published one, or an option that the settings adopt."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.arrays import Floats
from pinkfoot.core.cache import cached
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import whole
from pinkfoot.core.progress import step
from pinkfoot.dynamics.outcomes import State
from pinkfoot.monitoring.table import QUOTA
from pinkfoot.mse.settings import PUBLISHED_RULE
from pinkfoot.strategy.control_rules import ObservedState
from pinkfoot.strategy.model import FittedModel
from pinkfoot.strategy.quota_rule import advised_quota

if TYPE_CHECKING:
    from pinkfoot.assessment.trial_inputs import OptionChoice
    from pinkfoot.mse.study import TrialInputs
    from pinkfoot.mse.trial import ManagementProcedure


class RuleError(InputError):
    """The adopted rule can give no quota."""


@dataclass(frozen=True)
class RuleInForce:
    """An adopted option, with the years since its cycle began and the issued quota that binds it.

    `past` repeats that quota for each year since it was issued.
    """

    id: str
    choice: "OptionChoice"
    case: "TrialInputs"
    procedure: "ManagementProcedure"
    year_of_cycle: int
    past: tuple[float, ...]

    def quota(self, state: State, thaw_days: Floats | float) -> Floats:
        *classes, days = np.broadcast_arrays(*state, np.asarray(thaw_days, dtype=float))
        count, past = tuple(classes), tuple(map(np.array, self.past))
        assert self.procedure.exact is not None
        return self.procedure.exact(ObservedState(self.year_of_cycle, count, count, days, past))


def is_adopted(inputs: Inputs) -> bool:
    rule = inputs.settings.rule
    return rule.option != PUBLISHED_RULE and inputs.year >= (rule.from_year or 0)


def in_force(inputs: Inputs, fitted: FittedModel) -> RuleInForce | None:
    """Return the adopted option, solved; or None under the published rule."""
    if not is_adopted(inputs):
        return None
    from pinkfoot.assessment.trial_inputs import stage_model, trial_inputs_for

    settings, case = inputs.settings, trial_inputs_for(inputs, fitted)
    number = settings.rule.own(settings.options)
    choice = settings.options[number - 1] if number else settings.rule.option
    try:
        if choice == "three-stage":
            case = replace(case, stages=stage_model(inputs, inputs.engine(fitted.engine)))
        procedure = cached(_solved, case, choice)
    except InputError as error:
        raise RuleError(f"{_named(inputs)} cannot be solved. {error}") from None
    year = (inputs.year - (settings.rule.from_year or inputs.year)) % procedure.constraints.cycle
    back = procedure.constraints.years_back(year)
    issued = inputs.table.value(QUOTA, inputs.year - back) if back else 0.0
    if issued is None:
        raise RuleError(
            f"{_named(inputs)} starts from the quota that was issued for {inputs.year - back}. "
            f"Give it in the column {QUOTA} of {inputs.table.origin}."
        )
    largest = max(settings.quotas.maximum, int(procedure.definition.get("quota_maximum", 0)))
    if issued > largest:
        raise RuleError(
            f"{_named(inputs)} starts from the {QUOTA} of {inputs.year - back} in "
            f"{inputs.table.origin}, but that is {whole(issued)}, and the largest quota is "
            f"{whole(largest)}. Correct the one, or raise quotas.maximum."
        )
    key = f"own-{number}" if number else settings.rule.option
    return RuleInForce(key, choice, case, procedure, year, (issued,) * back)


def quota_by_rule(
    inputs: Inputs, fitted: FittedModel, state: State, thaw_days: Floats | float
) -> Floats:
    """Return the quota at each state, under the year's rule."""
    if not (adopted := in_force(inputs, fitted)):
        return advised_quota(inputs.settings, fitted.dynamics, state, thaw_days)
    quota = adopted.quota(state, thaw_days)
    if np.isnan(quota).any():
        raise RuleError(
            f"{_named(inputs)} allows none of the quotas after last year's "
            f"{whole(adopted.past[-1])}. Check that {QUOTA}, or raise the largest quota or the cap."
        )
    return quota


def _named(inputs: Inputs) -> str:
    return f"{inputs.settings_name}: the rule {inputs.settings.rule.option!r}"


def _solved(case: "TrialInputs", choice: "OptionChoice") -> "ManagementProcedure":
    from pinkfoot.assessment.trial_inputs import procedure_of
    from pinkfoot.mse.study import Study

    with step("Solving the adopted rule"):
        return procedure_of(Study(case, any_state=True), choice)
