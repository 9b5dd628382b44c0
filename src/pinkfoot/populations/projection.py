"""Run the population forward from the posterior. A run keeps one draw's parameters throughout."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing
from pinkfoot.populations.description import Action, Description
from pinkfoot.populations.functions import Array, Arrays, ModelFunctions, RunGenerator
from pinkfoot.populations.table import YearlyTable

PAST, NEXT = "past_", "next_"
_OBSERVING = 1000  # keeps the random numbers of `observe` apart from those of `step`


@dataclass(frozen=True)
class Projector:
    """The runs from `year` on, in which the `decided` actions come first.

    `states` are shaped (run, year, ...) and `parameters` (run, ...). Every action meets the same
    random numbers, so that chance does not blur their differences.
    """

    description: Description
    functions: ModelFunctions
    states: Arrays
    parameters: Arrays
    year: int
    decided: Sequence[Action]
    seed: int

    @property
    def runs(self) -> int:
        return len(next(iter(self.states.values())))

    def of_runs(self, rows: Integers) -> "Projector":
        """Return a projector of these runs, which may repeat."""
        states, parameters = (
            {n: v[rows] for n, v in d.items()} for d in (self.states, self.parameters)
        )
        return replace(self, states=states, parameters=parameters)

    def state(self, row: int = -1) -> Arrays:
        return {name: each[:, row] for name, each in self.states.items()}

    def _arguments(
        self, state: Arrays, stream: int, action: Action | Array | None = None
    ) -> dict[str, Any]:
        given: dict[str, Any] = {**self.parameters, **state}
        given["rng"] = RunGenerator([self.seed, stream], self.runs)
        if (actions := self.description.actions).are_named and action is not None:
            numbers = np.argmax(np.reshape(action, (-1, 1)) == np.array(actions.values), axis=1)
            given["action_number"] = np.broadcast_to(numbers, self.runs)
        if action is not None:
            given["action"] = np.full(self.runs, action, dtype=None if actions.are_named else float)
        return given

    def step(self, state: Arrays, action: Action | Array, stream: int) -> tuple[Arrays, Arrays]:
        """Return the state a year on, and whatever else `step` gives."""
        found = self.functions.named("step", self._arguments(state, stream, action), self.states)
        after = {
            n: self.functions.numbers("step", found.pop(n), state[n].shape, n) for n in self.states
        }
        return after, found

    def reward(self, state: Arrays, action: Action, stream: int) -> tuple[Arrays, Floats]:
        """Return the state a year on, and the year's reward."""
        after, more = self.step(state, action, stream)
        given = self._arguments(state, stream, action) | more
        given |= {NEXT + name: each for name, each in after.items()}
        return after, self.functions.numbers(
            "reward", self.functions.call("reward", given), (self.runs,)
        )

    def abundance(self, state: Arrays) -> Floats:
        """Return the number that the goal is about. By default it is the sum of the state."""
        if not self.functions.has("abundance"):
            return np.asarray(sum(v.reshape(self.runs, -1).sum(axis=1) for v in state.values()))
        found = self.functions.call("abundance", self.parameters | state)
        return self.functions.numbers("abundance", found, (self.runs,))

    @cached_property
    def until_action(self) -> list[Arrays]:
        """Each year's state, from today's to that at which the new action is taken."""
        states = [self.state()]
        for ahead, action in enumerate(self.decided):
            states.append(self.step(states[-1], action, ahead)[0])
        return states

    def path(self, action: Action, years: int) -> Floats:
        """Return the abundance [year, run] from today, with `action` held once it takes effect."""
        found, state = [*map(self.abundance, self.until_action)], self.until_action[-1]
        for ahead in range(len(self.decided), years):
            state = self.step(state, action, ahead)[0]
            found.append(self.abundance(state))
        return np.array(found[: years + 1])

    def rule(self, columns: Mapping[str, Floats], last_action: Action | Array | None) -> Array:
        """Return the rule's action in each run, from the `columns` [run, year] known so far."""
        runs, actions = len(next(iter(columns.values()))), self.description.actions
        given: dict[str, Any] = {"last_action": np.full(runs, last_action)}
        for name, past in columns.items():
            latest = past.shape[1] - 1 - np.isfinite(past[:, ::-1]).argmax(axis=1)
            given |= {name: past[np.arange(runs), latest], PAST + name: past}
        found = self.functions.call("rule", given)
        if not actions.are_named:
            found = self.functions.numbers("rule", found, (runs,))
        distinct = np.unique(np.asarray(found, dtype=str if actions.are_named else float)).tolist()
        wrong = [each for each in distinct if actions.find(each) != each]
        if wrong or np.shape(found) not in ((), (runs,)):
            wanted = listing(actions.values) if actions.are_named else "amounts"
            place, gives = (
                self.functions.place("rule"),
                repr(wrong[0]) if wrong else "a wrong shape",
            )
            raise InputError(f"{place} returns {gives}, but the actions are {wanted}.")
        return np.broadcast_to(found, runs)

    def under_rule(self, table: YearlyTable, years: int) -> Iterator[tuple[Floats, Array]]:
        """Yield each year's abundance and action, when the rule is applied to what is observed."""
        used = [
            n for n in self.description.observed if {n, PAST + n} & {*self.functions.names["rule"]}
        ]
        seen = {n: np.tile(each, (self.runs, 1)) for n, each in table.up_to(self.year).items()}
        queue: list[Any] = [*self.decided]
        last: Action | Array | None = self.last_action(table)
        state = self.state()
        for ahead in range(years + 1):
            if ahead:
                new = self.functions.named(
                    "observe", self._arguments(state, _OBSERVING + ahead), used
                )
                for name in used:
                    column = self.functions.numbers("observe", new[name], (self.runs,), name)
                    seen[name] = np.column_stack([seen[name], column])
            known = dict(seen)
            for name in used:
                if (late := self.description.columns[name].known_after) > 0:
                    known[name] = np.column_stack(
                        [seen[name][:, :-late], seen[name][:, -late:] * np.nan]
                    )
            queue.append(last := self.rule(known, last))
            yield self.abundance(state), np.broadcast_to(queue[ahead], self.runs)
            state = self.step(state, queue[ahead], ahead)[0]

    def last_action(self, table: YearlyTable) -> Action | None:
        """Return the action before the one that is being chosen, or the latest known."""
        earlier = [
            v for y, v in table.given(self.description.actions.column).items() if y < self.year
        ]
        return next(reversed([*earlier, *self.decided]), self.description.actions.assumed)
