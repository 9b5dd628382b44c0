"""The commands that answer in the terminal: the quota, and the options."""

import json
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from benchmarks.measure import Measured, Meter, fastest
from benchmarks.releases import Analyst, released
from benchmarks.table import Check, Row, duration, figure

SLOWER, COMPARE_SLOWER = 1.5, 2
_QUOTA_RUNS, _COMPARE_RUNS = 5, 3


def quota_rows(meter: Meter, scratch: Path) -> Iterator[Row]:
    """The two sides take turns, so that both meet the same load."""
    quota = ("quota", "--model", "nine", "--json")
    cold, warm, imports = [], [], []
    for _ in range(_QUOTA_RUNS):
        analyst = Analyst.new(meter, scratch)
        cold.append(analyst.pinkfoot(*quota))
        warm.append(analyst.pinkfoot(*quota))
        imports.append(analyst.run(sys.executable, "-c", "import numpy, pandas, scipy.stats"))
    # Each analyst has a folder of their own.
    answers = [json.loads(run.answer) | {"data_file": None} for run in cold + warm]
    check = Check(
        all(each == answers[0] for each in answers),
        f"quota {answers[0]['quota']:,}, cached or not",
    )
    peer = "importing numpy, pandas and scipy.stats"
    for cache, runs in (("empty cache", cold), ("again", warm)):
        work = f"`pinkfoot quota`, nine models, {cache}"
        yield _little_slower(work, fastest(runs), peer, fastest(imports), check)


def compare_rows(meter: Meter, scratch: Path) -> Iterator[Row]:
    """`compare` beside that of the first release, which is taken from this clone's history."""
    if not (source := released("0.1.0", scratch)):
        yield Row("`pinkfoot compare`, empty cache", "", "0.1.0 is not in this clone's history")
        return
    versions = (dict[str, str](), {"PYTHONPATH": str(source)})
    for year in (2016, 2019):
        command = (sys.executable, "-m", "pinkfoot", "compare", "--year", str(year), "--json")
        runs: list[list[Measured[bytes]]] = [[], []]
        for _, (version, done) in product(range(_COMPARE_RUNS), zip(versions, runs, strict=True)):
            cache = tempfile.mkdtemp(dir=scratch)
            done.append(meter.command(command, scratch, {"PINKFOOT_CACHE": cache, **version}))
        ours, theirs = map(fastest, runs)
        now, then = (json.loads(each.answer)["options"] for each in (ours, theirs))
        kept = {each["id"] for each in then} < {each["id"] for each in now}
        check = Check(
            kept and now[0]["quota_now"] == then[0]["quota_now"],
            f"quota {now[0]['quota_now']:,}; its {len(then)} options are among our {len(now)}",
        )
        work = f"`pinkfoot compare`, {year}, empty cache"
        yield _little_slower(work, ours, "with 0.1.0", theirs, check, COMPARE_SLOWER)


def _little_slower(
    work: str,
    ours: Measured[bytes],
    peer: str,
    theirs: Measured[bytes],
    check: Check,
    most: float = SLOWER,
) -> Row:
    ratio = ours.seconds / theirs.seconds
    return Row(
        work,
        duration(ours.seconds),
        f"{duration(theirs.seconds)} {peer}",
        f"{figure(ratio)}× the time",
        f"at most {most}×",
        ratio <= most,
        check,
    )
