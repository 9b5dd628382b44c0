"""Collect the files that a year was computed from, under the names that an archive gives them."""

import contextlib
import json
import os
import re
import tomllib
from pathlib import Path

from pinkfoot.archiving.layout import DATA, SETTINGS, is_safe
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import Records
from pinkfoot.assessment.settings.files import decoded, draws_file, read_settings
from pinkfoot.core.errors import InputError
from pinkfoot.core.project import Project, bundled
from pinkfoot.rendering.front_matter import YEARS
from pinkfoot.rendering.references import outside_report, references
from pinkfoot.rendering.sources import read_documents, source_files
from pinkfoot.reporting.summary.prepare import ANNEX, SUMMARY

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


def report_sources(project: Project, year: int) -> dict[str, bytes]:
    """Return the documents' sources with all that they name. A file from elsewhere moves in."""
    homes = {each.source.parents[1] for each in read_documents(project, [SUMMARY, ANNEX]).values()}
    home = min(homes, key=lambda each: each == bundled())
    files, elsewhere = source_files(home), dict[Path, str]()

    def packed(path: Path) -> Path:
        if path.is_relative_to(home):
            name = path.relative_to(home)
        else:
            folder = elsewhere.setdefault(path.parent, f"outside-{len(elsewhere) + 1}")
            name = Path(folder, path.name)
        files.setdefault(name.as_posix(), path.read_bytes())
        return name

    for path in outside_report(home):
        packed(path)
    for each in references(home):
        holder, name = packed(each.holder), packed(each.file)
        start = holder.parent if each.base == each.holder.parent else each.base.relative_to(home)
        if Path(os.path.normpath(start / each.written)) != name:
            moved, key = Path(os.path.relpath(name, start)).as_posix(), holder.as_posix()
            # In double quotes, YAML doubles a Windows path's backslashes.
            for written in {each.written, each.written.replace("\\", "\\\\")}:
                files[key] = files[key].replace(written.encode(), moved.encode())
    own = f"{YEARS}/{year}.qmd"
    files = {
        n: data
        for n, data in files.items()
        if not re.fullmatch(rf"{YEARS}/\d+\.qmd", n) or n == own
    }
    if (project.folder / own).is_file():
        files.setdefault(own, (project.folder / own).read_bytes())
    return files
