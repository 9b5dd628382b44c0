"""The advice: by the user's rule, by the largest take within a risk limit, or by `solve`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.formatting import percent
from pinkfoot.populations.description import Action, AdviceMethod, Description
from pinkfoot.populations.projection import Projector
from pinkfoot.populations.table import YearlyTable
from pinkfoot.sampling.allowances import error_of_mean

_TIE = 2  # standard errors


@dataclass(frozen=True)
class ChosenAction:
    """The advised action, and how many Monte Carlo errors each other one is from being chosen."""

    action: Action
    distances: Mapping[Action, float] = field(default_factory=dict)
    meets_limit: bool | None = None
    cautions: tuple[Caution, ...] = ()

    def within(self, standard_errors: float = _TIE) -> list[Action]:
        """Return the other actions that another seed could give."""
        return [
            a for a, far in self.distances.items() if far <= standard_errors and a != self.action
        ]


def by_rule(runs: Projector, table: YearlyTable) -> ChosenAction:
    columns = {name: each[None] for name, each in table.up_to(runs.year).items()}
    action = runs.description.actions.find(runs.rule(columns, runs.last_action(table))[0].item())
    assert action is not None
    return ChosenAction(action)


def by_risk(description: Description, held: Mapping[Action, Floats], draws: int) -> ChosenAction:
    """Choose from each action's abundance [year, run] in the years that it is `held` for."""
    advice, actions = description.advice, [*held]
    assert advice and advice.risk
    if description.actions.are_named:
        actions.sort(key=lambda action: -held[action][-1].mean())  # the lightest first
    lows = [
        held[action].min(axis=0) if advice.every_year else held[action][-1] for action in actions
    ]
    under = np.array(lows) < description.goal
    excess = under.mean(axis=1) - advice.risk
    best = max(np.flatnonzero(excess <= 0), default=0)
    error = max(error_of_mean(under[np.abs(excess).argmin()], draws), 1e-9)
    # An action is chosen if it is within the limit and no heavier one is.
    misses = [max(each * bool(n), -excess[n + 1 :].min(initial=1)) for n, each in enumerate(excess)]
    distances = {action: miss / error for action, miss in zip(actions, misses, strict=True)}
    cautions = []
    if excess[best] > 0:
        text = (
            f"No action keeps the risk within {percent(advice.risk)}, so the lightest is advised."
        )
        cautions.append(caution("out-of-reach", text))
    elif best == len(actions) - 1 and not description.actions.are_named:
        text = "The advice is the largest action on the list. A larger may be within the limit too."
        cautions.append(caution("settings", text))
    return ChosenAction(actions[best], distances, bool(excess[best] <= 0), tuple(cautions))


def by_solving(runs: Projector, advice: AdviceMethod, draws: int) -> ChosenAction:
    # Imported here, since the solver's libraries take a second to load.
    from pinkfoot.populations.optimisation import action_values

    values, solved_draws, cautions = action_values(runs, advice)
    actions, best = runs.description.actions.values, values.mean(axis=1).argmax()
    distances = {}
    for action, losses in zip(actions, values[best] - values, strict=True):
        error = np.hypot(error_of_mean(losses, draws), losses.std() / np.sqrt(solved_draws))
        distances[action] = losses.mean() / max(error, 1e-12)
    return ChosenAction(actions[best], distances, cautions=tuple(cautions))
