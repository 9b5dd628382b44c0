"""Find and read the settings files, one for each assessment year: settings/YEAR.toml."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pinkfoot.assessment.settings import FORMAT, Settings
from pinkfoot.errors import InputError
from pinkfoot.formatting import listing
from pinkfoot.resources import bundled
from pinkfoot.serial import leaves

MAX_BYTES = 1_000_000


def settings_files(monitoring_file: Path) -> dict[int, Path]:
    """Return the files by year: those beside the data, else in ./data, else the bundled ones."""
    packaged = bundled("data")
    beside = [] if monitoring_file.resolve().parent == packaged else [monitoring_file.parent]
    for folder in (*beside, Path("data"), packaged):
        if files := _files_in(folder / "settings"):
            _refuse_strays(folder / "settings", (*beside, Path("data"), Path(), Path("settings")))
            return files
    raise InputError("No settings files were found; reinstall pinkfoot.")


def _refuse_strays(home: Path, folders: Iterable[Path]) -> None:
    for folder in folders:
        for path in sorted(folder.glob("[12][0-9][0-9][0-9].toml")):
            if folder.resolve() != home.resolve():
                raise InputError(
                    f"{path}: settings are not read from here. Move the file into the folder "
                    "named settings beside the monitoring table."
                )


def _files_in(folder: Path) -> dict[int, Path]:
    files = {}
    for path in sorted(folder.iterdir()) if folder.is_dir() else []:
        if re.fullmatch(r"\d{4}\.toml", path.name.lower()):
            files[int(path.stem)] = path
        elif re.fullmatch(r"[^.~].*\.toml(\.txt)?|\d{4}(\.txt)?", path.name.lower()):
            raise InputError(
                f"{path}: a settings file is named for its year, such as 2020.toml. "
                "Rename this one, or move it out of the folder."
            )
    return files


def settings_for(year: int, files: dict[int, Path]) -> tuple[Settings, Path]:
    """Return the year's own settings, else the latest earlier ones, else the first ones."""
    file_year = max((known for known in files if known <= year), default=min(files))
    path = files[file_year]
    settings = read_settings(path)
    if settings.published and settings.published.year != file_year:
        raise InputError(
            f"{path}: the [published] sections hold figures for {settings.published.year}, "
            f"not for {file_year}. Delete them, and pinkfoot will estimate from the data."
        )
    return settings if file_year == year else settings.model_copy(update={"published": None}), path


def dropped_keys(path: Path, files: dict[int, Path]) -> tuple[str, ...]:
    """Warn if a choice in the file before `path` lapses only because `path` leaves it out."""
    earlier = [year for year in files if year < int(path.stem)]
    if not earlier:
        return ()
    before = files[max(earlier)]
    defaults, given = leaves(Settings().model_dump(), "."), _given(path)
    dropped = [
        key
        for key, value in _given(before).items()
        if key not in given and value != defaults.get(key)
    ]
    if not dropped:
        return ()
    return (
        f"{path.name} leaves out {listing(dropped)}, so the default replaces what {before.name} "
        f"chose. Write in {path.name} what is meant.",
    )


def _given(path: Path) -> dict[str, Any]:
    return leaves(read_settings(path).model_dump(exclude_unset=True, exclude={"published"}), ".")


def read_settings(path: Path) -> Settings:
    """Return checked settings, or raise InputError with every fault."""
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_BYTES:,} bytes.")
    text = _decode(path)
    try:
        given = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: {error}. Write numbers as 60000 or 0.3, and put text in quotes."
        ) from None
    if given.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"{path}: format {given['format']!r} is unknown to this pinkfoot, which reads "
            f"format {FORMAT}. Upgrade pinkfoot."
        )
    try:
        return Settings.model_validate(given)
    except ValidationError as error:
        raise InputError("\n".join(_explain(path, text, e) for e in error.errors())) from None


def _decode(path: Path) -> str:
    raw = path.read_bytes()
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if wide else ("utf-8-sig", "cp1252"):
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError(f"{path}: not a text file. Save it as UTF-8.")


def _explain(path: Path, text: str, fault: ErrorDetails) -> str:
    keys = [part for part in fault["loc"] if isinstance(part, str)]
    cause = fault["msg"].removeprefix("Value error, ")
    cause = cause[0].lower() + cause[1:]
    if fault["type"] == "extra_forbidden":
        guesses = difflib.get_close_matches(keys[-1], list(_known_keys(Settings)), n=1)
        cause = "unknown key" + "".join(
            " in this section" if guess == keys[-1] else f" (is {guess} meant?)"
            for guess in guesses
        )
    elif fault["type"] == "missing":
        cause = "missing"
    elif not isinstance(fault["input"], dict | list | tuple):
        cause += f" (it is {fault['input']!r})"
    return f"{path}{_line(text, fault['loc'])}: {'.'.join(keys) or 'settings'}: {cause}."


def _line(text: str, place: tuple[int | str, ...]) -> str:
    """Return ", line N" for the deepest key of `place` that the text shows."""
    lines, found = text.splitlines(), None
    for depth, key in enumerate(place):
        pattern = rf"\s*(\[+([\w-]+\.)*)?{re.escape(str(key))}\s*[=\].]"
        hits = [n for n in range(found or 0, len(lines)) if re.match(pattern, lines[n])]
        following = place[depth + 1 : depth + 2]
        repeat = following[0] if following and isinstance(following[0], int) else 0
        if isinstance(key, str) and hits:
            found = hits[min(repeat, len(hits) - 1)]
    return "" if found is None else f", line {found + 1}"


def _known_keys(annotation: Any) -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name
            yield from _known_keys(field.annotation)
    for inner in get_args(annotation):
        yield from _known_keys(inner)
