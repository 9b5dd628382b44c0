"""A user's model.stan: the data that it gets, where its chains start, and its fit."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pinkfoot.core.cache import cached
from pinkfoot.core.errors import ConvergenceError, EngineError, InputError
from pinkfoot.core.formatting import year_spans
from pinkfoot.core.names import check_names, not_among
from pinkfoot.core.progress import step
from pinkfoot.populations.functions import PYTHON, Arrays, ModelFunctions
from pinkfoot.populations.table import YearlyTable, bridged
from pinkfoot.sampling import embedded
from pinkfoot.sampling.chains import CHAINS, Tuning, Values
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import Fit, Gate
from pinkfoot.sampling.programs import Program, gist, read_program
from pinkfoot.sampling.sampler import sample

STAN = "model.stan"
DENSITY = "lp__"
INTEGER_GAP = -1  # an int cannot be NaN
_UNREAD = re.compile(r'//.*|/\*[\s\S]*?\*/|"[^"\n]*"')
# One step too short to go anywhere.
_STILL = {"warmup": 0, "samples": 1, "step_size": 1e-12, "adapt_engaged": False, "max_depth": 1}


class OwnProgram(Program):
    """A Stan program that is all the user's, and so no edited copy of one of ours."""

    @property
    def file(self) -> str:
        return STAN

    @property
    def edited(self) -> bool:
        return False

    @property
    def code(self) -> str:
        """The source, with spaces in place of its comments and strings."""
        return _UNREAD.sub(lambda unread: re.sub(r"\S", " ", unread[0]), self.source)

    def block(self, name: str) -> re.Match[str] | None:
        """Find the data or the parameters block. Its body is the first group."""
        code = re.sub(r"transformed\s+", lambda words: "_" * len(words[0]), self.code)
        return re.search(rf"\b{name}\s*\{{([^}}]*)\}}", code)

    def declared(self, block: str) -> dict[str, str]:
        """Return the type of each variable in such a block."""
        body = found[1] if (found := self.block(block)) else ""
        bare = re.sub(r"<[^;]*>|\[(?:[^\[\]]|\[[^\]]*\])*\]|\barray\b", " ", body)
        statements = (re.findall(r"\w+", each) for each in bare.split(";"))
        return {name: words[0] for words in statements for name in words[1:]}


def read_stan(path: Path) -> OwnProgram:
    """Return the program, or refuse it with the line of a fault in its syntax."""
    program = OwnProgram("population", read_program(path).source)
    if re.search(r"^\s*#include", program.source, re.MULTILINE):
        raise InputError(f"{path}: put the text of its #include in the file itself.")
    try:
        embedded.translated(program)
    except RuntimeError as error:
        raise InputError(f"{path}, {gist(error)}") from None
    return program


@dataclass(frozen=True)
class StanModel:
    """The program with one year's data, and each chain's starting values if the user gives any."""

    program: OwnProgram
    data: Values
    starts: list[Values]

    @classmethod
    def of(
        cls, program: OwnProgram, table: YearlyTable, year: int, functions: ModelFunctions
    ) -> "StanModel":
        columns = table.up_to(year)
        offered: dict[str, Any] = {"year": np.arange(table.years[0], year + 1), **columns}
        offered |= {f"has_{name}": 1 * np.isfinite(each) for name, each in columns.items()}
        offered["n_years"] = len(offered["year"])
        data = {
            name: _datum(name, kind, offered) for name, kind in program.declared("data").items()
        }
        if not functions.has("start"):
            return cls(program, data, [])
        functions.offer("start", offered)
        filled = offered | {name: bridged(each) for name, each in columns.items()}
        return cls(
            program, data, _starts(program, data, functions, functions.named("start", filled, ()))
        )

    def trial(self) -> Arrays:
        """Return every variable at a starting point, as one draw."""
        model = _built(self.program, self.data)
        try:
            starts = (
                embedded.starting_points(model, self.program, self.starts) if self.starts else None
            )
        except (RuntimeError, ValueError) as error:
            raise InputError(
                f"{PYTHON}: {STAN} cannot take start's values: {gist(error)}"
            ) from None
        try:
            fit = model.sample(chains=CHAINS, inits=starts, refresh=0, **_STILL)
        except (RuntimeError, ValueError) as error:
            cause = f"{STAN}: the chains cannot start ({gist(error).rstrip('.')})."
            raise InputError(f"{cause} {self._about_starts}") from None
        return {name: fit.draws(name)[0] for name in fit.variables} | {DENSITY: fit[DENSITY]}

    def refuse_unguarded_gaps(
        self, columns: Arrays, first_year: int, state: Collection[str]
    ) -> None:
        """Refuse a gap that the program takes for a value, as fmax(NaN, 1) does without a word.

        That shows when filling it, while has_NAME stays 0, changes the density or the state.
        """
        filled = {}
        for name in columns.keys() & self.data.keys():
            # A program may also tell a gap by its value, which filling it would hide.
            guard = rf"\bis_nan\s*\(\s*{name}\b|\b{name}\[[^\]]*\]\s*[<>!=]=?\s*(-\s*1|0)\b(?!\.)"
            is_guarded = re.search(guard, self.program.code)
            if np.isnan(columns[name]).any() and not is_guarded:
                values = np.nan_to_num(bridged(columns[name]), nan=1)
                filled[name] = (
                    values if self.data[name].dtype.kind == "f" else values.round().astype(int)
                )

        def outcome(left_open: str = "") -> list[Any] | None:
            data = {**self.data, **{n: each for n, each in filled.items() if n != left_open}}
            with suppress(InputError):
                found = replace(self, data=data).trial()
                return [found[name].tobytes() for name in (DENSITY, *state) if name in found]
            return None

        whole = outcome() if filled else None
        for name in (name for name in sorted(filled) if whole and outcome(name) != whole):
            # Most programs never use the last year's take, so that gap is named only if alone.
            rows = np.flatnonzero(np.isnan(columns[name][:-1])).tolist() or [len(columns[name]) - 1]
            years = year_spans(first_year + row for row in rows)
            raise InputError(
                f"{STAN} uses {name} where it has no value. It lacks {years}. Fill that "
                f"in, or declare has_{name} as data and use a value only where that is 1."
            )

    def fit(
        self, engine: Engine, seed: int, keep: Collection[str], tuning: Tuning, gate: Gate
    ) -> Fit:
        """Return the draws of `keep`. They and all the parameters must pass the gate."""
        try:
            return cached(_fit, self, engine, seed, sorted(keep), tuning, gate)
        except ConvergenceError as error:
            cure = "[fit] in population.toml sets the iterations, and the share of divergences."
            raise type(error)(f"{error} {self._about_starts} {cure}") from None

    @property
    def _about_starts(self) -> str:
        if self.starts:
            return f"Check the values from start in {PYTHON}."
        return f"Chains start near 0 unless {PYTHON} has a function start that gives better values."


def _fit(
    model: StanModel, engine: Engine, seed: int, keep: list[str], tuning: Tuning, gate: Gate
) -> Fit:
    judged = [*dict.fromkeys([*model.program.declared("parameters"), *keep])]
    with step(f"Fitting {STAN} to {model.data.get('n_years', 'the')} years"):
        run = (model.program, model.data, model.starts, engine, seed)
        return sample(*run, summarise=judged, keep=keep, tuning=tuning, gate=gate)


def _datum(name: str, kind: str, offered: Values) -> Any:
    if name not in offered:
        raise InputError(
            f"{STAN}: its data has {name}, which is not a column in population.toml. "
            f"{not_among(name, offered)} Constants go in transformed data."
        )
    if kind != "int" or name == "n_years":
        return offered[name]
    values = np.nan_to_num(offered[name], nan=INTEGER_GAP)
    for row in np.flatnonzero(values % 1)[:1]:
        raise InputError(
            f"{STAN}: {name} is an int, but is {values[row]:g} in {offered['year'][row]}."
        )
    return values.astype(int)


def _built(program: OwnProgram, data: Values) -> Any:
    try:
        return embedded.build_model(program, data)
    except EngineError as error:
        cause = gist(error).rstrip(".")
        gaps = " A column with gaps can have no bounds." * bool(re.search("is (nan|-1)", cause))
        raise InputError(f"{STAN}: {cause}.{gaps}") from None


def _starts(
    program: OwnProgram, data: Values, functions: ModelFunctions, given: Arrays
) -> list[Values]:
    """Complete the `given` values with random ones, from the program's declarations alone."""
    names, block = program.declared("parameters"), program.block("parameters")
    check_names(given, names, f"start in {PYTHON} gives {{!r}}, which is no parameter of {STAN}.")
    if not (block and names):
        return []
    declarations = _built(OwnProgram(program.name, program.source[: block.end()]), data)
    drawn = declarations.sample(chains=CHAINS, init_radius=0.5, refresh=0, **_STILL)
    random = {name: drawn.draws(name)[:, 0] for name in names if name in drawn}
    own = {
        n: functions.numbers("start", given[n], v.shape[1:], n)
        for n, v in random.items()
        if n in given
    }
    return [
        {name: own.get(name, each[chain]).tolist() for name, each in random.items()}
        for chain in range(CHAINS)
    ]
