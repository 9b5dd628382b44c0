"""The earlier reports in an output folder: what they advised, and which must be kept.

results.json is the latest run's. When another year takes its place, it becomes results-YEAR.json.
When the same year gets another quota, the old report's files get their date in their names.
The results of each report that was issued are also kept, as issued/YEAR-1.json and so on.
"""

import datetime
import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path
from textwrap import shorten
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing, whole
from pinkfoot.core.serialisation import leaves
from pinkfoot.monitoring.columns import LABELS
from pinkfoot.rendering.publish import Backup

RESULTS, RESULTS_FORMAT = "results.json", 1
ISSUED, ISSUED_FORMAT = "issued", 1
DRAFT = "-draft"  # how the stem of a draft's file ends
_MOST_CHANGES_NAMED = 6

Results = dict[str, Any]


class _Issue(BaseModel):
    format: Literal[1]
    number: str
    date: str


class _IssuedReport(BaseModel):
    """The parts of issued/YEAR-N.json without which a revision cannot be described."""

    issued: _Issue
    inputs: dict[str, Any]
    provenance: dict[str, Any]


def _parsed(content: bytes) -> Results | None:
    try:
        results: Results = json.loads(content)
        is_ours = isinstance(results["year"], int) and isinstance(results["quota"]["total"], int)
    except (ValueError, LookupError, TypeError):
        return None
    return results if is_ours else None


def _read(path: Path) -> Results | None:
    return _parsed(path.read_bytes()) if path.is_file() else None


def reports(folder: Path, year: int) -> dict[Path, Results]:
    """Return the year's stored results by their files, the oldest first."""
    dated = sorted(folder.glob(f"results-{year}.*.json"), key=lambda path: path.stem)
    paths = (*dated, folder / f"results-{year}.json", folder / RESULTS)
    return {path: found for path in paths if (found := _read(path)) and found["year"] == year}


def issued_reports(folder: Path, year: int) -> dict[Path, Results]:
    """Return those that were issued under a year's own file, the oldest first."""
    paths = [p for p in folder.glob(f"{ISSUED}/{year}-*.json") if p.stem[5:].isdecimal()]
    found = {}
    for path in sorted(paths, key=lambda path: int(path.stem[5:])):
        results = _read(path) or {}
        try:
            _IssuedReport.model_validate(results)
        except ValidationError:
            raise InputError(
                f"{path} records an issued report, but is damaged or from a later pinkfoot. "
                "Restore it, or move it away."
            ) from None
        found[path] = results
    return found


def latest_results(folder: Path, year: int | None) -> Results | None:
    """Return the results of the last report, or of the last one for `year`."""
    return next(reversed(reports(folder, year).values()), None) if year else _read(folder / RESULTS)


def issued_results(folder: Path, year: int, issued: float | None = None) -> Results | None:
    """Return the results of the issued report. Without a record, the quota `issued` may tell."""
    if recorded := issued_reports(folder, year):
        return _presumably_issued([*recorded.values()])
    found = [*reports(folder, year).values()]
    return _presumably_issued([each for each in found if each["quota"]["total"] == issued] or found)


def _presumably_issued(found: list[Results]) -> Results | None:
    """Return the last one written that June, or else the first look back from a later table."""
    in_time = [each for each in found if not each.get("inputs", {}).get("has_later_data")]
    return in_time[-1] if in_time else next(iter(found), None)


def advised_in(folder: Path, year: int) -> tuple[int | None, tuple[Caution, ...]]:
    """Return the quota of the year's issued report, with a caution if there were several."""
    found = [*(issued_reports(folder, year) or reports(folder, year)).values()]
    if not (issued := _presumably_issued(found)):
        return None, ()
    quota: int = issued["quota"]["total"]
    quotas = dict.fromkeys(each["quota"]["total"] for each in found)
    text = (
        f"Reports for {year} gave quotas of {listing([*map(whole, quotas)])}, and {whole(quota)} "
        f"is taken as the one issued. Enter the real one as quota_issued in the row for {year}."
    )
    return quota, (caution("issued-quota", text, [year]),) if len(quotas) > 1 else ()


def plan_backup(folder: Path, files: Mapping[str, bytes], documents: list[str]) -> Backup:
    """Say which files a new report must not replace. `documents` are its year's earlier ones."""
    if (new := _parsed(files.get(RESULTS, b""))) is None:
        return Backup({})
    documents = [name for name in documents if not Path(name).stem.endswith(DRAFT)]
    year, moves = new["year"], dict[str, str | None]()
    old_name, latest = f"results-{year}.json", _read(folder / RESULTS)
    if latest and latest["year"] == year:
        old_name = RESULTS
    elif latest:
        name = f"results-{latest['year']}.json"
        is_taken = (folder / name).exists()
        moves[RESULTS] = _dated(folder, [name], folder / RESULTS)[0] if is_taken else name
    old = _read(folder / old_name)
    # An issued report is kept when its inputs change, even if its quota stands.
    issued = [*map(_own_inputs, issued_reports(folder, year).values())]
    is_revised = old and _own_inputs(old) in issued and _own_inputs(old) != _own_inputs(new)
    if old and _shares(old) == _shares(new) and not is_revised:
        return Backup(moves if old_name == RESULTS else moves | {old_name: None})
    if not (old or documents):
        return Backup(moves)
    olds = [*documents, old_name] if old else documents
    names = _dated(folder, [*documents, f"results-{year}.json"], folder / olds[0])
    moves |= dict(zip(olds, names, strict=False))
    kept = f"It is kept as {listing(names[: len(olds)])}."
    if old is None:
        return Backup(moves, f"The quota of the earlier report for {year} is not on record. {kept}")
    gave = f"The earlier report for {year} gave {_in_words(old)}"
    text = f"{gave}, and this one gives {_in_words(new)}. What changed: {changes(old, new)}. {kept}"
    return Backup(moves, text)


def _own_inputs(results: Results) -> Results:
    """Return the inputs, without whether the table has since got further years."""
    return dict(results.get("inputs", {}), has_later_data=None)


def _shares(results: Results) -> tuple[int, int | None, str]:
    quota = results["quota"]
    return quota["total"], quota.get("norway"), quota.get("is", "bag")


def _in_words(results: Results) -> str:
    total, norway, counted = _shares(results)
    return f"{whole(total)}{' as the whole kill' * (counted == 'kill')} (Norway {whole(norway)})"


def _dated(folder: Path, names: list[str], written: Path) -> list[str]:
    day = datetime.date.fromtimestamp(written.stat().st_mtime).isoformat()
    for number in count(1):
        mark = day if number == 1 else f"{day}-{number:02}"
        dated = [f"{Path(name).stem}.{mark}{Path(name).suffix}" for name in names]
        # One mark for each report, even if it came in fewer formats.
        if not any(folder.glob(f"*-{Path(names[0]).stem[-4:]}.{mark}.*")):
            break
    return dated


def changes(old: Results, new: Results) -> str:
    before, now = old.get("provenance", {}), new["provenance"]
    found = [*changed_inputs(old["inputs"], new["inputs"])] if "inputs" in old else []
    others = {"data_file": "the data file", "settings_file": "the settings file"}
    if "inputs" not in old:
        others |= {"data_fingerprint": "the observations", "settings_fingerprint": "the settings"}
    others |= {"engine": "the Stan engine", "code_fingerprint": "pinkfoot itself"}
    others |= {"versions": "the libraries", "draws_fingerprint": "the draws"}
    if "stan_programs" in before:
        others["stan_programs"] = "the Stan programs"
    rest = [name for key, name in others.items() if before.get(key) != now.get(key)]
    if (old.get("inputs", {}).get("preliminary") or {}) != new["inputs"].get("preliminary", {}):
        rest.append("the preliminary marks")
    return "; ".join(filter(None, [shortened(found), *rest])) or "nothing that is on record"


def shortened(changes: list[str]) -> str:
    more = changes[_MOST_CHANGES_NAMED:]
    counted = [f"{len(more)} more values"] if len(more) > 1 else more
    return "; ".join([*changes[:_MOST_CHANGES_NAMED], *counted])


def changed_inputs(
    old: Mapping[str, Any], new: Mapping[str, Any], parts: Sequence[str] = ("settings", "data")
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

    # A setting that the older pinkfoot did not have was not changed by anyone.
    was, settings = old.get("settings", {}), new["settings"]
    lacked = [key for key in settings if key not in was]
    for section in ("priors", "simulation"):
        known = was.get(section, {})
        lacked += [f"{section}.{key}" for key in settings.get(section, {}) if key not in known]
    # Lists that were fitted to the table's Mays change with those, which are named themselves.
    if (settings.get("future_thaw_days") or {}).get("from_year"):
        lacked += ["future_thaw_days.days", "future_thaw_days.probabilities"]
    for part in parts:
        before, now = (leaves(each.get(part, {}), ".") for each in (old, new))
        for key in sorted({*before, *now}, key=lambda key: (key[-4:], key), reverse=part == "data"):
            if before.get(key) != now.get(key) and not key.startswith(tuple(lacked)):
                column, _, year = key.partition(".")
                name = f"the {LABELS.get(column, column)} of {year}" if part == "data" else key
                first, last = (shown(each.get(key), key) for each in (before, now))
                yield name if first == last else f"{name}, from {first} to {last}"
