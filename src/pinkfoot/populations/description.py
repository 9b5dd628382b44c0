"""What population.toml says: the population, its table, the actions and the goal."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import compound, decimal, trimmed, whole
from pinkfoot.core.names import not_among
from pinkfoot.core.toml_files import line_of, parsed, validated
from pinkfoot.issuing.layout import is_safe
from pinkfoot.sampling.chains import LARGEST_SEED

FORMAT = 1
MOST_ACTIONS, MOST_SOLVED_STATES = 201, 3

Action = float | str
Text = Annotated[str, Field(min_length=1, max_length=200)]
Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]
Share = Annotated[float, Field(gt=0, lt=1)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


def _spelt_out(given: Any) -> Any:
    """Return the numbers that { from = 0, to = 60, by = 5 } stands for."""
    if not isinstance(given, dict):
        return given
    first, last, by = (given.get(key) for key in ("from", "to", "by"))
    if len(given) != 3 or not all(isinstance(each, int | float) for each in (first, last, by)):
        raise ValueError("write a list, or a range such as { from = 0, to = 60, by = 5 }")
    steps = (given["to"] - given["from"]) / (given["by"] or math.nan)
    if not 0 <= steps < MOST_ACTIONS:
        raise ValueError(f"a range must have from 1 to {MOST_ACTIONS} values")
    return [round(given["from"] + n * given["by"], 10) for n in range(int(steps + 1e-9) + 1)]


class ColumnDescription(_Section):
    """A column of the table. A row's value is `known_after` so many years from that row's."""

    header: Text | None = None
    known_after: Annotated[int, Field(ge=-10, le=10)] = 0
    min: float = 0
    max: float | None = None


class Actions(_Section):
    """What the manager can choose. It takes effect after `lag` years, and is held for `years`."""

    unit: Text
    values: Annotated[list[Any], Field(min_length=1, max_length=MOST_ACTIONS)]
    shown: list[Any] = []
    column: Name | None = None
    lag: Annotated[int, Field(ge=0, le=10)] = 0
    years: Annotated[int, Field(ge=1, le=50)] = 1
    assumed: Any = None

    @field_validator("values", "shown", mode="before")
    @classmethod
    def _of_one_kind(cls, given: Any) -> Any:
        values = _spelt_out(given)
        if not isinstance(values, list):
            return values
        if all(type(each) in (int, float) and math.isfinite(each) for each in values):
            return sorted(set(values))
        if not all(isinstance(each, str) and each.strip() for each in values):
            raise ValueError("give only numbers, or only names in quotes")
        return list(dict.fromkeys(values))

    @property
    def are_named(self) -> bool:
        return isinstance(self.values[0], str)

    def find(self, given: object) -> Action | None:
        """Return the action of this name or number, if it can be one. Any amount can."""
        if self.are_named:
            return next((v for v in self.values if v.casefold() == str(given).casefold()), None)
        is_number = isinstance(given, int | float) and not isinstance(given, bool)
        if not (is_number and math.isfinite(amount := float(str(given)))):
            return None
        return (
            None
            if amount < min(0, self.values[0])
            else round(amount)
            if amount % 1 == 0
            else amount
        )

    def in_order(self, actions: list[Action]) -> list[Action]:
        return sorted({*actions}, key=self.values.index if self.are_named else float)

    def in_words(self, action: Action) -> str:
        return f"{action if isinstance(action, str) else trimmed(action)} {self.unit}"


class AdviceMethod(_Section):
    """How the action is chosen. `risk` and `every_year` are for "risk", the rest for "solve"."""

    method: Literal["rule", "risk", "solve"]
    risk: Share | None = None
    every_year: bool = False
    discount: Annotated[float, Field(gt=0, le=1)] = 0.95
    grid: dict[Name, list[float]] = {}

    @field_validator("grid", mode="before")
    @classmethod
    def _ranges(cls, given: Any) -> Any:
        return {k: _spelt_out(v) for k, v in given.items()} if isinstance(given, dict) else given


class FitOptions(_Section):
    """How the posterior is had. `iterations` are for each chain, and `divergences` is a share."""

    draws: Text | None = None
    extra_years: Annotated[int, Field(ge=0, le=100)] = 0  # that the draws have beyond the data
    iterations: Annotated[int, Field(ge=250, le=20_000)] = 1000
    divergences: Annotated[float, Field(ge=0, le=0.02)] = 0.002
    track_record: Annotated[int, Field(ge=0, le=30)] = 5
    seed: Annotated[int, Field(ge=0, le=LARGEST_SEED)] = 1


class Description(_Section):
    """A population.toml. The `goal` and the column `count` are in the `unit`."""

    format: int
    name: Text
    unit: Text
    interval: Share = 0.95
    note: Annotated[str, Field(max_length=1000)] = ""
    goal: Annotated[float, Field(gt=0)]
    state: Annotated[list[Name], Field(min_length=1)]
    count: Name | None = None
    decimal_mark: Literal[".", ","] | None = None
    columns: Annotated[dict[Name, ColumnDescription], Field(min_length=1)]
    actions: Actions
    advice: AdviceMethod | None = None
    fit: FitOptions = FitOptions()

    @property
    def method(self) -> str | None:
        return self.advice.method if self.advice else None

    @property
    def observed(self) -> list[str]:
        """The columns of observations, which are all but that of the actions."""
        return [name for name in self.columns if name not in (self.actions.column, "year")]

    def header(self, column: str) -> str:
        return self.columns[column].header or column

    def amount(self, number: float | None) -> str:
        """Write an abundance with about as many digits as the goal needs: 67, 0.712 or 61,300."""
        power = 0 if 20 <= self.goal < 100 else math.floor(math.log10(self.goal)) - 2
        return decimal(number, -power) if power < 0 else whole(number, 10**power)

    def with_interval(self, estimate: Any) -> str:
        """Write a record of a median and its limits as 67 (58–78)."""
        parts = {part: self.amount(estimate[part]) for part in ("lower", "upper")}
        return compound("{value} ({lower}–{upper})", value=self.amount(estimate["median"]), **parts)


def read_description(path: Path) -> Description:
    """Return the checked file, or raise InputError with every fault."""
    text, given = parsed(path, FORMAT)
    found = validated(Description, given, path, text)
    if faults := [
        f"{path}{line_of(text, (*key.split('.'),))}: {key}: {cause}"
        for key, cause in _faults(found)
    ]:
        raise InputError("\n".join(faults))
    return found


def _faults(found: Description) -> Iterator[tuple[str, str]]:
    """Yield each key that does not go with the others, and why."""
    yield from _of_columns(found)
    yield from _of_actions(found)
    if found.advice:
        yield from _of_advice(found.advice, found.state)
    if found.fit.draws and not is_safe(found.fit.draws):
        yield "fit.draws", "name a file in data/, with / after any subfolder."


def _of_columns(found: Description) -> Iterator[tuple[str, str]]:
    actions, columns = found.actions, [*found.columns]
    for key, name in (("count", found.count), ("actions.column", actions.column)):
        if name and name not in columns:
            yield key, f"{name} is not under [columns]. {not_among(name, columns)}"
        elif name == "year" or (name and key == "count" and name == actions.column):
            yield key, f"the column {name} holds something else."
    for name in (name for name in found.observed if found.columns[name].known_after < 0):
        yield f"columns.{name}", "only an action can be known before its year."


def _of_actions(found: Description) -> Iterator[tuple[str, str]]:
    actions = found.actions
    for key, values in (("shown", actions.shown), ("assumed", [actions.assumed])):
        for value in (each for each in values if each is not None and actions.find(each) != each):
            yield f"actions.{key}", f"{value!r} is not an action like those in values."
    if actions.lag and not actions.column and actions.assumed is None:
        yield "actions.lag", "the actions until then must be known. Give their column, or assumed."
    elif not (found.advice or actions.column) and actions.assumed is None:
        yield "actions", "without [advice], the forecast needs their column, or one assumed."


def _of_advice(advice: AdviceMethod, state: list[str]) -> Iterator[tuple[str, str]]:
    own = {"rule": (), "risk": ("risk", "every_year"), "solve": ("discount", "grid")}[advice.method]
    for key in sorted(advice.model_fields_set - {"method", *own}):
        yield f"advice.{key}", f'method = "{advice.method}" does not use it.'
    if advice.method == "risk" and advice.risk is None:
        yield "advice", "give the largest chance of being under the goal, such as risk = 0.2."
    if advice.method == "solve" and len(state) > MOST_SOLVED_STATES:
        yield "advice.method", f"solve takes a state of at most {MOST_SOLVED_STATES} numbers."
    for name, nodes in advice.grid.items():
        if name not in state:
            yield "advice.grid", f"{name} is not in the state. {not_among(name, state)}"
        elif len(nodes) < 2 or nodes != sorted(set(nodes)):
            yield "advice.grid", f"{name} needs two or more rising numbers."
