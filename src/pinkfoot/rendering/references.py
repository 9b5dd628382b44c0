"""Follow what a report's sources name: includes, templates, styles, logos and the like."""

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import yaml

from pinkfoot.rendering.sources import source_files
from pinkfoot.rendering.variables import POINTER, VARIABLES

_FOUND_BY_QUARTO = ("_*.yml", "_*.yaml", "_extensions/**/*", "*.lua")
_IN_FRONT = re.compile(r"\s*---\s*\n(.*?)\n(?:---|\.\.\.)\s*$", re.DOTALL | re.MULTILINE)
# A cell can read nothing of the project's but its data.
_IN_PROSE = re.compile(r"""\{\{<\s*include\s+["']?(.+?)["']?\s*>|["']((?:\.\./)?data/[^"'\n]+)""")
_IN_LOOKS = re.compile(r"""["'(]([^"'()\n]+\.\w+)["')]""")


class Reference(NamedTuple):
    """A file that `holder` names as `written`, by a path that starts from `base`."""

    holder: Path
    written: str
    base: Path

    @property
    def file(self) -> Path:
        return Path(os.path.normpath(self.base / self.written))


def outside_report(project: Path) -> list[Path]:
    """Return the files that Quarto finds by their names alone."""
    found = (path for pattern in _FOUND_BY_QUARTO for path in sorted(project.glob(pattern)))
    return [path for path in found if path.is_file() and path.name != POINTER]


def references(project: Path) -> Iterator[Reference]:
    """Yield each file that the sources name, and in turn what those files name."""
    holders = [*(project / name for name in source_files(project)), *outside_report(project)]
    for holder in holders:
        for written in dict.fromkeys(_names_in(holder)):
            # A user's slides may name what each report writes anew.
            if written.endswith(f"output/{VARIABLES}"):
                continue
            tried = [Reference(holder, written, b) for b in (holder.parent, project / "report")]
            # Quarto and Typst start a path with / from the project.
            tried.append(Reference(holder, written.lstrip("/"), project))
            with contextlib.suppress(OSError):  # Most words are no path, and some are too long.
                if found := next((each for each in tried if each.file.is_file()), None):
                    holders += [found.file] * (found.file not in holders)
                    yield found


def _names_in(file: Path) -> Iterator[str]:
    suffix = file.suffix.lower()
    text = file.read_bytes().decode("utf-8-sig", "replace")
    if suffix in (".css", ".scss", ".html", ".typ"):
        yield from _IN_LOOKS.findall(text)
    elif suffix in (".qmd", ".md"):
        yield from ("".join(each) for each in _IN_PROSE.findall(text))
        yield from _values(front[1] if (front := _IN_FRONT.match(text)) else "")
    elif suffix in (".yml", ".yaml"):
        yield from _values(text)


def _values(options: str) -> Iterator[str]:
    with contextlib.suppress(yaml.YAMLError):
        yield from (each.value for each in yaml.scan(options) if isinstance(each, yaml.ScalarToken))
