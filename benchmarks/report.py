"""The report as an analyst meets it, beside 0.2.0's: cold, as a draft, and after a change."""

import csv
import json
import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from uuid import uuid4

from benchmarks.measure import Measured, Meter
from benchmarks.releases import Analyst, released
from benchmarks.table import Check, Row, cost, duration, figure
from pinkfoot.core.project import Project
from pinkfoot.rendering.renderers import find_quarto

COLD, DRAFT, NEW_VALUE, PROSE_EDIT, MOST_BYTES = 0.45, 0.2, 0.35, 0.7, 1.5e9
LYNX = 0.25  # of the geese's time
_ROUNDS = 3
_DOCUMENTS = {"summary": "progress-summary", "annex": "technical-annex"}

Runs = dict[str, list[Measured[bytes]]]


def rows(meter: Meter, scratch: Path) -> Iterator[Row]:
    """The versions take turns, so that both meet the same load."""
    if not (source := released("0.2.0", scratch)):
        yield Row("Whole report, empty cache", "", "0.2.0 is not in this clone's history")
        return
    # Or 0.2.0 would take an installed CmdStan, and compile for minutes.
    os.environ.setdefault("PINKFOOT_ENGINE", "stanli")
    ours: Runs = defaultdict(list)
    theirs: Runs = defaultdict(list)
    has_edits = True
    for number in range(1, _ROUNDS + 1):
        old, new = Analyst.new(meter, scratch, source), Analyst.new(meter, scratch)
        sides = ((old, theirs), (new, ours))
        for analyst, runs in sides:
            runs["cold"].append(analyst.pinkfoot("report", "--json"))
        for document in _DOCUMENTS:
            for analyst, runs in sides:
                sentence = _add_a_sentence(analyst, document)
                runs[document].append(analyst.pinkfoot("report", "--json"))
                page = next(analyst.folder.glob(f"output/{_DOCUMENTS[document]}-????.html"))
                has_edits &= sentence in page.read_bytes()
        _correct_the_last_count(new, 500 * number)
        ours["value"].append(new.pinkfoot("report", "--json"))
        ours["draft"].append(Analyst.new(meter, scratch).pinkfoot("report", "--draft", "--json"))
        ours["lynx"].append(
            Analyst.new(meter, scratch, example="lynx").pinkfoot("report", "--json")
        )

    whole = _median(theirs["cold"])
    renderer = "Quarto" if find_quarto(Project.current().renderer) else "pandoc and Typst"
    same = _same_quota(ours["cold"], _quota(whole), "in 0.2.0")
    yield _row(f"Whole report, empty cache, with {renderer}", ours["cold"], whole, COLD, same, True)
    same = _same_quota(ours["draft"], _quota(ours["cold"][0]), "in the whole report")
    yield _row("`report --draft`, empty cache", ours["draft"], whole, DRAFT, same)
    alone = json.loads(old.pinkfoot("quota", "--json", "--data", str(new.folder / "data")).answer)
    same = _same_quota(ours["value"][-1:], alone["quota"], "by 0.2.0's `quota`")
    yield _row("Whole report, last May count changed", ours["value"], whole, NEW_VALUE, same)
    for document in _DOCUMENTS:
        work, check = f"Whole report, the {document} edited", Check(has_edits, "it has the edit")
        yield _row(work, ours[document], _median(theirs[document]), PROSE_EDIT, check)
    files = json.loads(ours["lynx"][0].answer)["files"]
    check = Check(len(files) == 5, "three summaries, the page and results.json")
    row = _row(
        "The lynx's whole report, empty cache", ours["lynx"], _median(ours["cold"]), LYNX, check
    )
    yield replace(row, peer=row.peer.replace("with 0.2.0", "for the geese"))


def _add_a_sentence(analyst: Analyst, document: str) -> bytes:
    sentence = f"This is edit {uuid4().hex}.".encode()
    with (analyst.folder / "report" / f"{_DOCUMENTS[document]}.qmd").open("ab") as prose:
        prose.write(b"\n" + sentence + b"\n")
    return sentence


def _correct_the_last_count(analyst: Analyst, added: int) -> None:
    """Make the last May count a SIMULATED one. That also sets the published estimates aside."""
    path = analyst.folder / "data" / "monitoring.csv"
    with path.open(encoding="utf-8-sig", newline="") as file:
        years = list(csv.DictReader(file))
    years[-1]["may_count"] = str(int(years[-1]["may_count"]) + added)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, years[0])
        writer.writeheader()
        writer.writerows(years)


def _median(runs: list[Measured[bytes]]) -> Measured[bytes]:
    """Not the quickest, since a fit may need a second attempt after one change and not another."""
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def _quota(run: Measured[bytes]) -> int:
    return int(json.loads(run.answer)["quota"]["total"])


def _same_quota(runs: list[Measured[bytes]], other: int, where: str) -> Check:
    return Check({*map(_quota, runs)} == {other}, f"quota {_quota(runs[0]):,}; {other:,} {where}")


def _row(
    work: str,
    runs: list[Measured[bytes]],
    theirs: Measured[bytes],
    most: float,
    check: Check,
    limits_memory: bool = False,
) -> Row:
    seconds, peak = _median(runs).seconds, max(each.peak_bytes for each in runs)
    share = seconds / theirs.seconds
    return Row(
        work,
        cost(seconds, peak),
        f"{duration(theirs.seconds)} with 0.2.0",
        f"{figure(share)} of the time",
        f"at most {most}" + f", under {MOST_BYTES / 1e9:g} GB" * limits_memory,
        share <= most and not (limits_memory and peak >= MOST_BYTES),
        check,
    )
