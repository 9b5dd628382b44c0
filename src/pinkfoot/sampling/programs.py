"""The Stan programs: pinkfoot's own, and a user's edited copies.

A program's first line holds the fingerprint of the rest as it was released. So a copy that was
never edited is known as such, whichever version it came from, and does not outlive an upgrade.
"""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.files import files_in
from pinkfoot.core.project import bundled

MAX_BYTES = 1_000_000
_STAMP = re.compile(r"\A// As released: (\w*).*\n")


@dataclass(frozen=True)
class Program:
    """A Stan program's name and text."""

    name: str
    source: str

    @property
    def file(self) -> str:
        return f"stan/{self.name}.stan"

    @property
    def fingerprint(self) -> str:
        body = _STAMP.sub("", self.source).rstrip()
        return hashlib.sha256(body.encode()).hexdigest()[:16]

    @property
    def edited(self) -> bool:
        stamp = _STAMP.match(self.source)
        return not stamp or stamp[1] != self.fingerprint


def names() -> list[str]:
    return sorted(path.stem for path in bundled("stan").glob("*.stan"))


def bundled_program(name: str) -> Program:
    return read_program(bundled("stan", f"{name}.stan"))


def read_program(path: Path) -> Program:
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_BYTES:,} bytes.")
    # Only comments can hold other than ASCII, so a legacy code page does no harm.
    return Program(path.stem.lower(), path.read_text(encoding="utf-8-sig", errors="replace"))


def edited_programs(
    projects: Iterable[Path], notes: Mapping[str, str]
) -> tuple[tuple[Program, ...], list[Caution]]:
    """Return those in the first project with a stan folder, and cautions that end in `notes`."""
    folder = next((p / "stan" for p in projects if (p / "stan").is_dir()), bundled("stan"))
    known, edited, cautions = [f"{name}.stan" for name in names()], [], []
    for path in files_in(folder):
        name = path.name.lower()
        if name in known and (program := read_program(path)).edited:
            edited.append(program)
            text = f"Fits use your edited {program.file} (fingerprint {program.fingerprint})."
            cautions.append(caution("own-program", text + notes.get(program.name, "")))
        elif name not in known and re.fullmatch(r"[^.~].*\.stan(\.txt)?", name):
            text = f"stan/{path.name} is not used. Only these names are: {', '.join(known)}."
            cautions.append(caution("own-program", text))
    return tuple(edited), cautions


def gist(error: Exception) -> str:
    """Return the one line of an engine's error that says most."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    for number, line in enumerate(lines):
        # The translator gives the place, an excerpt between rules, and then the fault.
        if place := re.match(r"(?:Syntax|Semantic) error.*?(line \d+)", line):
            rules = [n for n in range(number, len(lines) - 1) if lines[n].startswith("-----")]
            return f"{place[1]}: {lines[rules[1] + 1] if len(rules) > 1 else line}"[:200]
    # Stan's own message, then the compiler's, says more than cmdstanpy's heading.
    marks = ("exception:", "error:", "make:", "error")
    causes = [line for mark in marks for line in lines if mark in line.lower()]
    return (causes or lines or [type(error).__name__])[0][:200]
