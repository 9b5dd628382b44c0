"""The rule behind the advice: the published one, or an option that the settings adopt."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.arrays import Floats
from pinkfoot.core.cache import cached
from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import whole
from pinkfoot.dynamics.outcomes import State
from pinkfoot.monitoring.columns import QUOTA
from pinkfoot.monitoring.plausibility import odd_quotas
from pinkfoot.mse.catalogue import PUBLISHED_RULE, THREE_STAGE
from pinkfoot.mse.conditioning import bag_limit
from pinkfoot.mse.settings import OptionChoice
from pinkfoot.strategy.control_rules import ObservedState
from pinkfoot.strategy.model import FittedModel
from pinkfoot.strategy.quota_rule import advised_quota

if TYPE_CHECKING:
    from pinkfoot.mse.study import TrialInputs
    from pinkfoot.mse.trial import ManagementProcedure

_LEAP = 5  # a factor between two issued quotas that is more likely a slip


class RuleError(InputError):
    """The adopted rule can give no quota."""


@dataclass(frozen=True)
class RuleInForce:
    """An adopted option, with the years since its cycle began and the issued quota that binds it.

    `past` repeats that quota for each year since it was issued.
    """

    id: str
    choice: OptionChoice
    trials: "TrialInputs"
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
    # Imported here, so that the published rule loads no simulation.
    from pinkfoot.assessment.trial_inputs import stage_model, trial_inputs_for
    from pinkfoot.mse.evaluation import adopted_procedure

    settings, trials = inputs.settings, trial_inputs_for(inputs, fitted)
    key, choice = settings.rule.chosen(settings.options)
    try:
        if choice == THREE_STAGE.id:
            trials = replace(trials, stages=stage_model(inputs))
        procedure = cached(adopted_procedure, trials, choice)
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
    return RuleInForce(key, choice, trials, procedure, year, (issued,) * back)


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


def quota_today(inputs: Inputs, fitted: FittedModel) -> int:
    """Return the rule's quota at the fitted model's own state."""
    return round(float(quota_by_rule(inputs, fitted, fitted.state(), fitted.thaw_days)))


def _named(inputs: Inputs) -> str:
    return f"{inputs.settings_name}: the rule {inputs.settings.rule.option!r}"


@dataclass(frozen=True)
class AdoptedRule:
    """The adopted option as the advice reports it, with the published rule's quota.

    It started from the quota `issued` for `issued_for`, if it needs one. `cycle` holds the first
    and the last season of a quota that stands for several, and `emergency` says that it no longer
    does. `expected_bag` is what it counts on hunters to take if that is less than the quota, and
    `expected_population` what is then left. `own_range` is its range, if not the settings'.
    """

    id: str
    name: str
    published_quota: int
    issued: int | None
    issued_for: int | None
    cycle: tuple[int, int] | None
    emergency: bool
    expected_bag: int | None
    expected_population: int | None
    own_range: tuple[int, int] | None
    at_cap: bool

    def in_words(self, year: int) -> str:
        issued = f"the {whole(self.issued)} issued for {self.issued_for}"
        said = [f"The advice follows the adopted rule “{self.name}”."]
        if self.emergency:
            said.append(f"This is an emergency: {issued} would take the population out of range.")
        elif self.cycle and self.cycle[0] < year:
            said.append(f"Under it, {issued} stands; the cycle ends with {self.cycle[1]}.")
        else:
            capped = ", and moves as far as its cap allows" * self.at_cap
            said += [f"It starts from {issued}{capped}."] * (self.issued is not None)
            said += [f"The quota is set until {self.cycle[1]}."] if self.cycle else []
        if self.expected_bag:
            said.append(
                f"It expects a bag of only about {whole(self.expected_bag, 100)}, which would "
                f"leave {whole(self.expected_population, 100)} geese; the prediction below is for "
                "the whole quota."
            )
        if self.own_range:
            own = "–".join(map(whole, self.own_range))
            said.append(f"It aims at {own} geese, but the goal and range below are the settings’.")
        return " ".join([*said, f"The published rule would give {whole(self.published_quota)}."])


def described(adopted: RuleInForce, inputs: Inputs, fitted: FittedModel, quota: int) -> AdoptedRule:
    published = advised_quota(inputs.settings, fitted.dynamics, fitted.state(), fitted.thaw_days)
    first, seasons = inputs.year - adopted.year_of_cycle, adopted.procedure.constraints.cycle
    cap = adopted.procedure.constraints.cap
    response, usual = adopted.procedure.response, inputs.settings.objective
    bag = round(float(response.mean_bag(quota))) if response else quota
    is_short, own = round(bag, -2) < round(quota, -2), _range(inputs, adopted)
    return AdoptedRule(
        adopted.id,
        adopted.procedure.name,
        round(float(published)),
        round(adopted.past[0]) if adopted.past else None,
        inputs.year - len(adopted.past) if adopted.past else None,
        (first, first + seasons - 1) if seasons > 1 else None,
        adopted.year_of_cycle > 0 and quota != round(adopted.past[0]),
        bag if is_short else None,
        round(fitted.forecast(bag).quantile(0.5)) if is_short else None,
        None if own == (usual.goal - usual.width, usual.goal + usual.width) else own,
        bool(cap and adopted.past and abs(quota - adopted.past[-1]) >= cap),
    )


def _range(inputs: Inputs, adopted: RuleInForce) -> tuple[int, int]:
    objective = adopted.procedure.objective or inputs.settings.objective
    return objective.goal - objective.width, objective.goal + objective.width


def about_the_rule(inputs: Inputs, adopted: RuleInForce | None, reach: str) -> Iterator[Caution]:
    """Yield the cautions on the choice of rule and what it rests on. `reach` is `out_of_reach`."""
    rule, year = inputs.settings.rule, inputs.year
    if reach:
        yield caution("out-of-reach", reach, [year])
    if adopted is None:
        if year < (rule.from_year or 0):
            yield caution(
                "settings",
                f"The advice follows the published rule, because {inputs.settings_name} adopts "
                f"{rule.option!r} only from {rule.from_year}.",
            )
        return
    procedure = adopted.procedure
    if procedure.note:
        yield caution("settings", f"On the rule “{procedure.name}”: {procedure.note}")
    if procedure.response:
        limit = bag_limit(inputs.table, inputs.settings.simulation.changed(procedure.conditions))
        yield caution("settings", f"The rule rests on the hunters’ limit. {limit.in_words()}")
    yield from odd_quotas(inputs.table, "issued-quota")
    if adopted.past:
        yield from _leap(inputs, year - len(adopted.past))


def out_of_reach(
    inputs: Inputs, adopted: RuleInForce | None, population: float, total: float, predicted: float
) -> str:
    """Say so if the quota `total` takes `population` to a median outside the rule's range."""
    if adopted:
        low, high = _range(inputs, adopted)
        if predicted <= high and (predicted >= low or not total):
            return ""
        side = f"under {whole(low)}" if predicted < low else f"above {whole(high)}"
        said = f"The quota of the rule “{adopted.procedure.name}” would leave the population {side}"
        if predicted > high and _holds_back(inputs, adopted, total):
            said += ", though the rule allows a larger one: its objective gains more by waiting"
        return f"{said}."
    settings = inputs.settings
    too_many = settings.objective.goal + settings.objective.width
    if predicted <= too_many:
        return ""
    if total < settings.quotas.maximum:
        return (
            f"The quota for {inputs.year} leaves the population above {whole(too_many)}, though "
            "the settings allow a larger one: the objective gains more by waiting a year."
        )
    effect = f"does not bring the population under {whole(too_many)} in one year"
    if predicted > population:
        effect = "does not stop the population from growing"
    return f"The largest quota in the settings, {whole(total)}, {effect}."


def _holds_back(inputs: Inputs, adopted: RuleInForce, total: float) -> bool:
    """Say whether the rule's objective chose `total` over a larger quota that would be shot."""
    procedure = adopted.procedure
    if procedure.objective is None or procedure.response or adopted.year_of_cycle:
        return False
    if procedure.constraints.cap and total > adopted.past[-1]:
        return False
    return total < float(procedure.definition.get("quota_maximum", inputs.settings.quotas.maximum))


def _leap(inputs: Inputs, year: int) -> Iterator[Caution]:
    issued = {y: quota for y, quota in inputs.table.given(QUOTA).items() if quota and y <= year}
    if year in issued and len(issued) > 1:
        *_, (earlier, before), (_, last) = issued.items()
        if not 1 / _LEAP < last / before < _LEAP:
            text = (
                f"The advice starts from the quota issued for {year} ({whole(last)}), which is far "
                f"from that for {earlier} ({whole(before)}). Check it."
            )
            yield caution("issued-quota", text, [year])
