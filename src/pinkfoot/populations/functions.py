"""The functions of a user's model.py. Each gets what it names, with a row for each run."""

import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing
from pinkfoot.core.names import ELEMENTWISE, asked_for, not_among
from pinkfoot.core.toml_files import decoded

PYTHON = "model.py"
ROLES = ("step", "abundance", "observe", "rule", "reward", "start")
_JOINT = ("multinomial", "dirichlet", "multivariate_normal")  # their size leaves out the last axis

Array = np.ndarray[Any, Any]
Arrays = dict[str, Array]


class RunGenerator:
    """A NumPy generator that gives each run its own number, even from `rng.normal(0, 1)`."""

    def __init__(self, seed: list[int], runs: int) -> None:
        self._generator, self._runs = np.random.default_rng(seed), runs

    def __getattr__(self, name: str) -> Callable[..., Any]:
        method = getattr(self._generator, name)

        def draw(*arguments: Any, **named: Any) -> Any:
            drawn = method(*arguments, **named)
            if np.shape(drawn)[:1] == (self._runs,):
                return drawn
            if "size" in named:
                raise ValueError(f"leave size out of rng.{name}, or start it with the runs")
            shape = () if name in _JOINT else np.shape(drawn)
            return method(*arguments, **named, size=(self._runs, *shape))

        return draw


def python_fingerprint(source: str) -> str:
    return sha256(source.replace("\r\n", "\n").strip().encode()).hexdigest()[:16]


class ModelFunctions:
    """A model.py that has been run. Every fault in it is named by its line."""

    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise InputError(f"{path} does not exist. It must define step, the change in one year.")
        source, found = decoded(path), dict[str, Any](__name__="model", __file__=str(path))
        self.path, self.fingerprint = path, python_fingerprint(source)
        with self._explained(""):
            exec(compile(source, path, "exec", dont_inherit=True), found)
        self._functions = {role: found[role] for role in ROLES if callable(found.get(role))}
        self._others = [name for name in found if callable(found[name]) and name not in ROLES]
        self.names: dict[str, list[str]] = {}  # the arguments of each function that is in use

    def has(self, role: str) -> bool:
        return role in self._functions

    def place(self, role: str) -> str:
        code = getattr(self._functions[role], "__code__", None)
        return f"{self.path}{f', line {code.co_firstlineno}' if code else ''}: {role}"

    def offer(self, role: str, offered: Collection[str]) -> None:
        """Put a function in use, and refuse it if it is lacking or asks for something else."""
        if not self.has(role):
            hint = not_among(role, self._others) if self._others else ""
            raise InputError(f"{self.path} has no function {role}, which is needed. {hint}".strip())
        self.names[role] = asked_for(self._functions[role], offered, self.place(role))

    def call(self, role: str, arguments: Mapping[str, Any]) -> Any:
        # Copies, so that `x -= h` cannot change what the next call gets.
        given = {name: arguments[name] for name in self.names[role]}
        given |= {name: each.copy() for name, each in given.items() if isinstance(each, np.ndarray)}
        with self._explained(role, given), np.errstate(all="ignore"):
            return self._functions[role](**given)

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
                "division by 0, or a root or log of a negative number."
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
            place = f"{self.path}{f', line {line}' * bool(line)}: {f'{role} failed. ' * bool(role)}"
            raise InputError(f"{place}{cause.rstrip('. ')}. {hint}".strip()) from error
