"""What the user asked of the Quarto that is running us.

Quarto tells a project's scripts its files, but not its parameters, nor whether this is a preview.
So its command line is read.
"""

import contextlib
import logging
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path, PureWindowsPath

import psutil
import yaml

from pinkfoot.core.errors import InputError

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Invocation:
    """Quarto's command line: its parameters (-P), output file (-o) and writers (--to)."""

    is_preview: bool = False
    parameters: dict[str, str] = field(default_factory=dict)
    output: str | None = None
    writers: tuple[str, ...] = ()

    @property
    def publishes_html(self) -> bool:
        return ("html" in self.writers or set(self.writers) <= {"all"}) and not self.is_preview

    @classmethod
    def of(cls, arguments: Sequence[str], folder: Path) -> "Invocation":
        words = [part for word in arguments for part in _split(word)]

        def given(*flags: str) -> list[str]:
            return [value for flag, value in pairwise(words) if flag in flags]

        def pairs(*flags: str) -> dict[str, str]:
            parts = (re.split("[:=]", pair, maxsplit=1) for pair in given(*flags))
            return {name: "".join(value) for name, *value in parts}

        # -M is an easy slip for -P.
        metadata = pairs("-M", "--metadata")
        parameters = {key: text for key, text in metadata.items() if key in ("year", "draft")}
        for name in given("--execute-params"):
            parameters |= _parameter_file(folder / name)
        command = next((word for word in words if word in ("render", "preview", "serve")), "render")
        return cls(
            command != "render",
            parameters | pairs("-P", "--execute-param"),
            next(reversed(given("-o", "--output")), None),
            tuple(name for names in given("-t", "--to") for name in names.split(",")),
        )


def _split(word: str) -> list[str]:
    if word.startswith("--"):
        return word.split("=", 1)
    return [word[:2], word[2:]] if re.match("-[PM].", word) else [word]


def _parameter_file(path: Path) -> dict[str, str]:
    try:
        given = yaml.safe_load(path.read_bytes()).items()
        return {str(name): str(text) for name, text in given if text is not None}  # R's NULL
    except (yaml.YAMLError, AttributeError):
        raise InputError(f"{path} must have lines such as `year: 2016`.") from None


def running_quarto() -> Invocation:
    for process in psutil.Process().parents():
        with contextlib.suppress(psutil.Error):
            words = process.cmdline()
            for position, word in enumerate(words):
                if PureWindowsPath(word).name in ("quarto.js", "quarto.ts"):
                    return Invocation.of(words[position + 1 :], Path(process.cwd()))
    if "QUARTO_BIN_PATH" in os.environ:
        _log.warning("Quarto's command line cannot be read, so -P is ignored. Check the year.")
    return Invocation()


def quarto_files(kind: str) -> list[Path]:
    """Return the INPUT files that Quarto is about to render, or the OUTPUT that it has made."""
    listed = os.environ.get(f"QUARTO_PROJECT_{kind}_FILES", "")
    # On request, Quarto puts the list in a file instead.
    if file := os.environ.get(f"QUARTO_USE_FILE_FOR_PROJECT_{kind}_FILES"):
        listed = Path(file).read_text(encoding="utf-8")
    return [Path(name) for name in listed.splitlines()]
