"""Read the ledger of published numbers, data/published. docs/reproducibility.md has the format."""

import csv
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

from pinkfoot.core.errors import InputError
from pinkfoot.core.project import bundled

FORMAT = 1
Verdict = Literal["reproduced", "erratum", "differs", "unavailable"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
INPUT = "input"
SUBSTANTIVE = ("from-data", "from-published")
KINDS = (*SUBSTANTIVE, "arithmetic", "derived", "repeat")

_NUMBER = r"-?\d{1,3}(?:,?\d{3})*(?:\.\d+)?"
_PRINTED = re.compile(rf"([<>]?)({_NUMBER})(?: to ({_NUMBER}))?%?")


@dataclass(frozen=True)
class Printed:
    """A number as a source prints it. A range stands for its middle; a bound is on a P-value."""

    text: str
    value: float
    slack: float  # how far from `value` a number may lie and still be printed so
    places: int
    is_range: bool

    @classmethod
    def parse(cls, text: str, step: float | None = None) -> "Printed":
        """Read a number. `step` is what it is rounded to, if that is not its last digit."""
        match = _PRINTED.fullmatch(text)
        if match is None:
            raise ValueError(f"{text!r} is not a number, a range or a bound")
        bound, first, last = match.groups()
        low, high = (float(end.replace(",", "")) for end in (first, last or first))
        places = len(first.partition(".")[2])
        if bound:
            low, high = (0, low) if bound == "<" else (low, 1)
        if (bound and last) or high < low:
            raise ValueError(f"{text!r} runs backwards")
        slack = (high - low if bound or last else step or 10.0**-places) / 2
        return cls(text, (low + high) / 2, slack, places, bool(bound or last))


@dataclass(frozen=True)
class Claim:
    """A table, or a few numbers in the prose that belong together."""

    place: str
    title: str
    kind: str = ""  # of its entries, if `rests_on` does not tell
    weak: str = ""  # why none of its entries is evidence
    fails_if: Sequence[str] = ()  # the faults that are known to turn it red
    method: str = ""
    allowance: str = ""  # why its entries have one
    rests_on: str = ""  # the published intermediate values that the computation starts from
    uses: Sequence[str] = ()  # ids of printed numbers that the computation may read
    rows: str = ""  # the heading over a table's row names
    columns: Mapping[str, str] = field(default_factory=dict)  # a table's headings
    row_names: Mapping[str, str] = field(default_factory=dict)  # where the id's are not for readers


@dataclass(frozen=True)
class Entry:
    """One printed number. `ours` is recorded for an erratum or a difference, to catch drift."""

    source: str
    claim: str
    row: str
    column: str
    what: str
    place: str
    printed: Printed
    allowance: float
    recorded: str
    ours: Printed | None
    same_as: str
    note: str
    kind: str
    passes_wrong_strategy: bool

    @property
    def id(self) -> str:
        return "/".join(filter(None, (self.source, self.claim, self.row, self.column)))


@dataclass(frozen=True)
class Note:
    """Why a number is wrong, differs or cannot be computed; or what an input is."""

    title: str
    text: str


@dataclass(frozen=True)
class Source:
    """A publication, with its claims and its printed numbers."""

    name: str
    title: str
    citation: str
    claims: Mapping[str, Claim]
    notes: Mapping[str, Note]
    entries: tuple[Entry, ...]


def read_ledger(folder: Path | None = None) -> tuple[Source, ...]:
    """Return the sources, oldest first. Each is a TOML file of claims and a CSV of numbers."""
    folder = folder or bundled("data", "published")
    sources = tuple(_read_source(path) for path in sorted(folder.glob("*.toml")))
    if not sources:
        raise InputError(f"{folder} holds no ledger; reinstall pinkfoot.")
    entries = {entry.id: entry for source in sources for entry in source.entries}
    for entry in entries.values():
        original = entries.get(entry.same_as or entry.id)
        if original is None or original.same_as or original.recorded != entry.recorded:
            raise InputError(
                f"{folder}: {entry.id} repeats {entry.same_as}, "
                "which must be an original with the same verdict."
            )
    if unknown := sorted(used_ids(sources) - entries.keys()):
        raise InputError(f"{folder}: a claim uses {unknown[0]}, which is not in the ledger.")
    return sources


def used_ids(sources: Iterable[Source]) -> set[str]:
    """Return the printed numbers that the computations may read."""
    return {name for source in sources for claim in source.claims.values() for name in claim.uses}


def _read_source(path: Path) -> Source:
    try:
        stored = tomllib.loads(path.read_text(encoding="utf-8"))
        if stored["format"] != FORMAT:
            raise ValueError(f"format {stored['format']} is unknown; this pinkfoot reads {FORMAT}")
        claims = {name: Claim(**fields) for name, fields in stored["claims"].items()}
        notes = {name: Note(**fields) for name, fields in stored.get("notes", {}).items()}
        title, citation = stored["title"], stored["citation"]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: {_cause(error)}.") from None
    entries = _read_entries(path.with_suffix(".csv"), claims, notes)
    return Source(path.stem, title, citation, claims, notes, entries)


def _read_entries(
    path: Path, claims: Mapping[str, Claim], notes: Mapping[str, Note]
) -> tuple[Entry, ...]:
    entries: dict[str, Entry] = {}
    with path.open(encoding="utf-8-sig", newline="") as file:
        for line, cells in enumerate(csv.DictReader(file, restval=""), start=2):
            try:
                if None in cells:
                    raise ValueError("it has more cells than the header")
                entry = _entry(path.stem, cells, claims[cells["claim"]])
                _check(entry, claims[entry.claim], notes)
                if entries.setdefault(entry.id, entry) is not entry:
                    raise ValueError(f"{entry.id} is there twice")
            except (KeyError, ValueError) as error:
                raise InputError(f"{path}, row {line}: {_cause(error)}.") from None
    return tuple(entries.values())


def _entry(source: str, cells: Mapping[str, str], claim: Claim) -> Entry:
    row, column = cells["row"], cells["column"]
    return Entry(
        source,
        cells["claim"],
        row,
        column,
        cells["what"] or f"{claim.row_names.get(row, row)}: {claim.columns[column]}",
        cells["place"] or claim.place,
        Printed.parse(cells["printed"], _size(cells["step"])),
        _size(cells["allowance"]),
        cells["verdict"],
        Printed.parse(cells["ours"]) if cells["ours"] else None,
        cells["same_as"],
        cells["note"],
        _kind(cells, claim),
        bool(cells.get("weak")),
    )


def _kind(cells: Mapping[str, str], claim: Claim) -> str:
    if cells["verdict"] == INPUT:
        return INPUT
    if cells["same_as"]:
        return "repeat"
    kind = cells.get("kind") or claim.kind or SUBSTANTIVE[bool(claim.rests_on)]
    if kind not in KINDS[:-1]:
        raise ValueError(f"{kind!r} is not a kind")
    if kind == "from-data" and claim.rests_on:
        raise ValueError("it rests on published values, so it is not from data")
    return kind


def _size(text: str) -> float:
    if text and not re.fullmatch(r"\d+(\.\d+)?(e-\d+)?", text):
        raise ValueError(f"{text!r} is not a positive number")
    return float(text or 0)


def _check(entry: Entry, claim: Claim, notes: Mapping[str, Note]) -> None:
    if entry.recorded not in (*VERDICTS, INPUT):
        raise ValueError(f"{entry.recorded!r} is not a verdict")
    if entry.note and entry.note not in notes:
        raise KeyError(entry.note)
    if entry.same_as:
        return
    if entry.recorded in ("erratum", "differs") and entry.ours is None:
        raise ValueError(f"the verdict {entry.recorded} needs our value under `ours`")
    if entry.recorded not in ("reproduced", INPUT) and not entry.note:
        raise ValueError(f"the verdict {entry.recorded} needs a note that says why")
    if entry.allowance and not claim.allowance:
        raise ValueError("an allowance needs a reason in its claim")


def _cause(error: Exception) -> str:
    return f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
