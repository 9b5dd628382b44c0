"""What heads a document: its title, authors, date and abstract, and a year's own file of them."""

import logging
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from pinkfoot.core.errors import InputError
from pinkfoot.rendering.checks import faults_in_added, nearest, refuse
from pinkfoot.rendering.content import as_text
from pinkfoot.rendering.prose import (
    HEAD_KEYS,
    INSTITUTE_KEYS,
    PLAIN_KEYS,
    Line,
    Prose,
    QuartoOption,
    options_of,
    parsed,
)

YEARS = "report/years"
_OF_ONE_DOCUMENT = ("title", "subtitle", "abstract")
_VARIABLE = re.compile(r"\{\{<\s*var\s+(\S+?)\s*>\}\}")
# Unlike pandoc's, it may start with an empty line.
_HEAD = re.compile(r"\s*--- *\n.*?^(?=(---|\.\.\.) *$)", re.DOTALL | re.MULTILINE)
_CUT_SHORT = re.compile(r"""[ -]*\w+:(?!\s*["'])(?: [^#]*)? #\S""")
_MOVING_DATES = ("today", "now", "last-modified")
_log = logging.getLogger(__name__)

Lines = tuple[Line, ...]


class Author(NamedTuple):
    """An author's name, and the institutes that it stands with."""

    name: str
    institutes: tuple[str, ...]


@dataclass(frozen=True)
class FrontMatter:
    """The `abstract` and `news` are Markdown, from `lines`. All the rest is plain text.

    A `notice` stands in a box under the authors, with its first text in bold.
    """

    title: str = ""
    subtitle: str = ""
    date: str = ""
    number: str = ""
    meeting: str = ""
    status: str = ""
    authors: tuple[Author, ...] = ()
    notice: tuple[str, ...] = ()
    abstract: str = ""
    news: str = ""
    lines: Lines = ()

    @classmethod
    def of(cls, prose: Prose) -> "FrontMatter":
        """Read a document's own. A project's title would be that of every document, so is not."""
        options = options_of(prose)
        return _read([o for o in options if o.path in prose.files or o.key not in _OF_ONE_DOCUMENT])

    def under(self, other: "FrontMatter") -> "FrontMatter":
        """Return this one with whatever `other` gives in place of its own."""
        return replace(self, **{key: value for key, value in vars(other).items() if value})

    def filled(self, variables: Mapping[str, str]) -> "FrontMatter":
        """Return it with the variables' values in its plain texts."""

        def value(found: re.Match[str]) -> str:
            if found[1] not in variables:
                place = next((line.place for line in self.lines if found[0] in line.text), None)
                raise InputError(f"{place or 'The front matter'}: unresolved variable {found[1]}.")
            return variables[found[1]]

        words: dict[str, Any] = {
            key: _VARIABLE.sub(value, getattr(self, key)) for key in PLAIN_KEYS
        }
        return replace(self, **words)

    def for_filter(self) -> dict[str, Any]:
        """Return what report/support/front.lua sets. Institutes get numbers only if they differ."""
        institutes = list(dict.fromkeys(name for each in self.authors for name in each.institutes))
        is_shared = len({each.institutes for each in self.authors}) == 1
        marks = {name: "" if is_shared else str(n) for n, name in enumerate(institutes, 1)}
        authors = [
            (each.name, ",".join(filter(None, map(marks.get, each.institutes))))
            for each in self.authors
        ]
        front = {
            "authors": authors,
            "institutes": list(marks.items()),
            "details": " · ".join(filter(None, (self.meeting, self.number, self.date))),
            "notice": self.notice,
        }
        return {"front": front, "markdown": {"abstract": self.abstract, "news": self.news}}


def year_file(project: Path, year: int, flags: frozenset[str]) -> FrontMatter:
    """Read report/years/YEAR.qmd, if there is one. `flags` are all that its prose may ask for."""
    path = project / YEARS / f"{year}.qmd"
    if not path.is_file():
        for other in sorted(project.glob(f"report/year*/*{year}*")):
            if other.suffix.lower() in (".qmd", ".md", ".rmd", ".txt", ".yml"):
                _log.warning("%s is not read. The year's own file must be %s.", other, path)
        return FrontMatter()
    prose = Prose.read(path, project / "report")
    head = found[0] if (found := _HEAD.match(prose.text)) else ""
    end = head.count("\n") + bool(head)
    options, body = parsed(head, path), prose.lines[end:]
    in_news = faults_in_added(replace(prose, lines=body), flags)
    refuse([*_faults(options, prose.lines[:end], body), *in_news])
    front = _read(options)
    status = next((each.text.lower() for each in options if each.key == "status"), "")
    if (dated := re.search(r"\b(19|20)\d\d\b", front.date)) and int(dated[0]) < year:
        _log.warning("%s is dated %s. Is the rest of it from that year too?", path, front.date)
    if status == "final" or (front.authors and not status):
        moving = (each for each in options if each.key == "date" and each.text in _MOVING_DATES)
        refuse(
            f"{each.place}: an issued report needs a fixed date, as YYYY-MM-DD." for each in moving
        )
    news = "\n".join(line.text for line in body).strip()
    return replace(front, status=status, news=news, lines=prose.lines)


def _faults(options: list[QuartoOption], head: Lines, body: Lines) -> Iterator[str]:
    known = (*HEAD_KEYS, "status")
    for each in options:
        if each.key not in known:
            yield f"{each.place}: a year's file has no key {each.key}.{nearest(each.key, known)}"
        elif each.key == "status" and str(each.text).lower() not in ("draft", "final"):
            yield f"{each.place}: the status must be draft or final."
    for line in filter(lambda line: _CUT_SHORT.match(line.text), head):
        yield f'{line.place}: YAML drops all that follows a #. Put the text in "quotation marks".'
    # Front matter that was not recognised would be printed as news, and its status lost.
    stray = re.compile(r"(title|authors?|status|abstract|date|number|meeting) *:")
    for before, line in zip(["", *(each.markup for each in body)], body, strict=False):
        if stray.match(line.markup) and before.strip() in ("", "---"):
            yield f"{line.place}: the front matter must open the file, between two lines of ---."


def _read(options: list[QuartoOption]) -> FrontMatter:
    given = {each.key: each for each in options if each.key in HEAD_KEYS and each.text}
    texts: dict[str, Any] = {}
    for key in given.keys() & {*PLAIN_KEYS, "abstract"}:
        if not isinstance(text := given[key].text, str):
            raise InputError(f'{given[key].place}: put the {key} in "quotation marks".')
        texts[key] = text.strip() if key == "abstract" else _line(text)
    if "date" in given:
        texts["date"] = _date(texts["date"], given["date"])
    if named := given.get("author") or given.get("authors"):
        shared = [
            each for key in INSTITUTE_KEYS if key in given for each in _listed(given[key].text)
        ]
        texts["authors"] = tuple(_authors(named, shared))
    return FrontMatter(**texts)


def _line(text: str) -> str:
    return " ".join(as_text(text, "the front matter").split())


def _date(text: str, option: QuartoOption) -> str:
    """Write 2026-06-11, and Quarto's words for a date, as 11 June 2026. Leave any other."""
    saved, today = date.fromtimestamp(option.path.stat().st_mtime), date.today()
    day = dict(zip(_MOVING_DATES, (today, today, saved), strict=True)).get(text)
    try:
        day = date.fromisoformat(text) if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else day
    except ValueError:
        raise InputError(f"{option.place}: there is no date {text}.") from None
    return f"{day.day} {day:%B %Y}" if day else text


def _listed(value: Any) -> list[Any]:
    return [
        each for each in (value if isinstance(value, list) else [value]) if str(each or "").strip()
    ]


def _authors(option: QuartoOption, shared: list[Any]) -> Iterator[Author]:
    """Read Quarto's forms: a name, or entries whose institutes are names, entries or `ref`s."""
    entries = [each if isinstance(each, dict) else {"name": each} for each in _listed(option.text)]
    own = [[place for key in INSTITUTE_KEYS for place in _listed(e.get(key))] for e in entries]
    by_id = {p["id"]: p for p in sum(own, shared) if isinstance(p, dict) and "id" in p}

    def words(entry: Any, keys: tuple[str, ...], joint: str) -> str:
        if isinstance(entry, dict):
            entry = by_id.get(str(entry.get("ref")), entry)
            entry = joint.join(words(entry[key], keys, joint) for key in keys if entry.get(key))
        if not (entry and isinstance(entry, str)):
            raise InputError(f"{option.place}: every author and institute needs a `name:`.")
        return _line(entry)

    for entry, places in zip(entries, own, strict=True):
        name = words(entry.get("name"), ("literal", "given", "dropping-particle", "family"), " ")
        places = places or shared * (not any(own))
        yield Author(name, tuple(words(p, ("department", "name", "country"), ", ") for p in places))
