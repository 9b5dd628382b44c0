"""The advice: by the user's rule, by the largest take within a risk limit, or by `solve`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.formatting import listing
from pinkfoot.populations.description import Action, AdviceMethod, Description
from pinkfoot.populations.projection import PAST, Projector
from pinkfoot.populations.table import YearlyTable, bridged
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
    actions, columns = runs.description.actions, table.up_to(runs.year)

    def action_for(known: Mapping[str, Floats]) -> Action:
        one_run = {name: each[None] for name, each in known.items()}
        given = runs.rule(one_run, runs.last_action(table))[0].item()
        found = actions.find(given if actions.are_named else _rounded(given))
        assert found is not None
        return found

    action, cautions = action_for(columns), []
    histories = [name for name in columns if PAST + name in runs.functions.names["rule"]]
    whole = {name: bridged(columns[name]).copy() for name in histories}
    for name, each in whole.items():
        each[len(each) - runs.description.columns[name].known_after :] = np.nan  # not yet due
    if (filled := action_for(columns | whole)) != action:
        text = (
            f"The advice depends on how the rule treats the gaps in {listing(histories)}. With "
            f"values like their neighbours', it would be {actions.in_words(filled)}."
        )
        cautions.append(caution("stand-in", text))
    return ChosenAction(action, cautions=tuple(cautions))


def _rounded(amount: float) -> float:
    """Keep four digits, or all that are whole."""
    return round(amount) if abs(amount) > 999 else float(f"{amount:.4g}")


def by_risk(description: Description, held: Mapping[Action, Floats], draws: int) -> ChosenAction:
    """Choose from each action's abundance [year, run] in the years that it is `held` for."""
    advice, actions = description.advice, [*held]
    assert advice and advice.risk
    if description.actions.are_named:
        actions.sort(key=lambda action: -held[action][-1].mean())  # the lightest first
    elif held[actions[-1]][-1].mean() > held[actions[0]][-1].mean():
        actions.reverse()  # as for a number of closed days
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
    cautions = [*_at_the_end(description, actions[best])] if best == len(actions) - 1 else []
    if excess[best] > 0:
        text = f"No action keeps the risk within {100 * advice.risk:g}%, not even that advised."
        cautions = [caution("out-of-reach", text)]
    return ChosenAction(actions[best], distances, bool(excess[best] <= 0), tuple(cautions))


def _at_the_end(description: Description, advised: Action) -> Iterator[Caution]:
    if not description.actions.are_named and advised == description.actions.values[-1]:
        yield caution("settings", "The advice is the largest action listed. A larger might do too.")


def by_solving(runs: Projector, advice: AdviceMethod, posterior: Projector) -> ChosenAction:
    # Imported here, since the solver's libraries take a second to load.
    from pinkfoot.populations.optimisation import action_values

    values, cautions = action_values(runs, advice, posterior)
    actions, best = runs.description.actions.values, values.mean(axis=(0, 2)).argmax()
    distances = {}
    for number, action in enumerate(actions):
        losses = values[:, best] - values[:, number]
        of_solving = losses.mean(axis=1).std(ddof=1) / np.sqrt(len(losses))
        error = np.hypot(error_of_mean(losses.mean(axis=0), posterior.runs), of_solving)
        distances[action] = losses.mean() / max(error, 1e-12)
    cautions += _at_the_end(runs.description, actions[best])
    return ChosenAction(actions[best], distances, cautions=tuple(cautions))
