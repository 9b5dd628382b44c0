"""What the page says of a rule for the quota."""

from typing import Any

from pinkfoot.assessment.decision_rule import RuleInForce
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.formatting import listing, whole

_OPTIMAL = "sets the quota that serves the objective best in the long run"
_BY_ID = {
    "onto-goal": "sets the quota that brings next year’s population nearest the goal",
    "constant-rate": "takes the same share of the population every year",
    "constant-quota": "sets the same quota every year, whatever the count",
    "most-harvest": "seeks the largest harvest that keeps the population near the goal",
    "least-harvest": "seeks the smallest harvest that keeps the population near the goal",
    "three-stage": f"{_OPTIMAL}, if geese first breed in their third year",
}
# By a key of [[options]], or by the kind of emergency.
_CLAUSES = {
    "goal": "aims at {:,} geese",
    "width": "accepts {:,} to either side of the goal",
    "objective": "uses the objective of {}",
    "quota_maximum": "goes up to {:,}",
    "quota_step": "moves in steps of {:,}",
    "cap": "changes it by at most {:,} at a time",
    "penalty": "counts a large change as a cost",
    "cycle": "holds it for {} years",
    "closure": "closes a season that would end below the range",
    "revision": "resets it if the population would leave the range",
    "extra_thaw_days": "plans for warmer Mays",
    "knows_limits": "allows for an uncertain count and a bag short of the quota",
}


def about_rule(inputs: Inputs, rule: RuleInForce) -> dict[str, Any]:
    """Return a rule's name, its sentence, the bag that it expects, and its quota's limits."""
    procedure, keys = rule.procedure, rule.procedure.definition
    named = {str(value) if key == "emergency" else key: value for key, value in keys.items()}
    clauses = [text.format(named[key]) for key, text in _CLAUSES.items() if key in named]
    but = f", but {listing(clauses)}" if clauses else ""
    about, limits = f"This rule {_BY_ID.get(rule.id, _OPTIMAL)}{but}.", {}
    if rule.past:
        last, cap = rule.past[0], procedure.constraints.cap
        about += f" It starts from the {whole(last)} issued for {inputs.year - len(rule.past)}."
        ends = {"cut": last - cap, "rise": last + cap} if cap else {}
        limits = {round(quota): f"its largest allowed {end}" for end, quota in ends.items()}
    limits[int(keys.get("quota_maximum", inputs.settings.quotas.maximum))] = "at its ceiling"
    hunt = "short" if procedure.response else "met"
    return {"id": rule.id, "name": procedure.name, "about": about, "hunt": hunt, "limits": limits}
