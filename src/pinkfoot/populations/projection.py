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
from pinkfoot.populations.functions import Array, Arrays, ModelFunctions
from pinkfoot.populations.table import YearlyTable

PAST, NEXT = "past_", "next_"
Recorded = tuple[Action, Mapping[str, float]]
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
    recorded: Mapping[str, float]  # the columns that `step` gets this year
    seed: int

    @property
    def runs(self) -> int:
        return len(next(iter(self.states.values())))

    @property
    def years(self) -> int:
        return int(next(iter(self.states.values())).shape[1])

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
        given["rng"] = [self.seed, stream], self.runs
        if (actions := self.description.actions).are_named and action is not None:
            numbers = np.argmax(np.reshape(action, (-1, 1)) == np.array(actions.values), axis=1)
            given["action_number"] = np.broadcast_to(numbers, self.runs)
        if action is not None:
            given["action"] = np.full(self.runs, action, dtype=None if actions.are_named else float)
        return given

    @property
    def step_columns(self) -> list[str]:
        """The columns that `step` names. They are NaN in a year that has not been recorded."""
        named = self.functions.names["step"]
        return [
            n
            for n in self.description.observed
            if n in named and n not in self.parameters | self.states
        ]

    def step(
        self,
        state: Arrays,
        action: Action | Array,
        stream: int,
        recorded: Mapping[str, float] | None = None,
    ) -> tuple[Arrays, Arrays]:
        """Return the state a year on, and whatever else `step` gives. Stream 0 is this year's."""
        given = self._arguments(state, stream, action)
        recorded = self.recorded if recorded is None and stream == 0 else recorded
        given |= {n: np.full(self.runs, (recorded or {}).get(n, np.nan)) for n in self.step_columns}
        found = self.functions.named("step", given, self.states)
        after = {
            n: self.functions.numbers("step", found.pop(n), state[n].shape, n) for n in self.states
        }
        return after, found

    def on_record(self, table: YearlyTable, year: int) -> Recorded | None:
        """Return a past year's action and `step_columns`, if the table has them.

        Without a column of actions, they must make the action irrelevant.
        """
        actions, row = self.description.actions, year - table.years[0]
        seen = {name: float(table.columns[name][row]) for name in self.step_columns}
        if actions.column:
            taken = table.given(actions.column).get(year)
            return None if taken is None else (taken, seen)
        if not (seen and np.isfinite([*seen.values()]).all()):
            return None
        ends = actions.values[0], actions.values[-1]
        first, last = (self.step(self.state(row), action, row, seen)[0] for action in ends)
        return (ends[0], seen) if all((first[n] == last[n]).all() for n in first) else None

    def reward(self, state: Arrays, action: Action, stream: int) -> tuple[Arrays, Floats]:
        """Return the state a year on, and the year's reward."""
        after, more = self.step(state, action, stream, {})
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

    @property
    def rule_columns(self) -> list[str]:
        named = {name.removeprefix(PAST) for name in self.functions.names.get("rule", ())}
        return [name for name in self.description.observed if name in named or PAST + name in named]

    def observe(self, state: Arrays, ahead: int) -> Arrays:
        """Return the rule's columns as they would be observed, so many years from today."""
        names = self.rule_columns
        found = self.functions.named("observe", self._arguments(state, _OBSERVING + ahead), names)
        return {n: self.functions.numbers("observe", found[n], (self.runs,), n) for n in names}

    def under_rule(self, table: YearlyTable, years: int) -> Iterator[tuple[Floats, Array]]:
        """Yield each year's abundance and action, when the rule is applied to what is observed."""
        late = {name: self.description.columns[name].known_after for name in self.rule_columns}
        seen = {n: np.tile(each, (self.runs, 1)) for n, each in table.up_to(self.year).items()}
        # The latest years have been observed too, though the values are yet to be known.
        for back in range(min(max(late.values(), default=0), self.years) if years else 0):
            new = self.observe(self.state(-1 - back), -back)
            for name in (name for name in late if back < late[name]):
                seen[name][:, -1 - back] = new[name]
        queue: list[Any] = [*self.decided]
        last: Action | Array | None = self.last_action(table)
        state = self.state()
        for ahead in range(years + 1):
            if ahead:
                new = self.observe(state, ahead)
                seen |= {name: np.column_stack([seen[name], new[name]]) for name in new}
            known = dict(seen)
            for name in (name for name in late if late[name]):
                known[name] = seen[name].copy()
                known[name][:, -late[name] :] = np.nan
            queue.append(last := self.rule(known, last))
            yield self.abundance(state), np.broadcast_to(queue[ahead], self.runs)
            state = self.step(state, queue[ahead], ahead)[0]

    def last_action(self, table: YearlyTable) -> Action | None:
        """Return the action before the one that is being chosen, or the latest known."""
        earlier = [
            v for y, v in table.given(self.description.actions.column).items() if y < self.year
        ]
        return next(reversed([*earlier, *self.decided]), self.description.actions.assumed)
