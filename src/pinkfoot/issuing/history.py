"""The earlier reports in an output folder: what they advised, and which must be kept.

results.json is the latest run's. When another year takes its place, it becomes results-YEAR.json.
When the same year gets other advice, the old report's files get their date in their names.
The results of each report that was issued are also kept, as issued/YEAR-1.json and so on.
"""

import datetime
import json
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path
from textwrap import shorten
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing
from pinkfoot.core.project import Project
from pinkfoot.core.serialisation import leaves, plain
from pinkfoot.rendering.publish import Backup

RESULTS, RESULTS_FORMAT = "results.json", 1
ISSUED, ISSUED_FORMAT = "issued", 1
DRAFT = "-draft"  # how the stem of a draft's file ends
_MOST_CHANGES_NAMED = 6

Results = dict[str, Any]


class Subject(ABC):
    """What a series of reports is about: how its results.json is to be read and put in words."""

    headline: Sequence[str]  # the keys of the numbers on page one, besides the advice
    labels: Mapping[str, str]  # of the table's columns

    @abstractmethod
    def advice(self, results: Results) -> str:
        """Return the advice in words. Results of another subject raise an error."""

    @abstractmethod
    def is_tie(self, one: Results, other: Results) -> bool:
        """Say whether another seed could have given `one` the advice of the `other`."""

    def brief(self, results: Results) -> str:
        return self.advice(results)

    def unchosen(self, old: Results, new: Results) -> list[str]:
        """Return the keys of the settings that may differ though nobody changed them."""
        return [key for key in new if key not in old]

    def other_changes(self, old: Results, new: Results) -> list[str]:
        """Name what changed in the data that the table does not show."""
        return []


class _Issue(BaseModel):
    format: Literal[1]
    number: str
    date: str


class _IssuedReport(BaseModel):
    """The parts of issued/YEAR-N.json without which a revision cannot be described."""

    issued: _Issue
    inputs: dict[str, Any]
    provenance: dict[str, Any]


def results_file(results: Results) -> bytes:
    return f"{json.dumps(plain(results), indent=2, allow_nan=False)}\n".encode()


def _parsed(subject: Subject, content: bytes) -> Results | None:
    try:
        results: Results = json.loads(content)
        is_ours = isinstance(results["year"], int) and subject.brief(results)
    except (ValueError, LookupError, TypeError, AttributeError):
        return None
    return results if is_ours else None


def _read(subject: Subject, path: Path) -> Results | None:
    return _parsed(subject, path.read_bytes()) if path.is_file() else None


def reports(subject: Subject, folder: Path, year: int) -> dict[Path, Results]:
    """Return the year's stored results by their files, the oldest first."""
    dated = sorted(folder.glob(f"results-{year}.*.json"), key=lambda path: path.stem)
    paths = (*dated, folder / f"results-{year}.json", folder / RESULTS)
    return {
        path: found for path in paths if (found := _read(subject, path)) and found["year"] == year
    }


def issued_reports(subject: Subject, folder: Path, year: int) -> dict[Path, Results]:
    """Return those that were issued under a year's own file, the oldest first."""
    paths = [p for p in folder.glob(f"{ISSUED}/{year}-*.json") if p.stem[5:].isdecimal()]
    found = {}
    for path in sorted(paths, key=lambda path: int(path.stem[5:])):
        results = _read(subject, path) or {}
        try:
            _IssuedReport.model_validate(results)
        except ValidationError:
            raise InputError(
                f"{path} records an issued report, but is damaged or from a later pinkfoot. "
                "Restore it, or move it away."
            ) from None
        found[path] = results
    return found


def latest_results(subject: Subject, folder: Path, year: int | None) -> Results | None:
    """Return the results of the last report, or of the last one for `year`."""
    if not year:
        return _read(subject, folder / RESULTS)
    return next(reversed(reports(subject, folder, year).values()), None)


def plan_backup(
    subject: Subject, folder: Path, files: Mapping[str, bytes], documents: list[str]
) -> Backup:
    """Say which files a new report must not replace. `documents` are its year's earlier ones."""
    if (new := _parsed(subject, files.get(RESULTS, b""))) is None:
        return Backup({})
    documents = [name for name in documents if not Path(name).stem.endswith(DRAFT)]
    year, moves = new["year"], dict[str, str | None]()
    old_name, latest = f"results-{year}.json", _read(subject, folder / RESULTS)
    if latest and latest["year"] == year:
        old_name = RESULTS
    elif latest:
        name = f"results-{latest['year']}.json"
        is_taken = (folder / name).exists()
        moves[RESULTS] = _dated(folder, [name], folder / RESULTS)[0] if is_taken else name
    old = _read(subject, folder / old_name)
    # An issued report is kept when its inputs change, even if its advice stands.
    issued = [*map(_own_inputs, issued_reports(subject, folder, year).values())]
    is_revised = old and _own_inputs(old) in issued and _own_inputs(old) != _own_inputs(new)
    if old and subject.brief(old) == subject.brief(new) and not is_revised:
        return Backup(moves if old_name == RESULTS else moves | {old_name: None})
    if not (old or documents):
        return Backup(moves)
    olds = [*documents, old_name] if old else documents
    names = _dated(folder, [*documents, f"results-{year}.json"], folder / olds[0])
    moves |= dict(zip(olds, names, strict=False))
    kept = f"It is kept as {listing(names[: len(olds)])}."
    if old is None:
        return Backup(
            moves, f"The advice of the earlier report for {year} is not on record. {kept}"
        )
    gave = f"The earlier report for {year} gave {subject.brief(old)}"
    gives = f"this one gives {subject.brief(new)}. What changed: {changes(subject, old, new)}"
    return Backup(moves, f"{gave}, and {gives}. {kept}")


def _own_inputs(results: Results) -> Results:
    """Return the inputs, without whether the table has since got further years."""
    return dict(results.get("inputs", {}), has_later_data=None)


def _dated(folder: Path, names: list[str], written: Path) -> list[str]:
    day = datetime.date.fromtimestamp(written.stat().st_mtime).isoformat()
    for number in count(1):
        mark = day if number == 1 else f"{day}-{number:02}"
        dated = [f"{Path(name).stem}.{mark}{Path(name).suffix}" for name in names]
        # One mark for each report, even if it came in fewer formats.
        if not any(folder.glob(f"*-{Path(names[0]).stem[-4:]}.{mark}.*")):
            break
    return dated


def changes(subject: Subject, old: Results, new: Results) -> str:
    before, now = old.get("provenance", {}), new["provenance"]
    found = [*changed_inputs(subject, old["inputs"], new["inputs"])] if "inputs" in old else []
    others = {"data_file": "the data file", "settings_file": "the settings file"}
    if "inputs" not in old:
        others |= {"data_fingerprint": "the observations", "settings_fingerprint": "the settings"}
    others |= {"engine": "the Stan engine", "code_fingerprint": "pinkfoot itself"}
    others |= {"versions": "the libraries", "draws_fingerprint": "the draws"}
    others |= {"python_fingerprint": "model.py"}
    if "stan_programs" in before:
        others["stan_programs"] = "the Stan programs"
    rest = [name for key, name in others.items() if before.get(key) != now.get(key)]
    if (old.get("inputs", {}).get("preliminary") or {}) != new["inputs"].get("preliminary", {}):
        rest.append("the preliminary marks")
    return "; ".join(filter(None, [shortened(found), *rest])) or "nothing that is on record"


def stored_results(subject: Subject, project: Project, year: int | None) -> tuple[Results, bool]:
    """Return a year's results, and whether they are those of the document being rendered."""
    if (document := project.document) and year in (None, document["year"]):
        return dict(document["results"]), True
    folder = Path(document["out"]) if document else project.output
    if (found := latest_results(subject, folder, year)) is None:
        wanted = f" for {year}" if year else ""
        raise InputError(f"{folder.absolute()} has no results{wanted}. Write the report first.")
    return found, False


def shortened(changes: list[str]) -> str:
    more = changes[_MOST_CHANGES_NAMED:]
    counted = [f"{len(more)} more values"] if len(more) > 1 else more
    return "; ".join([*changes[:_MOST_CHANGES_NAMED], *counted])


def changed_inputs(
    subject: Subject,
    old: Mapping[str, Any],
    new: Mapping[str, Any],
    parts: Sequence[str] = ("settings", "data"),
) -> Iterator[str]:
    def shown(value: Any, key: str) -> str:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if is_number and not key.endswith("year"):
            return f"{value:,.10g}"
        if isinstance(value, list):
            return (
                shorten(listing([shown(each, key) for each in value]), 60, placeholder=" …")
                or "none"
            )
        if isinstance(value, Mapping):
            value = value.get("name") or value.get("reason")
        return "none" if value is None else shorten(str(value), 40, placeholder=" …")

    lacked = subject.unchosen(old.get("settings", {}), new["settings"])
    for part in parts:
        before, now = (leaves(each.get(part, {}), ".") for each in (old, new))
        for key in sorted({*before, *now}, key=lambda key: (key[-4:], key), reverse=part == "data"):
            if before.get(key) != now.get(key) and not key.startswith(tuple(lacked)):
                column, _, year = key.partition(".")
                label = subject.labels.get(column, column)
                name = f"the {label} of {year}" if part == "data" else key
                first, last = (shown(each.get(key), key) for each in (before, now))
                yield name if first == last else f"{name}, from {first} to {last}"
