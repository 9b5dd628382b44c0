"""The functions of a user's model.py. Each gets what it names, with a row for each run."""

import copy
import difflib
import inspect
import re
import sys
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing
from pinkfoot.core.names import ELEMENTWISE, asked_for, not_among
from pinkfoot.core.toml_files import decoded

PYTHON = "model.py"
ROLES = ("step", "abundance", "observe", "rule", "reward", "start")
_JOINT = ("multinomial", "dirichlet", "multivariate_normal")  # their size leaves out the last axis
_ALIKE = 0.85
# By what the other runs are changed. A rule may need much to cross a threshold.
_NUDGES, _SHOVES = (0.9,), (0.9, 0.01, 100)
_ALL_AT_ONCE = "rng draws for all runs at once: it takes no loop over runs, no mask and no SciPy."

Array = np.ndarray[Any, Any]
Arrays = dict[str, Array]


class RunGenerator:
    """The methods of a NumPy generator, which draw for every run, even as `rng.normal(0, 1)`.

    Each call has a stream of its own, so that one call's arguments cannot move the next's numbers.
    """

    def __init__(self, seed: list[int], runs: int) -> None:
        self._seed, self._runs, self.calls = seed, runs, 0

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def draw(*arguments: Any, **named: Any) -> Any:
            if name == "choice" and "axis" in named:
                raise ValueError("that picks alike in all runs. Draw an index with rng.integers")
            method = getattr(np.random.default_rng([*self._seed, self.calls]), name)
            self.calls += 1
            drawn = method(*arguments, **named)
            if np.shape(drawn)[:1] == (self._runs,):
                return drawn
            if "size" in named:
                raise ValueError(f"leave size out of rng.{name}, or start it with the runs")
            shape = () if name in _JOINT else np.shape(drawn)
            return method(*arguments, **named, size=(self._runs, *shape))

        return draw


def _is_alike(one: Any, other: Any) -> bool:
    """Say whether two results of a function agree in their first run."""
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return all(_is_alike(one[name], other.get(name)) for name in one)
    first, second = (np.atleast_1d(each)[:1] for each in (one, other))
    if first.dtype.kind == second.dtype.kind == "f" and first.shape == second.shape:
        return bool(np.allclose(first, second, rtol=1e-9, atol=0, equal_nan=True))
    return bool(np.array_equal(first, second))


def python_fingerprint(source: str) -> str:
    return sha256(source.replace("\r\n", "\n").strip().encode()).hexdigest()[:16]


class ModelFunctions:
    """A model.py that has been run. Every fault in it is named by its line."""

    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise InputError(f"{path} does not exist. It must define step, the change in one year.")
        source, module = decoded(path), ModuleType("pinkfoot_users_model")
        self.path, self.fingerprint = path, python_fingerprint(source)
        sys.modules[module.__name__] = module  # where a dataclass looks for it
        module.__file__ = str(path)
        with self._explained(""):
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        found = {name: each for name, each in vars(module).items() if callable(each)}
        self._functions = {role: found[role] for role in ROLES if role in found}
        defined = re.findall(r"^def (\w+)", source, re.MULTILINE)
        # Those that no other calls, and so may be a misspelt one of ours.
        self.unused = [
            n for n in defined if n not in ROLES and len(re.findall(rf"\b{n}\b", source)) == 1
        ]
        self.names: dict[str, list[str]] = {}  # the arguments of each function that is in use
        self.is_on_trial = False

    def has(self, role: str) -> bool:
        return role in self._functions

    def place(self, role: str) -> str:
        code = getattr(self._functions[role], "__code__", None)
        return f"{self.path}{f', line {code.co_firstlineno}' if code else ''}: {role}"

    def about(self, role: str) -> str:
        """Return the first paragraph of a function's docstring."""
        return " ".join((inspect.getdoc(self._functions[role]) or "").split("\n\n")[0].split())

    def offer(self, role: str, offered: Collection[str]) -> None:
        """Put a function in use, and refuse it if it is lacking or asks for something else."""
        if not self.has(role):
            hint = not_among(role, self.unused) if self.unused else ""
            raise InputError(f"{self.path} has no function {role}, which is needed. {hint}".strip())
        self.names[role] = asked_for(self._functions[role], offered, self.place(role))
        # A default would hide a misspelling.
        others = [name for name in offered if name not in self.names[role]]
        for name in inspect.signature(self._functions[role]).parameters.keys() - {*offered}:
            for meant in difflib.get_close_matches(name, others, 1, _ALIKE):
                raise InputError(f"{self.place(role)} asks for {name!r}. Is {meant} meant?")

    def call(self, role: str, arguments: Mapping[str, Any]) -> Any:
        """Call a function with the arguments that it names. `rng` is given as a seed and a size."""
        result, calls = self._result(role, arguments)
        if self.is_on_trial and role != "start":
            if not _is_alike(result, self._result(role, arguments)[0]):
                raise InputError(f"{self.place(role)} must take all its random numbers from rng.")
            self._refuse_pooling(role, arguments, result, calls)
        return result

    def _result(self, role: str, arguments: Mapping[str, Any]) -> tuple[Any, int]:
        """Return what the function gives, and how often it called `rng`."""
        # Copies, so that `x -= h` cannot change what the next call gets.
        given = {name: copy.copy(arguments[name]) for name in self.names[role]}
        given |= {"rng": RunGenerator(*given["rng"])} if "rng" in given else {}
        with self._explained(role, given), np.errstate(all="ignore"):
            return self._functions[role](**given), given["rng"].calls if "rng" in given else 0

    def _refuse_pooling(
        self, role: str, arguments: Mapping[str, Any], result: Any, calls: int
    ) -> None:
        """Refuse a function whose first run changes when only the other runs do."""
        for factor in _SHOVES if role == "rule" else _NUDGES:
            changed = dict(arguments)
            for name in self.names[role]:
                if getattr(given := arguments[name], "dtype", None) == np.float64:
                    changed[name] = np.concatenate([given[:1], given[1:] * factor])
            try:
                other, other_calls = self._result(role, changed)
            except InputError:
                continue  # such values may be impossible
            # A loop that draws until all runs are in range moves the later random numbers.
            if other_calls == calls and not _is_alike(result, other):
                raise InputError(
                    f"{self.place(role)} mixes the runs, which are the first axis. Give sum, mean "
                    "and the like axis=1, and write x[:, 0] for the first element."
                )

    def named(self, role: str, arguments: Mapping[str, Any], needed: Collection[str]) -> Arrays:
        """Call a function that returns a dictionary, which must have the `needed` keys."""
        result = self.call(role, arguments)
        if not isinstance(result, Mapping):
            example = f'{{"{next(iter(needed), "name")}": ...}}'
            raise InputError(f"{self.place(role)} must return a dictionary, such as {example}.")
        if lacking := [name for name in needed if name not in result]:
            has = listing([*map(str, result)]) or "nothing"
            raise InputError(f"{self.place(role)} returns {has}, but not {listing(lacking)}.")
        return dict(result)

    def numbers(self, role: str, result: Any, shape: tuple[int, ...], what: str = "") -> Array:
        """Return a result as finite numbers of this shape. One number stands for all."""
        what = f"{self.place(role)} returns {what or 'a result'}"
        try:
            array = np.asarray(np.nan if result is None else result, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{what} that is not numbers.") from None
        if array.ndim and array.shape != shape:
            raise InputError(f"{what} of shape {array.shape}, not {shape}: one row for each run.")
        if not np.isfinite(array).all():
            raise InputError(
                f"{what} that is None, NaN or infinite in some runs. Look for a lacking return, a "
                "division by 0, a log of a negative number, or the use of a column, which "
                "is NaN from the year of the action on."
            )
        return np.broadcast_to(array, shape)

    @contextmanager
    def _explained(self, role: str, given: Mapping[str, Any] | None = None) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [each.lineno for each in frames if each.filename == str(self.path)]
            line, cause = lines[-1] if lines else None, f"{type(error).__name__}: {error}"
            if isinstance(error, SyntaxError) and not lines:
                line, cause = error.lineno, error.msg
            hint = ELEMENTWISE if "ambiguous" in cause or "scalar" in cause else ""
            if "broadcast" in cause and given:
                shapes = [f"{n} {v.shape}" for n, v in given.items() if isinstance(v, np.ndarray)]
                hint = f"The first axis is the runs, in {listing(shapes)}."
            if given and "rng" in given and re.search("RunGenerator|sequence|indexing|size", cause):
                hint = _ALL_AT_ONCE
            place = f"{self.path}{f', line {line}' * bool(line)}: {f'{role} failed. ' * bool(role)}"
            raise InputError(f"{place}{cause.rstrip('. ')}. {hint}".strip()) from error
