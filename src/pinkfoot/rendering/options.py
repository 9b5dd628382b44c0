"""Quarto's options for a document, from _quarto.yml and its front matter, each with its line."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from pinkfoot.core.errors import InputError
from pinkfoot.rendering.prose import Prose, read_text

_FRONT_MATTER = re.compile(r"\s*---[ \t]*\n(?=\S).*?\n(?=(---|\.\.\.)[ \t]*$)", re.DOTALL | re.M)
FILE_OPTIONS = ("reference-doc", "csl")


class QuartoOption(NamedTuple):
    """`format` is empty if the option holds for all."""

    format: str
    key: str
    value: Any
    path: Path
    line: int

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.line}"

    @property
    def file(self) -> Path:
        """The file that the value names. Its path starts from where the option is written."""
        return self.path.parent / str(self.value)


def project_options(project: Path) -> list[QuartoOption]:
    path = project / "_quarto.yml"
    return list(_options(read_text(path), path))


def options_of(prose: Prose) -> list[QuartoOption]:
    """Return the options so that a later one overrides an earlier."""
    found = project_options(prose.source.parents[1])
    for path in prose.files:
        if front := _FRONT_MATTER.match(read_text(path)):
            found += _options(front[0], path)
    return sorted(found, key=lambda each: (each.path.suffix != ".yml", bool(each.format)))


def in_force(options: list[QuartoOption], writer: str) -> dict[str, QuartoOption]:
    return {each.key: each for each in options if each.format in ("", writer)}


def _options(text: str, path: Path) -> Iterator[QuartoOption]:
    def entries(node: yaml.Node | None) -> list[tuple[yaml.Node, yaml.Node]]:
        return list(node.value) if isinstance(node, yaml.MappingNode) else []

    def option(writer: str, key: yaml.Node, value: yaml.Node) -> QuartoOption:
        given = yaml.SafeLoader("").construct_document(value)
        return QuartoOption(writer, str(key.value), given, path, key.start_mark.line + 1)

    try:
        for key, value in entries(yaml.compose(text, yaml.SafeLoader)):
            if key.value != "format":
                yield option("", key, value)
                continue
            for writer, own in entries(value):
                yield from (option(str(writer.value), *entry) for entry in entries(own))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{place}: not valid YAML ({getattr(error, 'problem', error)}).") from None
