"""One year's assessment of a population: the fit, the forecast, the risks and the advice."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.formatting import listing, percent
from pinkfoot.populations.choice import ChosenAction, by_risk, by_rule, by_solving
from pinkfoot.populations.description import Action
from pinkfoot.populations.functions import PYTHON
from pinkfoot.populations.inputs import YearInputs
from pinkfoot.populations.projection import Projector
from pinkfoot.populations.step_check import StepCheck, check_step
from pinkfoot.sampling.chains import Tuning
from pinkfoot.sampling.posterior import LENIENT, STRICT, Fit, Gate

RUNS = 12_000  # at least, so that the projection adds little to the fit's Monte Carlo error
_MOST_SHOWN, _OUTLOOK_YEARS = 7, 5
_FAR_FROM_COUNTS = 1.5  # times

Record = dict[str, Any]


class PopulationAssessment:
    """An assessment, whose parts are computed when asked for. A replay has a `short` fit."""

    def __init__(self, inputs: YearInputs, short: bool = False) -> None:
        self.inputs, self.description, self.year = inputs, inputs.description, inputs.year
        self._short = short
        self.lag = self.description.actions.lag
        self.horizon = self.lag + self.description.actions.years  # of the risks
        self.outlook_years = max(self.horizon, _OUTLOOK_YEARS)

    @cached_property
    def fit(self) -> Fit | None:
        """The Stan fit, unless draws were supplied."""
        if (inputs := self.inputs).draws:
            return None
        tuning = Tuning(draws=self.description.fit.iterations, scaled=True)
        gate = replace(self._gate(STRICT), fallback=self._gate(LENIENT))
        if self._short:
            tuning = replace(tuning, draws=tuning.draws // 2, from_pilot=True)
            gate = replace(self._gate(LENIENT), attempts=STRICT.attempts)
        return inputs.stan.fit(inputs.engine, inputs.seed, inputs.needed, tuning, gate)

    def _gate(self, gate: Gate) -> Gate:
        return replace(gate, max_divergent=self.description.fit.divergences)

    @cached_property
    def posterior(self) -> Projector:
        """One run for each draw."""
        return self.inputs.projector(dict(self.fit.draws) if self.fit else self.inputs.supplied[0])

    @cached_property
    def runs(self) -> Projector:
        """Several neighbouring runs for each draw, which keep only today's state."""
        draws = self.posterior.runs
        today = replace(
            self.posterior, states={n: v[:, -1:] for n, v in self.posterior.states.items()}
        )
        return today.of_runs(np.repeat(np.arange(draws), math.ceil(RUNS / draws)))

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
        return self.runs.path(action, self.horizon)[self.lag + 1 :]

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
            return by_solving(self.runs, advice, draws)
        held = {action: self.held(action) for action in self.description.actions.values}
        return by_risk(self.description, held, draws)

    @property
    def next_action(self) -> Action:
        """The action before the next count: as decided, else as advised, else as last year."""
        if self.lag:
            return self.inputs.decided[self.year]
        last = self.choice.action if self.choice else self.runs.last_action(self.inputs.table)
        return self.description.actions.values[0] if last is None else last

    def forecast(self, action: Action) -> Record:
        """Return next year's abundance, after this year's `action`."""
        runs = replace(self.runs, decided=[action])
        return self.summary(self.year + 1, runs.path(action, 1)[1]) | {"action": action}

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
        table = self.inputs.table
        taken = table.given(self.description.actions.column)
        return check_step(self.posterior, {year - table.years[0]: a for year, a in taken.items()})

    @cached_property
    def cautions(self) -> tuple[Caution, ...]:
        of_advice = self.choice.cautions if self.choice else ()
        return (*self.about_the_model(), *of_advice, *self.inputs.cautions())

    def about_the_model(self) -> Iterator[Caution]:
        if (check := self.step_check).verdict == "disagrees":
            side = f"{percent(abs(check.bias), 1)} {'more' if check.bias > 0 else 'fewer'}"
            gives = f"{side if check.fault == 'bias' else f'{check.fault} in'} {check.variable}"
            yield caution(
                "own-program",
                f"Do not rely on the forecast: step in {PYTHON} disagrees with the fitted model. "
                f"Run from past years, it gives {gives}.",
            )
        if faults := self.fit and self.fit.diagnostics.faults(self._gate(STRICT)):
            cure = "Raise iterations under [fit] before you issue the report."
            yield caution("draws", f"The fit is rough: {listing(faults)}. {cure}")
        counts = self.inputs.table.given(self.description.count)
        pairs = [
            (float(counts[e["year"]]), e["median"]) for e in self.estimates if e["year"] in counts
        ]
        counted, fitted = np.sum(pairs or [(1, 1)], axis=0)
        if not counted / _FAR_FROM_COUNTS <= fitted <= counted * _FAR_FROM_COUNTS:
            yield caution(
                "own-program",
                f"The estimates are {fitted / (counted or np.nan):.2g} times the counts, so they "
                f"may not be in {self.description.unit}. Check abundance in {PYTHON}.",
            )
        if any(self.held(action).min() < 0 for action in self.shown):
            yield caution(
                "own-program", f"In some runs, step in {PYTHON} gives fewer than 0 animals."
            )
