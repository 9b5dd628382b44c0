"""Find Quarto, and run it on a scratch copy of the report's sources."""

import logging
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import yaml

from pinkfoot.core.errors import InputError
from pinkfoot.rendering.programs import WRITERS, run
from pinkfoot.rendering.prose import FILE_OPTIONS, Prose, options_of

# As in _quarto.yml. Before it, Quarto's Typst is too old for the template.
OLDEST = (1, 7)
_VERSION = re.compile(rb"^(\d+)\.(\d+)\S*", re.MULTILINE)
_log = logging.getLogger(__name__)


def find_quarto(choice: str | None) -> str | None:
    """Return Quarto's path, or None if the embedded renderer is to be used."""
    if choice and choice not in ("quarto", "embedded"):
        raise InputError(f"PINKFOOT_RENDERER is {choice!r}; it must be quarto or embedded.")
    quarto = None if choice == "embedded" else shutil.which("quarto")
    trouble = _trouble(quarto) if quarto else "there is no quarto on the PATH"
    if trouble and choice == "quarto":
        raise InputError(f"PINKFOOT_RENDERER is quarto, but {trouble}.")
    if trouble and quarto:
        _log.warning("The embedded renderer is used, because %s.", trouble)
    return None if trouble else quarto


@cache
def _trouble(quarto: str) -> str:
    try:
        printed = subprocess.run([quarto, "--version"], capture_output=True).stdout
    except OSError:
        printed = b""
    return _too_old(printed) if _VERSION.search(printed) else f"{quarto} does not start"


def _too_old(version: bytes) -> str:
    found = _VERSION.search(version)
    if not found or (int(found[1]), int(found[2])) >= OLDEST:
        return ""
    return f"Quarto {found[0].decode()} is older than {OLDEST[0]}.{OLDEST[1]}"


def refuse_old_caller() -> None:
    """Stop at once if Quarto is too old. It reads `quarto-required` only after our long step."""
    share = os.environ.get("QUARTO_SHARE_PATH")
    version = Path(share or "", "version")
    if share and version.is_file() and (trouble := _too_old(version.read_bytes())):
        raise InputError(f"{trouble}. Upgrade it, or run `pinkfoot report`.")


def render_with_quarto(quarto: str, prose: Prose, copy: Path, formats: Sequence[str]) -> None:
    """Write each format beside `copy`, under the project's settings but without its hooks."""
    project, scratch = prose.source.parents[1], copy.parents[1]
    for path in _needed(prose):
        if not path.resolve().is_relative_to(project.resolve()):
            raise InputError(f"{path} lies outside {project}. Move it there, or give a full path.")
        target = scratch / path.resolve().relative_to(project.resolve())
        target.parent.mkdir(parents=True, exist_ok=True)
        if not target.exists():
            (shutil.copytree if path.is_dir() else shutil.copyfile)(path, target)
    settings_file = scratch / "_quarto.yml"
    settings = yaml.safe_load(settings_file.read_bytes()) or {}
    settings["project"] = {"type": "default", "render": [f"report/{copy.name}"]}
    given = settings.get("format")
    given = given if isinstance(given, dict) else {}
    settings["format"] = {WRITERS[name]: given.get(WRITERS[name], "default") for name in formats}
    settings_file.write_text(yaml.safe_dump(settings), encoding="utf-8")
    command = [quarto, "render", f"report/{copy.name}", "--no-execute-daemon"]
    variables = {"QUARTO_PYTHON": sys.executable}
    run("Quarto", command, scratch, variables)
    # Front matter that names one format turns the others off.
    for name in (name for name in formats if not copy.with_suffix(f".{name}").exists()):
        run("Quarto", [*command, "--to", WRITERS[name]], scratch, variables)


def _needed(prose: Prose) -> list[Path]:
    """Return what Quarto may read outside report/."""
    project = prose.source.parents[1]
    named = (each for each in options_of(prose) if each.key in FILE_OPTIONS)
    patterns = ["_*.yml", "_extensions", "*.lua", *(["data", "stan"] * prose.has_cells)]
    return [
        *(each.file for each in named if not Path(str(each.value)).is_absolute()),
        *(path for pattern in patterns for path in project.glob(pattern)),
    ]
