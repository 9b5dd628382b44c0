"""Truths that could be real and that no strategy expects, and how the options fare under them."""

from dataclasses import dataclass, replace

from pinkfoot.core.formatting import whole
from pinkfoot.mse.results import USUAL, Option, Scenario
from pinkfoot.mse.settings import NO_LIMIT, Conditions
from pinkfoot.mse.study import Study, TrialInputs
from pinkfoot.mse.trial import AS_SET, ManagementProcedure

# The built-in options that are tried under every truth. So are the user's, and the adopted one.
TRIED = {
    *("current", "knows-limits", "knows-limits-steady", "onto-goal", "constant-rate"),
    *("penalty-moderate", "cap-middle", "cycle-3", "cycle-3-closure", "cycle-3-revision"),
}
HIGH_COUNTS = "counts-high"


@dataclass(frozen=True)
class _Truth:
    name: str
    conditions: Conditions


def _truths(case: TrialInputs) -> dict[str, _Truth]:
    """All sizes are assumptions, but for the crowding of Johnson et al. (2014)."""
    limit = case.settings.simulation.bag_limit or NO_LIMIT
    fewer = max(100, round(limit * 0.75 / 100) * 100)
    truths = {
        "no-limit": _Truth("No bag limit", Conditions(bag_limit=NO_LIMIT)),
        "lower-limit": _Truth(f"Limit of {whole(fewer)}", Conditions(bag_limit=fewer)),
        HIGH_COUNTS: _Truth("Counts 20% high", Conditions(count_bias=1.2)),
        "counts-low": _Truth("Counts 20% low", Conditions(count_bias=0.8)),
        "counts-drift": _Truth("Counts drift up", Conditions(count_drift=0.01)),
        "recent-mays": _Truth("Recent Mays", Conditions(recent_mays=True)),
        "warming": _Truth(
            "Warming further", Conditions(recent_mays=bool(case.recent_mays), warming=2)
        ),
        "crowding": _Truth("Crowding", Conditions(crowding=0.14)),
        "die-off": _Truth("Rare die-offs", Conditions(die_off=0.3)),
    }
    if limit == NO_LIMIT:
        del truths["lower-limit"]
    if not case.recent_mays:
        del truths["recent-mays"]
    assumed = case.settings.simulation
    others = {key: t for key, t in truths.items() if assumed.changed(t.conditions) != assumed}
    return {USUAL: _Truth("As assumed", AS_SET), **others}


def scenarios(case: TrialInputs) -> tuple[Scenario, ...]:
    return tuple(
        Scenario(key, truth.name, truth.conditions.model_dump(exclude_none=True))
        for key, truth in _truths(case).items()
    )


def conditions_of(case: TrialInputs, key: str) -> Conditions | None:
    truth = _truths(case).get(key)
    return truth.conditions if truth else None


def stressed(study: Study, procedure: ManagementProcedure, option: Option) -> Option:
    """Return the option with its measures under every truth."""
    is_plain = procedure.conditions == AS_SET and not procedure.extra_thaw_days
    by_truth = {
        key: option.measures
        if key == USUAL and is_plain
        else study.small_trial.under(procedure, truth.conditions)
        for key, truth in _truths(study.case).items()
    }
    return replace(option, by_truth=by_truth)
