"""What `verify` found, in words for the terminal, Python and a short report."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from pinkfoot.core.cache import cache_in
from pinkfoot.core.display import Block, DataFrame, Shown, TextTable, View, frame
from pinkfoot.core.formatting import MISSING, listing, printable
from pinkfoot.core.project import bundled
from pinkfoot.rendering.build import without_figures
from pinkfoot.rendering.content import Content, Strong, Table, true_flags
from pinkfoot.rendering.documents import FORMATS, write
from pinkfoot.rendering.plan import Document, plan
from pinkfoot.rendering.prose import Prose
from pinkfoot.sampling.allowances import STANDARD_ERRORS

Verdict = Literal["same", "within Monte Carlo error", "different", "not compared"]
_HEADER, _ALIGN = ("Result", "Archived", "Recomputed", "Allowed", "Verdict"), "lrrrl"
_DOCUMENT = "verification"
_MOST_NAMED = 8
_GIVEN = {"published": "published estimates in the settings", "draws": "supplied draws"}


@dataclass(frozen=True)
class ComparedValue:
    """One value of results.json, by its `key`, with the `tolerance` for Monte Carlo error."""

    key: str
    what: str
    archived: Any
    recomputed: Any
    tolerance: float
    verdict: Verdict


@dataclass(frozen=True, repr=False)
class Verification(Shown):
    """An archive's results beside the recomputed ones.

    It is `verified` if no result is different, no file was altered and no input has changed.
    Of the `other_values` in results.json that could be compared, `unequal` are those that
    differ. `same_draws` says that this was all of them. `changed_run` fails nothing by itself.
    """

    verified: bool
    archive: str
    year: int
    source: str
    results: tuple[ComparedValue, ...]
    same_draws: bool
    other_values: int
    not_compared: int
    unequal: tuple[ComparedValue, ...]
    altered_files: tuple[str, ...]
    changed_inputs: tuple[str, ...]
    changed_run: tuple[str, ...]
    unused_programs: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()
    # Only for showing the advice with what qualifies it, so the JSON lacks it.
    _advice: View = field(default=View(""), compare=False, metadata={"internal": True})

    @property
    def table(self) -> DataFrame:
        """The main `results`, by their key in results.json."""
        return frame(map(vars, self.results), "key")

    def _view(self) -> View:
        body: list[Block] = [TextTable(_HEADER, [*map(_cells, self.results)], _ALIGN)]
        body += ["\n  ".join([f"\n{name}:", *each]) for name, each in _differences(self).items()]
        body += self._advice.body
        body += [*_scope(self), *(f"Wrote {path}" for path in self.files), _conclusion(self)]
        return replace(
            self._advice, headline=f"{self.archive}, recomputed for {self.year}", body=body
        )


def _conclusion(found: Verification) -> str:
    if found.verified:
        return f"Verified: the main results for {found.year} follow from the archive's inputs."
    reasons = {
        "results differ": found.unequal or any(r.verdict == "different" for r in found.results),
        "its inputs are not those of its results": found.changed_inputs,
        "files were altered after it was made": found.altered_files,
    }
    return f"Not verified: {listing([why for why, holds in reasons.items() if holds])}."


def _cells(row: ComparedValue) -> list[str]:
    margin = round(row.tolerance) if row.tolerance > 10 else row.tolerance
    allowed = f"±{_shown(margin)}" if margin else ""
    return [row.what, _shown(row.archived), _shown(row.recomputed), allowed, row.verdict]


def _shown(value: object, digits: int = 4) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{value:,.{digits}f}".rstrip("0").rstrip(".")
    return MISSING if value is None else printable(str(value)[:40])


def _differences(found: Verification) -> dict[str, list[str]]:
    """Return what differs, under headings. Those with nothing are left out."""
    unequal = [
        f"{row.key[:80]}: archived {_shown(row.archived, 8)}, now {_shown(row.recomputed, 8)}"
        for row in found.unequal
    ]
    groups = {
        "Other results that differ": unequal,
        "Inputs that changed after the results were computed": found.changed_inputs,
        "Files that changed after the archive was made": found.altered_files,
        "Between the archived run and this one": found.changed_run,
    }
    return {heading: _first(lines) for heading, lines in groups.items() if lines}


def _first(lines: Sequence[str]) -> list[str]:
    shown = [printable(line).replace("\n", " ") for line in lines[:_MOST_NAMED]]
    return shown + [f"and {len(lines) - _MOST_NAMED:,} more"] * (len(lines) > _MOST_NAMED)


def _scope(found: Verification) -> list[str]:
    """Say what else was compared, and what was not."""
    same = f"{found.other_values - len(found.unequal):,} of {found.other_values:,}"
    said = [
        f"The random numbers were the same, so all other results were compared: {same} agree."
        if found.same_draws
        else f"Of the other results that could be compared, {same} agree. The random numbers "
        f"or the software differed, which leaves {found.not_compared:,} unchecked.",
        "Of the documents, only the checksums were checked. Compare their page one with the table.",
    ]
    if given := _GIVEN.get(found.source):
        said.append(f"The advice rests on {given}, which were taken as given.")
    if found.unused_programs:
        said.append(
            f"The archive has an edited {listing(found.unused_programs)}, which was not run. Read "
            "it, and add --edited-stan to use it in place of pinkfoot's own."
        )
    return said


def write_report(found: Verification, out: Path) -> list[Path]:
    """Write a verification as a short report, in every format."""
    # Never the working folder's prose or filter: that folder may be the archive, unpacked.
    prose = Prose.read(bundled("report", f"{_DOCUMENT}.qmd"))
    built = without_figures(_content(found), frozenset({"differences"}))
    # Verifying leaves nothing in the reviewer's cache, and takes nothing from it.
    with tempfile.TemporaryDirectory(prefix="pinkfoot-") as cache, cache_in(Path(cache)):
        planned = plan(
            {_DOCUMENT: Document(prose, built, f"{_DOCUMENT}-{found.year}")}, [_DOCUMENT]
        )
    return write(planned, out, FORMATS, quarto=None)


def _content(found: Verification) -> Content:
    plain = map(_cells, found.results)
    rows = [[*map(Strong, row)] if row[-1] == "different" else row for row in plain]
    unequal = [f"{heading}: {'; '.join(lines)}." for heading, lines in _differences(found).items()]
    return Content(
        variables={
            "title": f"Does the assessment of {found.year} verify?",
            "subtitle": f"A recomputation of {found.archive}",
            "footer": "Unofficial verification, generated by pinkfoot",
            "conclusion": _conclusion(found),
            "standard_errors": f"{STANDARD_ERRORS:g}",
        },
        tables={"results": Table(_HEADER, rows, _ALIGN)},
        lists={"differences": unequal, "scope": _scope(found)},
        flags=true_flags(differences=bool(unequal)),
    )
