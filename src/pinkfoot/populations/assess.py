"""One year's assessment of a population: the fit, the forecast, the risks and the advice."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.populations.choice import ChosenAction, by_risk, by_rule, by_solving
from pinkfoot.populations.description import Action
from pinkfoot.populations.inputs import YearInputs
from pinkfoot.populations.projection import Projector
from pinkfoot.populations.step_check import StepCheck, check_step
from pinkfoot.sampling.chains import Tuning
from pinkfoot.sampling.posterior import LENIENT, STRICT, Fit, Gate

RUNS = 12_000  # at least, so that the projection adds little to the fit's Monte Carlo error
_MOST_SHOWN, _OUTLOOK_YEARS = 7, 5

Record = dict[str, Any]


class PopulationAssessment:
    """An assessment, whose parts are computed when asked for. A replay has a `short` fit."""

    def __init__(self, inputs: YearInputs, short: bool = False) -> None:
        self.inputs, self.description, self.year = inputs, inputs.description, inputs.year
        self._short, self._held = short, dict[Action, Floats]()
        self.lag = self.description.actions.lag
        self.horizon = self.lag + self.description.actions.years  # of the risks
        self.outlook_years = max(self.horizon, self.lag + _OUTLOOK_YEARS)

    @cached_property
    def fit(self) -> Fit | None:
        """The Stan fit, unless draws were supplied."""
        if (inputs := self.inputs).draws:
            return None
        tuning = Tuning(draws=self.description.fit.iterations, scaled=True)
        gate = replace(self.gate(STRICT), fallback=self.gate(LENIENT))
        if self._short:
            tuning = replace(tuning, draws=tuning.draws // 2, from_pilot=True)
            gate = replace(self.gate(LENIENT), attempts=STRICT.attempts)
        return inputs.stan.fit(inputs.engine, inputs.seed, inputs.needed, tuning, gate)

    def gate(self, gate: Gate) -> Gate:
        return replace(gate, max_divergent=self.description.fit.divergences)

    @cached_property
    def posterior(self) -> Projector:
        """One run for each draw."""
        return self.inputs.projector(dict(self.fit.draws) if self.fit else self.inputs.supplied[0])

    @cached_property
    def runs(self) -> Projector:
        """Several neighbouring runs for each draw, which keep only the latest states."""
        draws, columns = self.posterior.runs, self.description.columns.values()
        latest = max(1, *(each.known_after for each in columns))
        states = {name: each[:, -latest:] for name, each in self.posterior.states.items()}
        rows = np.repeat(np.arange(draws), math.ceil(RUNS / draws))
        return replace(self.posterior, states=states).of_runs(rows)

    def summary(self, year: int, abundance: Floats) -> Record:
        """Return a year's median and interval, and its chance of being under the goal."""
        tail = (1 - self.description.interval) / 2
        median, lower, upper = np.quantile(abundance, (0.5, tail, 1 - tail)).tolist()
        below = float(np.mean(abundance < self.description.goal))
        return {"year": year, "median": median, "lower": lower, "upper": upper, "below": below}

    @cached_property
    def estimates(self) -> list[Record]:
        years, fitted = range(self.inputs.table.years[0], self.year + 1), self.posterior
        return [self.summary(y, fitted.abundance(fitted.state(row))) for row, y in enumerate(years)]

    def held(self, action: Action) -> Floats:
        """Return the abundance [year, run] after each of the years that an action is held for."""
        if action not in self._held:
            self._held[action] = self.runs.path(action, self.horizon)[self.lag + 1 :]
        return self._held[action]

    def risk(self, action: Action) -> Record:
        held = self.held(action)
        ever = float(np.mean(held.min(axis=0) < self.description.goal))
        return {
            "action": action,
            **self.summary(self.year + self.horizon, held[-1]),
            "ever_below": ever,
        }

    @cached_property
    def choice(self) -> ChosenAction | None:
        advice, draws = self.description.advice, self.posterior.runs
        if not advice:
            return None
        if advice.method == "rule":
            return by_rule(self.runs, self.inputs.table)
        if advice.method == "solve":
            return by_solving(self.runs, advice, self.posterior)
        held = {action: self.held(action) for action in self.description.actions.values}
        return by_risk(self.description, held, draws)

    @property
    def next_action(self) -> Action:
        """The action before the next count. It is that advised, unless it was decided earlier."""
        if self.choice and not self.lag:
            return self.choice.action
        return self.inputs.action_in(self.year)

    def forecast(self, action: Action, recorded: Mapping[str, float] | None = None) -> Record:
        """Return next year's abundance, after this year's `action`."""
        after = self.runs.step(self.runs.state(), action, 0, recorded)[0]
        return self.summary(self.year + 1, self.runs.abundance(after)) | {"action": action}

    @property
    def advised(self) -> Action | None:
        return self.choice.action if self.choice else None

    def shown_with(self, advised: Action | None) -> list[Action]:
        """Return the actions in the table of risks, among them the `advised` one."""
        actions = self.description.actions
        every = 1 if actions.are_named else math.ceil((len(actions.values) - 1) / (_MOST_SHOWN - 1))
        shown = actions.shown or actions.values[:: max(every, 1)]
        return actions.in_order([*shown, *([] if advised is None else [advised])])

    @property
    def shown(self) -> list[Action]:
        return self.shown_with(self.advised)

    @cached_property
    def under_rule(self) -> tuple[Floats, np.ndarray[Any, Any]] | None:
        """The abundance and the action [year, run] if the rule is applied each year."""
        if not (self.description.method == "rule" and self.inputs.functions.has("observe")):
            return None
        abundance, actions = zip(
            *self.runs.under_rule(self.inputs.table, self.outlook_years), strict=True
        )
        return np.array(abundance), np.array(actions)

    @cached_property
    def step_check(self) -> StepCheck:
        return check_step(self.posterior, self.inputs.table)
