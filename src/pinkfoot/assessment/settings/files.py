"""Find and read the settings files, one for each assessment year: settings/YEAR.toml."""

import contextlib
import datetime
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from pinkfoot.assessment.settings.schema import FORMAT, Acknowledgement, Settings, TableNotes
from pinkfoot.assessment.settings.strays import strays
from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.files import files_in
from pinkfoot.core.formatting import listing
from pinkfoot.core.project import Project, bundled
from pinkfoot.core.serialisation import leaves
from pinkfoot.core.toml_files import decoded, parsed, validated
from pinkfoot.monitoring.reading.headers import Names


class SettingsFiles:
    """The files beside the data, else those of the project, else the bundled ones.

    A file with nothing but notes on the table makes no choices, so it displaces no other.
    """

    def __init__(self, data_folder: Path | None, project: Project) -> None:
        self._choices: dict[int, Path] = {}
        self._notes: dict[Path, TableNotes] = {}
        self._read = cache(read_settings)
        packaged = bundled("data")
        beside = [data_folder] if data_folder and data_folder.resolve() != packaged else []
        self._folders = [*beside, project.data]
        for folder in (*self._folders, packaged):
            for year, path in _files_in(folder / "settings").items():
                notes, has_choices = _notes_in(path)
                self._notes |= {path: notes} if notes else {}
                self._choices |= {year: path} if has_choices else {}
            if self._choices:
                break
        else:
            raise InputError("No settings files were found; reinstall pinkfoot.")
        places = [*self._folders, project.folder, project.working]
        homes = [folder / "settings" for folder in (*self._folders, packaged)]
        self._strays = strays([*places, *homes[:-1], project.folder / "report"], homes)
        _refuse_misplaced([*places, project.folder / "settings"], homes)

    @property
    def paths(self) -> list[Path]:
        """Every file that is in force."""
        return sorted({*self._choices.values(), *self._notes})

    def names(self) -> Names:
        """Return what all the files say of the table's headers. A later file has the last word."""
        notes = sorted(self._notes.items(), key=lambda item: item[0].name)
        chosen = {header: name for _, each in notes for header, name in each.columns.items()}
        with_section = [path for path, each in notes if "columns" in each.model_fields_set]
        own = [path for path in self._choices.values() if bundled() not in path.resolve().parents]
        new = self._folders[0] / "settings" / f"{datetime.date.today().year}.toml"
        home = (with_section or own or [new])[-1]
        where = str(home) if home.exists() else f"{home} (a new file)"
        return Names(chosen, where, bool(with_section))

    def acknowledged(self, year: int) -> tuple[Acknowledgement, ...]:
        """Return the acknowledgements in the files up to `year`."""
        paths = sorted((p for p in self._notes if int(p.stem) <= year), key=lambda p: p.name)
        return tuple(each for path in paths for each in self._notes[path].acknowledged)

    def for_year(self, year: int) -> tuple[Settings, Path]:
        """Return the year's own settings, else the latest earlier ones, else the first ones."""
        file_year = max((y for y in self._choices if y <= year), default=min(self._choices))
        path = self._choices[file_year]
        settings = self._read(path)
        if settings.published and settings.published.year != file_year:
            raise InputError(
                f"{path}: the [published] sections hold figures for {settings.published.year}, "
                f"not for {file_year}. Delete them, and pinkfoot will estimate from the data."
            )
        if settings.draws.file and settings.draws.year != file_year:
            raise InputError(
                f"{path}: the draws in {settings.draws.file} are for {settings.draws.year}, not "
                f"for {file_year}. Give this year's file and year, and check [draws.names]."
            )
        return (settings if file_year == year else settings.without_estimates()), path

    def unused(self, year: int, observed: range) -> Iterator[Caution]:
        """Name the files that are not read, and those for a year that was not `observed`."""
        for path in self._strays:
            name = Path(*path.resolve().parts[-2:]).as_posix()
            text = (
                f"{name} looks like settings, but was not read. They belong in "
                "settings/YEAR.toml, beside the monitoring table."
            )
            yield caution("settings", text)
        used = self.for_year(year)[1]
        # A replay need not hear of the file that is ready for the table's next year.
        last = max(year, observed[-1] + (year < observed[-1]))
        for stated, path in self._choices.items():
            is_ours = bundled("data", "settings", path.name).exists()
            if path != used and not is_ours and not observed[0] <= stated <= last:
                text = (
                    f"settings/{path.name} was not used, since the table has no observations for "
                    f"{stated}. If it should hold now, name it for the year of the advice."
                )
                yield caution("settings", text)

    def stale_draws(self, year: int, draws: Path | None) -> Iterator[Caution]:
        """Warn if the year has an earlier one's draws or index, or has none where last year had."""
        column = self.for_year(year)[0].draws.names.may_population or ""
        for earlier in sorted((y for y in self._choices if y < year), reverse=True):
            path = self._choices[earlier]
            try:
                before = self._read(path)
            except InputError:
                continue  # it stops only its own year
            if not (file := draws_file(before, path)):
                continue
            if draws is None and earlier == year - 1:
                text = f"The advice of {earlier} came from the draws in {file.name}, but the "
                text += f"settings name none for {year}. If that is not meant, add them."
            elif draws and file.resolve() == draws.resolve():
                text = f"{path.name} has {file.name} as the draws of {earlier}. "
                text += f"Are they now {year}'s?"
            elif draws and re.search(r"\d", column) and column == before.draws.names.may_population:
                text = f"{column} is May {earlier} in {path.name}. Is it now May {year}?"
            else:
                return
            yield caution("draws", text)
            return

    def lapsed(self, path: Path) -> Iterator[Caution]:
        """Warn if a choice in the file before `path` lapses only because `path` leaves it out."""
        earlier = [year for year in self._choices if year < int(path.stem)]
        if not earlier:
            return
        before = self._choices[max(earlier)]
        defaults, given = leaves(Settings().model_dump(), "."), _given(self._read(path))
        chosen = _given(self._read(before))
        if dropped := [k for k in chosen if k not in given and chosen[k] != defaults.get(k)]:
            text = (
                f"{path.name} leaves out {listing(dropped)}, so the default replaces what "
                f"{before.name} chose. Write in {path.name} what is meant."
            )
            yield caution("settings", text)


def draws_file(settings: Settings, path: Path) -> Path | None:
    """Return the file of draws that the settings at `path` name."""
    return path.parent.parent / settings.draws.file if settings.draws.file else None


def _refuse_misplaced(places: list[Path], homes: list[Path]) -> None:
    for folder in places:
        for path in sorted(folder.glob("[12][0-9][0-9][0-9].toml")):
            if folder.resolve() not in map(Path.resolve, homes):
                raise InputError(
                    f"{path}: settings are not read from here. Move the file into the folder "
                    "named settings beside the monitoring table."
                )


def _files_in(folder: Path) -> dict[int, Path]:
    files = {}
    for path in files_in(folder):
        if re.fullmatch(r"\d{4}\.toml", path.name.lower()):
            files[int(path.stem)] = path
        elif re.fullmatch(r"[^.~].*\.toml(\.txt)?|\d{4}(\.txt)?", path.name.lower()):
            raise InputError(
                f"{path}: a settings file is named for its year, such as 2020.toml. "
                "Rename this one, or move it out of the folder."
            )
    return files


def _given(settings: Settings) -> dict[str, Any]:
    return leaves(settings.model_dump(exclude_unset=True, exclude={"published", "draws"}), ".")


def _notes_in(path: Path) -> tuple[TableNotes | None, bool]:
    """Return a file's notes on the table, and whether it makes choices too."""
    # A fault in a file without notes stops only the years that use it.
    with contextlib.suppress(InputError):
        if not re.search("|".join(TableNotes.model_fields), decoded(path)):
            return None, True
    text, given = parsed(path, FORMAT)
    notes = {key: given[key] for key in TableNotes.model_fields if key in given}
    has_choices = not notes or bool(given.keys() - {"format", *notes})
    return validated(TableNotes, notes, path, text, Settings | TableNotes), has_choices


def read_settings(path: Path) -> Settings:
    """Return checked settings, or raise InputError with every fault."""
    text, given = parsed(path, FORMAT)
    choices = {key: value for key, value in given.items() if key not in TableNotes.model_fields}
    return validated(Settings, choices, path, text, Settings | TableNotes)
