"""Read a Quarto document, its prose and its options, as lines that know where they stand."""

import contextlib
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from pinkfoot.core.errors import InputError

_INCLUDE = re.compile(r"""[ \t]*\{\{<\s*include\s+["']?(.+?)["']?\s*>\}\}[ \t]*""")
# Comments and blocks of code. A block's opening line is kept, since it may start a cell.
_UNREAD = re.compile(
    r"(?P<opening>^[ \t]*(?P<fence>`{3,}|~{3,})[^`\n]*$)(?P<code>.*?^[ \t]*(?P=fence)[`~]*[ \t]*$)"
    r"|`[^`\n]*`|(?P<comment><!--.*?-->)",
    re.MULTILINE | re.DOTALL,
)
_CELL = re.compile(r"\s*```+\s*\{[a-z]\w*[ ,}]")
_CLOSING = re.compile(r"\s*:::+\s*")
_CONDITION = re.compile(r"""[{\s](when|unless)=["']?([\w-]+)""")


class Line(NamedTuple):
    """A line of prose. Its `markup` leaves out comments and what a block of code holds."""

    path: Path
    number: int
    text: str
    markup: str

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.number}"

    @property
    def starts_cell(self) -> bool:
        return bool(_CELL.match(self.markup))


@dataclass(frozen=True)
class Prose:
    """A .qmd file with its includes in place. The filter brings in the lines that are `added`."""

    source: Path
    lines: tuple[Line, ...]
    added: tuple[Line, ...] = ()

    @classmethod
    def read(cls, source: Path, folder: Path | None = None) -> "Prose":
        """Read a document. As in Quarto, the paths of includes start from its `folder`."""
        return cls(source, tuple(_lines(source, folder or source.parent, ())))

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines)

    @property
    def whole_text(self) -> str:
        return "\n".join(line.text for line in self.lines + self.added)

    @property
    def files(self) -> list[Path]:
        return list(dict.fromkeys(line.path for line in self.lines))

    @property
    def has_cells(self) -> bool:
        return any(line.starts_cell and "{python" in line.markup for line in self.lines)

    def names(self, kind: str, flags: Collection[str] | None = None) -> set[str]:
        """Return each NAME of a label KIND-NAME; with `flags`, not in the blocks they hide."""
        label = re.compile(rf"""(?:#|\bid=["']?|\blabel: *["']?){kind}-([\w-]+)""")
        found, hidden = set[str](), list[bool]()
        for line in self.lines + self.added:
            if _CLOSING.fullmatch(line.markup):
                hidden = hidden[:-1]
            elif line.markup.lstrip().startswith(":::"):
                hidden.append(flags is not None and _hides(line.markup, flags))
            if not any(hidden):
                found.update(label.findall(line.text if flags is None else line.markup))
        return found

    def place_of(self, written: str) -> str:
        """Name the first line that has these words."""
        pattern = re.compile(r"\s+".join(map(re.escape, written.split())) + r"(?![\w-])")
        found = (line.place for line in self.added + self.lines if pattern.search(line.markup))
        return next(found, str(self.source))


def _hides(opening: str, flags: Collection[str]) -> bool:
    return any((flag in flags) == (key == "unless") for key, flag in _CONDITION.findall(opening))


def read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8. Save the file as UTF-8.") from None


def _lines(path: Path, folder: Path, parents: Sequence[Line]) -> Iterator[Line]:
    if path.resolve() in (parent.path.resolve() for parent in parents):
        raise InputError(f"{path} includes itself.")
    if not path.is_file():
        by = parents and f", but {parents[-1].path.name} includes it in line {parents[-1].number}"
        raise InputError(f"{path} does not exist{by or ''}.")
    text = read_text(path)
    pairs = zip(text.split("\n"), _UNREAD.sub(_blanked, text).split("\n"), strict=True)
    lines = [Line(path, number, *pair) for number, pair in enumerate(pairs, 1)]
    _check_fences(lines)
    for line in lines:
        if included := _INCLUDE.fullmatch(line.markup):
            yield from _lines(folder / included[1], folder, [*parents, line])
            yield line._replace(text="", markup="")
        else:
            yield line


def _blanked(found: re.Match[str]) -> str:
    unread = found["code"] or found["comment"]
    return (found["opening"] or "") + "\n" * unread.count("\n") if unread else found[0]


def _check_fences(lines: Sequence[Line]) -> None:
    """Refuse a `:::` block left open: pandoc would let a condition swallow all that follows."""
    opened: list[Line] = []
    for line in lines:
        if _CLOSING.fullmatch(line.markup):
            opened = opened[:-1]
        elif line.markup.lstrip().startswith(":::"):
            opened.append(line)
    if opened:
        raise InputError(f"{opened[-1].place}: this ::: block is never closed.")


_FRONT_MATTER = re.compile(r"\s*---[ \t]*\n(?=\S).*?\n(?=(---|\.\.\.)[ \t]*$)", re.DOTALL | re.M)
FILE_OPTIONS = ("reference-doc", "csl")
PLAIN_KEYS = ("title", "subtitle", "date", "number", "meeting")
INSTITUTE_KEYS = ("affiliations", "affiliation", "institutes", "institute")
HEAD_KEYS = (*PLAIN_KEYS, "abstract", "author", "authors", *INSTITUTE_KEYS)


class QuartoOption(NamedTuple):
    """An option from _quarto.yml or front matter. `format` is empty if it holds for all.

    `text` is the value as it was typed, in which 4.10 is no number and No is not false.
    """

    format: str
    key: str
    value: Any
    path: Path
    line: int
    text: Any

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.line}"

    @property
    def file(self) -> Path:
        """The file that the value names. Its path starts from where the option is written."""
        return self.path.parent / str(self.value)


def options_in(project: Path, name: str = "_quarto.yml") -> list[QuartoOption]:
    path = project / name
    return parsed(read_text(path), path)


def options_of(prose: Prose) -> list[QuartoOption]:
    """Return the options so that a later one overrides an earlier."""
    found = options_in(prose.source.parents[1])
    for path in prose.files:
        if front := _FRONT_MATTER.match(read_text(path)):
            found += _options(front[0], path)
    return sorted(found, key=lambda each: (each.path.suffix != ".yml", bool(each.format)))


def in_force(options: list[QuartoOption], writer: str) -> dict[str, QuartoOption]:
    return {each.key: each for each in options if each.format in ("", writer)}


def parsed(text: str, path: Path) -> list[QuartoOption]:
    return list(_options(text, path))


def _options(text: str, path: Path) -> Iterator[QuartoOption]:
    def entries(node: yaml.Node | None) -> list[tuple[yaml.Node, yaml.Node]]:
        return list(node.value) if isinstance(node, yaml.MappingNode) else []

    def option(writer: str, key: yaml.Node, value: yaml.Node) -> QuartoOption:
        given = typed = yaml.BaseLoader("").construct_document(value)
        with contextlib.suppress(ValueError):  # a date that does not exist
            given = yaml.SafeLoader("").construct_document(value)
        return QuartoOption(writer, str(key.value), given, path, key.start_mark.line + 1, typed)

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
        problem = str(getattr(error, "problem", error))
        hint = ' Put a text with a colon in "quotation marks".' * ("mapping values" in problem)
        raise InputError(f"{place}: not valid YAML ({problem}).{hint}") from None
