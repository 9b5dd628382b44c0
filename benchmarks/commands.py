"""The commands that answer in the terminal: the quota, the options, and a fit on each engine."""

import json
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from math import hypot
from pathlib import Path

from benchmarks.measure import Measured, Meter, NoResultError, fastest
from benchmarks.releases import Analyst, released
from benchmarks.table import Check, Row, duration, figure

SLOWER, COMPARE_SLOWER = 1.5, 2
_QUOTA_RUNS, _COMPARE_RUNS, _FIT_RUNS = 5, 3, 3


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


def engine_rows(meter: Meter, scratch: Path) -> Iterator[Row]:
    """The first fit makes CmdStan compile. Each later one has another seed, to miss the cache."""
    analyst, work = Analyst.new(meter, scratch), "`pinkfoot fit ipm`, stanli"

    def fit(engine: str, seed: int) -> Measured[bytes]:
        return analyst.pinkfoot("fit", "ipm", "--json", f"--engine={engine}", f"--seed={seed}")

    try:
        first = fit("cmdstan", 0)
    except NoResultError as reason:
        yield Row(work, "", f"CmdStan {reason}")
        return
    pairs = [(fit("stanli", seed), fit("cmdstan", seed)) for seed in range(1, _FIT_RUNS + 1)]
    ours, theirs = (fastest(runs) for runs in zip(*pairs, strict=True))
    one, other = (json.loads(each.answer)["models"]["ipm"]["parameters"] for each in (ours, theirs))
    gap = max(
        abs(one[name]["mean"] - other[name]["mean"]) / hypot(one[name]["mcse"], other[name]["mcse"])
        for name in one
    )
    check = Check(gap <= 4, f"the means differ by at most {gap:.1f} Monte Carlo errors")
    peer = f"with CmdStan, and {duration(first.seconds)} when it must compile"
    yield _little_slower(work, ours, peer, theirs, check, most=1)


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
