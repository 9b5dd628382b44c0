"""Read a TOML file that a user wrote, and name each fault by its line and key."""

import codecs
import contextlib
import difflib
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pinkfoot.core.errors import InputError

MAX_BYTES = 1_000_000
# tomllib's memory grows with the square of a dotted key's length.
_MOST_DOTS_A_LINE, _MOST_FAULTS = 200, 30
M = TypeVar("M", bound=BaseModel)


def parsed(path: Path, known_format: int) -> tuple[str, dict[str, Any]]:
    """Return a file's text and its keys. It may leave out `format`, but not state another."""
    text = decoded(path)
    too_deep = InputError(f"{path}: it is nested far more deeply than any setting is.")
    if any(len(re.findall(r"[^.]\.", line)) > _MOST_DOTS_A_LINE for line in text.split("\n")):
        raise too_deep
    try:
        given = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        is_repeat = re.search("twice|overwrite", str(error))
        cure = "Write numbers as 60000 or 0.3, and put text in plain quotes."
        cure = "Give each section and each key once." if is_repeat else cure
        if re.search(r"hex value|Unescaped", str(error)):
            cure = "In a path, write / in place of \\."
        raise InputError(f"{path}: {error}. {cure}") from None
    stated = str(given.get("format", known_format)).strip().removesuffix(".0")
    if stated != str(known_format):
        is_newer = stated.isdecimal() and int(stated) > known_format
        cure = "Upgrade pinkfoot" if is_newer else f"Write format = {known_format}"
        raise InputError(
            f"{path}{line_of(text, ('format',))}: format {given['format']!r} is unknown to this "
            f"pinkfoot. {cure}."
        )
    return text, given | {"format": known_format}


def validated(model: type[M], given: dict[str, Any], path: Path, text: str, hints: Any = None) -> M:
    """Return the checked keys. A misspelt one gets a hint from the model, or from `hints`."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        faults, known = error.errors()[:_MOST_FAULTS], [*_known_keys(hints or model)]
        raise InputError("\n".join(_explain(path, text, each, known) for each in faults)) from None


def decoded(path: Path) -> str:
    """Return the text of a small file, however Notepad saved it."""
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_BYTES:,} bytes.")
    raw = path.read_bytes()
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if wide else ("utf-8-sig", "cp1252"):
        with contextlib.suppress(UnicodeDecodeError):
            return raw.decode(encoding)
    raise InputError(f"{path}: not a text file. Save it as UTF-8.")


def _explain(path: Path, text: str, fault: ErrorDetails, known: list[str]) -> str:
    keys = [part for part in fault["loc"] if isinstance(part, str)]
    cause = fault["msg"].removeprefix("Value error, ")
    cause = cause[0].lower() + cause[1:]
    if fault["type"] == "extra_forbidden":
        guesses = difflib.get_close_matches(keys[-1], known, n=1)
        hint = "".join(f" (is {guess} meant?)" for guess in guesses)
        cause = "unknown key" + (" in this section" if keys[-1] in guesses else hint)
    elif fault["type"] == "missing":
        cause = "missing"
    elif not isinstance(fault["input"], dict | list | tuple):
        cause += f" (it is {fault['input']!r:.100})"
    cause += "" if cause.endswith("?") else "."
    return f"{path}{line_of(text, fault['loc'])}: {'.'.join(keys) or 'settings'}: {cause}"


def line_of(text: str, place: tuple[int | str, ...]) -> str:
    """Return ", line N" for the deepest key of `place` that the text shows."""
    lines, found = text.splitlines(), None
    for depth, key in enumerate(place):
        pattern = rf"""\s*(\[+([\w-]+\.)*)?["']?{re.escape(str(key))}["']?\s*[=\].]"""
        hits = [n for n in range(found or 0, len(lines)) if re.match(pattern, lines[n])]
        following = place[depth + 1 : depth + 2]
        repeat = following[0] if following and isinstance(following[0], int) else 0
        if isinstance(key, str) and hits:
            found = hits[min(repeat, len(hits) - 1)]
    return "" if found is None else f", line {found + 1}"


def _known_keys(annotation: Any) -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield field.alias or name
            yield from _known_keys(field.annotation)
    for inner in get_args(annotation):
        yield from _known_keys(inner)
