"""Find the files that look like settings, but are not read for their name or their place."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from pinkfoot.assessment.settings.schema import Settings, TableNotes
from pinkfoot.core.files import files_in

# Any program's file may have a format or a title.
_KEYS = {"goal", "norway", *Settings.model_fields, *TableNotes.model_fields} - {"format", "title"}
_A_SETTING = re.compile(rf"""(?im)^\W{{0,20}}({"|".join(_KEYS)})["' ]*(\]|\.\w+ *=|[=:])""")
_SAYS_SETTINGS = re.compile(r"(?i)setting|in[nd]stilling|instelling|config")
_LIKELY_NAME = re.compile(rf"{_SAYS_SETTINGS.pattern}|^\d{{4}}(?!\d)|\.toml|pinkfoot\.")
_NO_SETTINGS = re.compile(r"(?i)^[._~]|^pyproject|^readme|(~|\.(bak|old|orig|q?md|r|py|log))$")
_BYTES_SEARCHED = 20_000


def strays(places: Sequence[Path], homes: Sequence[Path]) -> list[Path]:
    """Return those in `places` and their folders for settings, except each home's YEAR.toml."""
    found: dict[Path, Path] = {}
    for place in places:
        with contextlib.suppress(OSError):
            found |= {file.resolve(): file for file in _candidates(place)}
    return [file for file in found.values() if not _is_at_home(file, homes)]


def _candidates(place: Path) -> Iterator[Path]:
    yield from (f for f in files_in(place) if _LIKELY_NAME.search(f.name) and _has_settings(f))
    for folder in sorted(f for f in place.glob("*") if _SAYS_SETTINGS.match(f.name)):
        yield from (f for f in files_in(folder) if _has_settings(f, is_likely=True))
    if place.name.lower() == "data":
        for file in sorted([*place.glob("*/*.toml"), *place.glob("*/*/*.toml")]):
            # A folder with a table of its own may have settings of its own.
            top = place / file.relative_to(place).parts[0]
            is_named = file.stem.isdigit() or _SAYS_SETTINGS.search(file.name)
            if is_named and _has_settings(file) and not any(top.glob("monitoring.*")):
                yield file


def _has_settings(file: Path, is_likely: bool = False) -> bool:
    if _NO_SETTINGS.search(file.name):
        return False
    text = ""
    # A file that another program holds open must not hide those beside it.
    with contextlib.suppress(OSError), file.open("rb") as stream:
        text = stream.read(_BYTES_SEARCHED).replace(b"\0", b"").decode("ascii", "ignore")
    # A word processor's file shows no text, and has only its name to tell by.
    return bool(_A_SETTING.search(text) or (is_likely and re.fullmatch(r"\d{4}", file.stem)))


def _is_at_home(file: Path, homes: Sequence[Path]) -> bool:
    is_named = re.fullmatch(r"\d{4}\.toml", file.name.lower())
    return bool(is_named) and any(home.is_dir() and home.samefile(file.parent) for home in homes)
