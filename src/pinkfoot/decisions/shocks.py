"""A problem's random shocks, discretised for the solver and drawn in full for simulation."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import plural
from pinkfoot.decisions.quadrature import gauss_nodes, normal_nodes
from pinkfoot.decisions.variables import Array, Points

NODES = 5
# Chances that were printed to a few decimals may miss one by this much.
ROUNDING = 0.00101
_MOST_VALUES = 1_000_000
_NEGLIGIBLE_TAIL = 1e-13
_FORMS = "a frozen SciPy distribution such as scipy.stats.norm(0, 1), (values, chances), or draws"


@dataclass(frozen=True)
class Shock:
    """Random variables drawn together. Each of `values` has an element for each chance.

    `quantiles` turns rows of uniform numbers, one row for each name, into draws. It is None if the
    values are all that can occur.
    """

    names: tuple[str, ...]
    values: tuple[Array, ...]
    chances: Floats
    quantiles: Callable[[Floats], Floats] | None = None

    def draw(self, uniform: Floats) -> Points:
        if self.quantiles:
            return dict(zip(self.names, self.quantiles(uniform), strict=True))
        picked = np.searchsorted(np.cumsum(self.chances)[:-1], uniform[0], side="right")
        return {name: each[picked] for name, each in zip(self.names, self.values, strict=True)}


def checked_chances(chances: Any, what: str) -> Floats:
    """Return the chances rescaled, if they miss one only by rounding."""
    try:
        shares = np.asarray(chances, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The {what} must be numbers.") from None
    if not np.isfinite(shares).all() or (shares < 0).any():
        raise InputError(f"The {what} must be numbers from 0 to 1, with no NaN.")
    if abs(shares.sum() - 1) > ROUNDING:
        raise InputError(f"The {what} sum to {shares.sum():g}, not to one.")
    return np.asarray(shares / shares.sum())


def read_shocks(given: Any, nodes: int | Mapping[Any, int]) -> Iterator[Shock]:
    if isinstance(given, pd.DataFrame):
        given = {_usable(given): given}
    if not isinstance(given, Mapping):
        raise InputError('Give the shocks by name, as in shocks={"z": scipy.stats.norm(0, 1)}.')
    if unknown := [key for key in nodes if key not in given] if isinstance(nodes, Mapping) else []:
        raise InputError(f"nodes names {unknown[0]!r}, which is not a shock.")
    for key, form in given.items():
        names = tuple(re.split(r"[, ]+", key)) if isinstance(key, str) else key
        if not isinstance(names, tuple):
            raise InputError(f"A shock's name must be text, and {key!r} is not.")
        count = nodes.get(key, NODES) if isinstance(nodes, Mapping) else nodes
        yield _shock(names, form, count, f"shock {key!r}")


def _shock(names: tuple[str, ...], form: Any, count: int, what: str) -> Shock:
    if isinstance(form, pd.DataFrame):
        return _from_frame(names, form, what)
    if isinstance(form, pd.Series) and _are_chances(form):
        return _listed(names, form.index, form, what)
    if type(form).__name__ == "multivariate_normal_frozen":
        return _correlated(names, form.mean, form.cov, count, what)
    if hasattr(form, "ppf"):
        return _from_distribution(names, form, count, what)
    if isinstance(form, Mapping):
        return _listed(names, list(form), list(form.values()), what)
    if isinstance(form, tuple | list) and len(form) == 2 and np.ndim(form[1]) == 1:
        return _listed(names, form[0], form[1], what)
    if isinstance(form, tuple) and len(form) == 2:
        raise InputError(
            f"The {what} is a pair. For a mean and an sd write scipy.stats.norm(mean, sd), and "
            "for two equally likely values a list."
        )
    if isinstance(form, tuple | list | range | np.ndarray | pd.Series):
        return _listed(names, form, None, what)
    raise InputError(f"The {what} must be {_FORMS}.")


def _are_chances(column: "pd.Series[Any]") -> bool:
    is_share = column.dtype.kind == "f" and ((column > 0) & (column < 1)).all()
    return bool(is_share and abs(column.sum() - 1) <= ROUNDING)


def _from_frame(names: tuple[str, ...], draws: pd.DataFrame, what: str) -> Shock:
    """Read joint draws. Columns go by name or, if no name is among them, by their order."""
    for name, column in draws.items():
        if _are_chances(column):
            raise InputError(
                f"The {what} has a column {name!r} that sums to one, but a DataFrame's rows are "
                "equally likely. Give (values, chances)."
            )
    if (missing := [n for n in names if n not in draws]) and len(missing) < len(names):
        raise InputError(f"The {what} has no column {missing[0]!r}.")
    if missing and len(names) != draws.shape[1]:
        names = _usable(draws)
    return _listed(names, (draws[list(names)] if {*names} <= {*draws} else draws), None, what)


def _usable(draws: pd.DataFrame) -> tuple[str, ...]:
    """Return the columns that a function can name, which sigma[1] is not."""
    return tuple(name for name in draws if isinstance(name, str) and name.isidentifier()) or ("",)


def _listed(names: tuple[str, ...], values: Any, chances: Any, what: str) -> Shock:
    try:
        table = np.asarray(values)
        if table.dtype == object:
            table = table.astype(str if all(isinstance(v, str) for v in table.flat) else float)
        table = table.reshape(len(table), -1)
    except (TypeError, ValueError):
        raise InputError(f"The {what} must be {_FORMS}.") from None
    if table.shape[1] != len(names):
        raise InputError(
            f"The {what} has {plural(table.shape[1], 'column')} for {plural(len(names), 'name')}. "
            'Name each column, as in ("a", "b"), or give a DataFrame.'
        )
    if table.dtype.kind == "f" and not np.isfinite(table).all():
        raise InputError(f"The {what} has a value that is NaN or infinite.")
    shares = np.full(len(table), 1 / len(table)) if chances is None else chances
    shares = checked_chances(shares, f"chances of the {what}")
    if len(shares) != len(table):
        given = f"{plural(len(table), 'value')} and {plural(len(shares), 'chance')}"
        raise InputError(f"The {what} has {given}.")
    return Shock(names, tuple(table[shares > 0].T), shares[shares > 0])


def _from_distribution(names: tuple[str, ...], form: Any, count: int, what: str) -> Shock:
    if hasattr(form, "xk"):
        return _listed(names, form.xk, form.pk, what)
    is_frozen = hasattr(form, "dist") or type(form).__name__ == "rv_histogram"
    with np.errstate(invalid="ignore"):
        mean = form.mean() if is_frozen else None
    if mean is None or len(names) > 1 or np.ndim(mean):
        raise InputError(f"The {what} must be one quantity, and {_FORMS}.")
    if not np.isfinite(mean):
        raise InputError(
            f"The {what} has no finite mean. Check its parameters, such as an sd of 0."
        )
    if hasattr(getattr(form, "dist", None), "pmf"):
        low, high = form.ppf(_NEGLIGIBLE_TAIL), form.ppf(1 - _NEGLIGIBLE_TAIL)
        if high - low > _MOST_VALUES:
            raise InputError(f"The {what} has too many values. Use a continuous distribution.")
        values = np.arange(low, high + 1)
        values = values.astype(int) if low == int(low) else values
        return _listed(names, values, form.pmf(values), what)
    values, chances = gauss_nodes(form, count)
    return Shock(names, (values,), chances, form.ppf)


def _correlated(names: tuple[str, ...], mean: Floats, cov: Floats, count: int, what: str) -> Shock:
    if len(names) != len(mean):
        raise InputError(
            f"The {what} has {plural(len(mean), 'part')}. Name each, as in "
            'shocks={("a", "b"): ...}.'
        )
    if count ** len(mean) > _MOST_VALUES:
        raise InputError(f"The {what} is too large with {count} nodes for each part. Give draws.")
    # The symmetric root, so that the nodes do not depend on the order of the names.
    sizes, directions = np.linalg.eigh(cov)
    root = directions * np.sqrt(np.maximum(sizes, 0)) @ directions.T
    scores, chances = (np.array([*product(each, repeat=len(mean))]) for each in normal_nodes(count))

    def quantiles(uniform: Floats) -> Floats:
        return np.asarray((np.moveaxis(special.ndtri(uniform), 0, -1) @ root + mean).T)

    return Shock(names, tuple((scores @ root + mean).T), chances.prod(axis=1), quantiles)
