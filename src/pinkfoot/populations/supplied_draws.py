"""A file of draws from JAGS, NIMBLE or any other sampler, as a model's variables."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.files import atomic_write
from pinkfoot.populations.functions import Arrays
from pinkfoot.sampling.chains import CHAINS
from pinkfoot.sampling.draws_file import (
    MOST_DRAWS_USED,
    first_line,
    plain_name,
    read_draws,
    split_header,
)
from pinkfoot.sampling.posterior import element_name


class DrawsFile:
    """The file's variables. One called sigma.proc there is sigma_proc here."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._headers: dict[str, dict[tuple[int, ...], str]] = {}
        for header in split_header(first_line(path))[0]:
            if found := re.fullmatch(r"([A-Za-z].*?)((?:\.\d+)*)", plain_name(header)):
                index = tuple(int(each) - 1 for each in found[2].split(".")[1:])
                self._headers.setdefault(found[1].replace(".", "_"), {})[index] = header

    @property
    def names(self) -> list[str]:
        return [*self._headers]

    def read(self, names: Collection[str]) -> tuple[Arrays, list[Caution]]:
        """Return these variables, each shaped (draw, ...), and any doubts about the sample."""
        headers = {header: header for name in names for header in self._headers[name].values()}
        table = read_draws(self.path, headers, headers, "")
        table.refuse_few(self.path)
        rows = table.resampled(MOST_DRAWS_USED)
        rows = rows[: len(rows) // CHAINS * CHAINS]  # for the Monte Carlo error
        variables = {}
        for name in names:
            columns = [table.columns[header][rows] for header in self._in_order(name)]
            variables[name] = np.stack(columns, axis=-1).reshape(len(rows), *self._shape(name))
        # Of a series, the last year's value is what the forecast rests on.
        lasts = {header: table.columns[header] for *_, header in map(self._in_order, names)}
        return variables, [
            caution("draws", f"In {self.path.name}, {text}") for text in table.doubts(lasts)
        ]

    def _shape(self, name: str) -> tuple[int, ...]:
        return tuple(max(axis) + 1 for axis in zip(*self._headers[name], strict=False))

    def _in_order(self, name: str) -> Iterator[str]:
        for index in np.ndindex(self._shape(name)):
            if index not in self._headers[name]:
                element = element_name(name, index)
                raise InputError(f"{self.path}: there is no column {element}. Save all of {name}.")
            yield self._headers[name][index]


def columns_of(variables: Arrays) -> Arrays:
    """Return each element's draws under the name that Stan prints, such as adults[3]."""
    return {
        element_name(name, index): draws[:, *index]
        for name, draws in variables.items()
        for index in np.ndindex(draws.shape[1:])
    }


def write_draws(variables: Arrays, path: Path) -> None:
    """Write the draws of four chains, one after another, in the layout of R's posterior."""
    columns = columns_of(variables)
    draws = len(next(iter(columns.values())))
    columns[".chain"] = 1 + np.arange(draws) * CHAINS // draws
    with atomic_write(path) as draft:
        header = ",".join(f'"{name}"' for name in columns)
        np.savetxt(
            draft, np.column_stack([*columns.values()]), "%.17g", ",", header=header, comments=""
        )
