"""Refuse, by file and line, a slip in the prose and whatever the renderer in use cannot do."""

import os
import re
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from importlib.util import find_spec
from itertools import zip_longest

from pinkfoot.core.errors import InputError
from pinkfoot.core.project import bundled
from pinkfoot.rendering.prose import (
    FILE_OPTIONS,
    HEAD_KEYS,
    Line,
    Prose,
    QuartoOption,
    options_in,
    options_of,
)

_MOST_NAMED = 12
_CODE = re.compile(r"(?<!`)(`+)(?!`).+?(?<!`)\1(?!`)")
_ATTRIBUTES = re.compile(r"""(?:^\s*:::+\s*|[\])]|^#.* |^: .* |^\s*```+\s*)\{([^{}]*)""")
_BARE_CLASS = re.compile(r"\s*:::+\s*([\w-]+)\s*:*\s*")
_OPENING = re.compile(r"\s*:::+\s*([^\s:].*?)[\s:]*")
_WELL_FORMED = re.compile(
    r"""\{(?:\s*(?:[.#][\w:.-]+|[\w:.-]+=(?:"(?:\\.|[^"])*"|'[^']*'|[^\s"'}]*)|-))*+\s*\}"""
)
_PARAGRAPH = re.compile(r"\s*(?:[^\s:#`~<|=+-]|[-+] )")
_CONDITION = r"(?:\bcontent-(?:hidden|visible)\b|\.hidden\b|\b(?:when|unless) *=)"
_LOOSE_CONDITION = re.compile(r"(?<![\]\\])\{[^{}]*" + _CONDITION)
_HIDING_HEADING = re.compile(r"#+ (?!.*\{#).*\]\{[^{}]*\.(?:content-|hidden)")
_VARIABLE_IN_LINK = re.compile(r"(?:\]\([^)]*|^\s*\[[^]^]+\]: +\S*|<https?://[^ >]*)\{\{<\s*var")
_PART = re.compile(r"""([\w-]+)=(?:"([^"]*)"?|'([^']*)'|(\S*))|([.#][\w-]+)""")
_INLINE_CODE = re.compile(r"(?<!`)`\{(python|r|julia)\} ")
_CALLOUTS = [f".callout-{kind}" for kind in ("note", "tip", "important", "warning", "caution")]
_CLASSES = (".content-hidden", ".content-visible", ".callout", *_CALLOUTS)
_CONDITIONS = [f"{a}-{b}" for a in ("when", "unless") for b in ("format", "profile", "meta")]
_FORMATS = (
    *("html", "html:js", "docx", "typst", "pdf"),
    *("latex", "beamer", "revealjs", "pptx", "odt", "epub", "markdown", "gfm", "jats", "ipynb"),
)
_QUARTOS_PARTS = re.compile(
    r"\.(landscape|panel-.*|columns?|column-.*|aside|grid|list-table|lightbox|proof)"
    r"|#(thm|lem|cor|prp|cnj|def|exm|exr|sol|rem|alg|lst|nte|tip|wrn|imp|cau)-.*"
    r"|layout.*|tbl-colwidths|fig-align|filename|code-line-numbers"
)
_EMBEDDED_OPTIONS = {
    *("project", "quarto-required", "editor", "execute", "jupyter", "engine"),
    *("lang", "number-sections", "number-depth", "nocite", *FILE_OPTIONS),
    *("footer", "description", "keywords", *HEAD_KEYS),
}
_NEEDS_QUARTO = "needs Quarto 1.7 or later. The embedded renderer cannot do it."

# An attribute's name, or a .class or #label, with its value.
Part = tuple[str, str]


def refuse(prose_faults: Iterable[str]) -> None:
    """Raise InputError if there are any faults."""
    if found := list(dict.fromkeys(prose_faults)):
        more = [f"And {len(found) - _MOST_NAMED} more."] * (len(found) > _MOST_NAMED)
        raise InputError("\n".join(["Nothing was written.", *found[:_MOST_NAMED], *more]))


def prose_faults(prose: Prose, flags: Collection[str], embedded: bool) -> Iterator[str]:
    """Yield each fault with its place. `flags` are all that the prose may ask for."""
    yield from _text_faults(prose, flags, embedded)
    yield from _about_options(options := options_of(prose))
    if embedded:
        yield from _options_beyond_embedded(prose, options)


def faults_in_added(prose: Prose, flags: Collection[str]) -> Iterator[str]:
    """Yield the faults of a text that the filter reads by itself, and so without Quarto."""
    instead = "works only in a chapter, under Quarto."
    return (fault.replace(_NEEDS_QUARTO, instead) for fault in _text_faults(prose, flags, True))


def _text_faults(prose: Prose, flags: Collection[str], embedded: bool) -> Iterator[str]:
    for line, following in zip_longest(prose.lines, prose.lines[1:]):
        for parts in _attributes(line, following):
            yield from (f"{line.place}: {slip}" for slip in _misspelt(parts, flags))
            needs = [key for key, _ in parts if embedded and _QUARTOS_PARTS.fullmatch(key)]
            yield from (f"{line.place}: {key} {_NEEDS_QUARTO}" for key in needs)
        said = _beyond_embedded(line) if embedded else _about_cells(line, prose)
        yield from (f"{line.place}: {text}" for text in said)
    for previous, line in zip([None, *prose.lines], prose.lines, strict=False):
        yield from (f"{line.place}: {text}" for text in _misplaced(line, previous))


def _attributes(line: Line, following: Line | None) -> Iterator[list[Part]]:
    markup = _CODE.sub("", line.markup)
    if bare := _BARE_CLASS.fullmatch(markup):
        yield [(f".{bare[1]}", "")]
    for found in _ATTRIBUTES.finditer(markup):
        # The braces may close on the next line.
        rest = following.markup.split("}")[0] if following and found.end() == len(markup) else ""
        parts = _PART.findall(f"{found[1]} {rest}".replace("“", '"').replace("”", '"'))
        yield [(key or mark, "".join(value)) for key, *value, mark in parts]


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    near = get_close_matches(word.lower(), list(known), 1, cutoff)
    return f" Is {near[0]} meant?" if near else ""


def _misspelt(parts: list[Part], flags: Collection[str]) -> Iterator[str]:
    """Yield the misspellings that would hide or show a passage against its writer's wish."""
    is_conditional = any(key in _CLASSES[:2] for key, _ in parts)
    for key, value in parts:
        if key in ("when", "unless"):
            if value not in flags:
                yield f'there is no flag "{value}".{nearest(value, flags)}'
            elif is_conditional:
                yield f"{key}= goes in a block of its own, without .content-hidden or -visible."
        elif key in _CONDITIONS:
            if not is_conditional:
                yield f"{key} does nothing without .content-hidden or .content-visible."
            elif key.endswith("format") and value not in _FORMATS:
                yield f'there is no format "{value}". Those written are html, pdf and docx.'
        elif key.startswith("."):
            if key not in _CLASSES and (hint := nearest(key, _CLASSES, 0.75)):
                yield f"there is no class {key}.{hint}"
        elif key[0] != "#" and (hint := nearest(key, ["when", "unless", *_CONDITIONS], 0.75)):
            yield f"there is no condition {key}.{hint}"


def _misplaced(line: Line, previous: Line | None) -> Iterator[str]:
    """Yield the conditions and variables that pandoc would take for text or ignore."""
    markup = _CODE.sub("", line.markup)
    if _VARIABLE_IN_LINK.search(markup):
        yield "a variable cannot stand in the address of a link or picture. Write it out."
    if opening := _OPENING.fullmatch(markup):
        given = opening[1]
        is_class = _BARE_CLASS.fullmatch(markup)
        is_odd = " " in given or re.search(f"{_CONDITION}|callout", given)
        goes_on = given.startswith("{") and "}" not in re.sub('"[^"]*"', "", given)
        if is_odd and not (is_class or goes_on or _WELL_FORMED.fullmatch(given)):
            yield 'write a block as ::: {.class} or ::: {when="flag"}, with no commas.'
        elif previous and _PARAGRAPH.match(previous.markup):
            yield "leave a blank line above this ::: block."
    elif _LOOSE_CONDITION.search(markup) and not markup.lstrip().startswith("```"):
        yield "a condition works only on a ::: block, or directly after [words in brackets]."
    elif _HIDING_HEADING.match(markup):
        yield "end this heading with a {#sec-NAME}, or its link would show the hidden words."


def _beyond_embedded(line: Line) -> Iterator[str]:
    plain = _CODE.sub("", line.markup)
    if line.starts_cell or _INLINE_CODE.search(line.markup):
        yield f"running code {_NEEDS_QUARTO}"
    for name in re.findall(r"\{\{<\s*([\w-]+)", plain):
        if name not in ("var", "pagebreak", "include"):
            yield f"the shortcode {name} {_NEEDS_QUARTO}"
    if re.search(r"<table\b", plain, re.IGNORECASE):
        yield f"a table in HTML {_NEEDS_QUARTO}"


def _about_cells(line: Line, prose: Prose) -> Iterator[str]:
    if "`{python} " in line.markup and _INLINE_CODE.search(line.markup) and not prose.has_cells:
        yield "Quarto runs inline code only in a document with a ```{python} cell. Add one above."
    if line.starts_cell and "{python" in line.markup:
        if not all(map(find_spec, ("ipykernel", "nbclient", "papermill"))):
            yield 'a cell needs Jupyter. In pinkfoot\'s folder, run: pip install -e ".[cells]"'
        elif os.environ.get("PINKFOOT_HANDED_OVER"):
            yield "a cell runs in Quarto's Python, which lacks pinkfoot. Activate the environment."


def _about_options(options: list[QuartoOption]) -> Iterator[str]:
    for each in options:
        if each.key in FILE_OPTIONS and not each.file.is_file():
            yield f"{each.place}: {each.key} is {each.value}, but {each.file} does not exist."
        elif each.key == "reference-doc" and not each.file.read_bytes().startswith(b"PK"):
            yield f"{each.place}: {each.value} is not a Word file. Save it as .docx."
        if each.key == "lang" and not re.fullmatch(r"[a-z]{2,3}(-\w+)*", str(each.value)):
            yield f'{each.place}: lang must be a code in quotation marks, such as "en-GB" or "nb".'
        if each.key == "year" or (each.key == "params" and "year" in str(each.value)):
            yield f"{each.place}: the year is not chosen here. Use -P year:2016 or --year 2016."


def _options_beyond_embedded(prose: Prose, options: list[QuartoOption]) -> Iterator[str]:
    usual = [each[:3] for each in options_in(bundled())]
    metas = set(re.findall(r"""-meta=["']?([\w-]+)""", prose.text))
    for each in options:
        if not (each.key in _EMBEDDED_OPTIONS | metas or each[:3] in usual):
            yield f"{each.place}: the option {each.key} {_NEEDS_QUARTO}"
    project, profiles = prose.source.parents[1], os.environ.get("QUARTO_PROFILE", "").split(",")
    for name in ("report/_metadata.yml", *(f"_quarto-{profile}.yml" for profile in profiles)):
        if (project / name).is_file():
            yield f"{project / name}, line 1: this file {_NEEDS_QUARTO}"
