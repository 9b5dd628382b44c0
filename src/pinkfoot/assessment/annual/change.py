"""What changed since the year before: the steps from its quota to this year's."""

from dataclasses import dataclass
from typing import Literal

from pinkfoot.assessment.advice import Advice, advise
from pinkfoot.assessment.annual.last_report import LastReport
from pinkfoot.assessment.annual.replay import is_short, model_then
from pinkfoot.assessment.decision_rule import RuleError, quota_by_rule
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.core.formatting import listing
from pinkfoot.monitoring.columns import QUOTA
from pinkfoot.strategy.model import FittedModel


@dataclass(frozen=True)
class Issued:
    """Last year's quota: the table's `quota_issued`, or else what last year's report advised."""

    quota: int
    source: Literal["table", "report"]


def issued_before(inputs: Inputs, reported: LastReport | None) -> Issued | None:
    if (quota := inputs.table.value(QUOTA, inputs.year - 1)) is not None:
        return Issued(round(quota), "table")
    return None if reported is None else Issued(reported.quota, "report")


@dataclass(frozen=True)
class Change:
    """The change in the quota since last year, which is assessed again as `previous`.

    `from_state` applies last year's strategy to today's population and thaw days.
    `from_parameters` is the rest: new parameters or weights, and any new settings.
    """

    previous: Advice
    from_state: int
    from_parameters: int
    is_rough: bool  # it rests on a short fit


def change_since(before: Inputs | None, fitted: FittedModel, quota: int) -> Change | str:
    """Assess last year again from what was known then, and compare; or say why that cannot be."""
    if before is None:
        return "the table starts too late"
    if lacking := before.lacking():
        return f"the table lacks {listing(lacking)}"
    try:
        old = model_then(before, is_last=True)
        previous = advise(before, old)
        moved = quota_by_rule(before, old, fitted.state(), fitted.thaw_days)
    except ConvergenceError:
        return "last year's assessment did not converge"
    except RuleError:
        return "the adopted rule gives no quota for that year"
    except InputError:
        unread = "last year's draws cannot be read"
        return unread if before.draws else "the data up to last May are too few"
    by_state = round(float(moved))
    is_rough = is_short(before, is_last=True)
    return Change(previous, by_state - previous.quota, quota - by_state, is_rough)
