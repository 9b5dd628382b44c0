"""Collect the data that a year was computed from, under the names that an archive gives them."""

import contextlib
import json
import re
import tomllib
from pathlib import Path

from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import Records
from pinkfoot.assessment.settings.files import draws_file, read_settings
from pinkfoot.core.errors import InputError
from pinkfoot.core.toml_files import decoded
from pinkfoot.issuing.layout import DATA, SETTINGS, is_safe

_TOML_STRING = re.compile(r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'""")


class DataFolder:
    """The archive's data/. Draws from another folder move into it, and the settings follow them."""

    def __init__(self, records: Records, table: Path, years: list[Inputs]) -> None:
        self._names: dict[Path, str] = {}
        self.table = DATA + table.name
        self.files = {self.table: table.read_bytes()}
        for path in records.settings.paths:
            if (name := SETTINGS + path.name.lower()) in self.files:
                raise InputError(
                    f"{path} is in force beside another settings file of that name, and an "
                    "archive has room for only one. Put all that they say in one file."
                )
            self.files[name] = self._settings(path)
        for draws in (each.draws for each in years):
            if isinstance(draws, Path) and draws.is_file():
                self.files[self._name_of(draws)] = draws.read_bytes()
        self.draws = self._name_of(records.draws) if records.draws else None

    def _name_of(self, draws: Path, as_written: str = "") -> str:
        name = DATA + as_written
        if not is_safe(name) or name in self._names.values():
            name = f"{DATA}draws-{len(self._names) + 1}/{draws.name}"
        return self._names.setdefault(draws.resolve(), name)

    def _settings(self, path: Path) -> bytes:
        # A fault in a file stops only the years that use it.
        with contextlib.suppress(InputError):
            settings = read_settings(path)
            if (old := settings.draws.file) and (draws := draws_file(settings, path)):
                new = self._name_of(draws, old).removeprefix(DATA)
                if new != old:
                    return _with_string(decoded(path), old, new).encode()
        return path.read_bytes()


def _with_string(toml: str, old: str, new: str) -> str:
    def replaced(found: re.Match[str]) -> str:
        with contextlib.suppress(tomllib.TOMLDecodeError):
            if tomllib.loads(f"text = {found[0]}")["text"] == old:
                return json.dumps(new, ensure_ascii=False)
        return found[0]

    return _TOML_STRING.sub(replaced, toml)
