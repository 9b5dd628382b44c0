"""Whole commands as an analyst runs them: the quota, the options, the report, and an edit."""

import io
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from uuid import uuid4
from zipfile import ZipFile

from benchmarks.measure import Measured, Meter, NoResultError, fastest
from benchmarks.sampler import Jags
from benchmarks.table import Check, Row, cost, duration, figure
from pinkfoot.assessment.records import Records
from pinkfoot.core.project import Project
from pinkfoot.rendering.documents import FORMATS, supply_content
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.renderers import find_quarto, render
from pinkfoot.rendering.sources import copy_sources
from pinkfoot.reporting.init import init
from pinkfoot.reporting.summary.files import report_plan
from pinkfoot.reporting.summary.prepare import ANNEX, SUMMARY, prepare
from pinkfoot.sampling.engines import resolve_engine

SLOWER, COMPARE_SLOWER = 1.5, 2
FIRST_RELEASE = "aa572a4"
SHARE_OF_JAGS, SUMMARY_SHARE, REPORT_BYTES, BUSY_CORES = 0.33, 0.2, 1.5e9, 1.6
_QUOTA_RUNS, _RENDER_RUNS = 5, 3
_SUMMARY = "progress-summary.qmd"


@dataclass(frozen=True)
class Analyst:
    """A folder made by `pinkfoot init`, with a cache of its own that starts empty."""

    meter: Meter
    folder: Path

    @classmethod
    def new(cls, meter: Meter, scratch: Path) -> "Analyst":
        folder = Path(tempfile.mkdtemp(dir=scratch))
        init(folder)
        return cls(meter, folder)

    @property
    def environment(self) -> dict[str, str]:
        return {"PINKFOOT_CACHE": str(self.folder / ".cache")}

    def run(self, *command: str) -> Measured[bytes]:
        return self.meter.command(command, self.folder, self.environment)

    def pinkfoot(self, *arguments: str) -> Measured[bytes]:
        return self.run(sys.executable, "-m", "pinkfoot", *arguments)

    def edit_prose(self) -> bytes:
        """Add a sentence to the report, and return it."""
        sentence = f"This is edit {uuid4().hex}.".encode()
        with (self.folder / "report" / _SUMMARY).open("ab") as prose:
            prose.write(b"\n" + sentence + b"\n")
        return sentence

    def page(self) -> bytes:
        return next((self.folder / "output").glob("progress-summary-*.html")).read_bytes()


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
    archive = ("git", "archive", "--format=zip", FIRST_RELEASE)
    try:
        zipped = subprocess.check_output(archive, cwd=Path(__file__).parents[1])
    except (OSError, subprocess.CalledProcessError):
        yield Row("`pinkfoot compare`, empty cache", "", "0.1.0 is not in this clone's history")
        return
    ZipFile(io.BytesIO(zipped)).extractall(scratch / FIRST_RELEASE)
    versions = (dict[str, str](), {"PYTHONPATH": str(scratch / FIRST_RELEASE / "src")})
    for year in (2016, 2019):
        command = (sys.executable, "-m", "pinkfoot", "compare", "--year", str(year), "--json")
        runs: list[list[Measured[bytes]]] = [[], []]
        for _, (version, done) in product(range(_RENDER_RUNS), zip(versions, runs, strict=True)):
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


def report_rows(analyst: Analyst, jags: Jags) -> Iterator[Row]:
    """The analyst's cache must still be empty."""
    whole = analyst.pinkfoot("report", "--json")
    other = Analyst.new(analyst.meter, analyst.folder.parent)
    summary = other.pinkfoot("report", "--document=summary", "--json")
    alone = json.loads(analyst.pinkfoot("quota", "--json").answer)["quota"]
    cores = whole.processor_seconds / whole.seconds
    yield _beside_jags(
        Row(
            "Whole report, empty cache",
            f"{cost(whole.seconds, whole.peak_bytes)}, {cores:.2f} cores busy, with "
            f"{resolve_engine(Project.current().engine)} and {_renderer()}",
            "",
            target=f"under {SHARE_OF_JAGS} of the time, under {REPORT_BYTES / 1e9:g} GB, "
            f"{BUSY_CORES} cores",
            # Processor time cannot say how many cores were busy.
            met=whole.peak_bytes < REPORT_BYTES and (cores >= BUSY_CORES or analyst.meter.cpu),
        ),
        whole,
        SHARE_OF_JAGS,
        alone,
        jags,
    )
    target = f"under {SUMMARY_SHARE} of the time"
    row = Row("The summary alone, empty cache", duration(summary.seconds), "", "", target, True)
    yield _beside_jags(row, summary, SUMMARY_SHARE, alone, jags)


def _beside_jags(row: Row, ours: Measured[bytes], most: float, quota: int, jags: Jags) -> Row:
    reported = json.loads(ours.answer)["quota"]["total"]
    row = replace(row, check=Check(reported == quota, f"quota {reported:,}; alone {quota:,}"))
    try:
        theirs = jags.run(1)
    except NoResultError as reason:
        return replace(row, peer=f"{jags}: {reason}", met=None)
    share = ours.seconds / theirs.seconds
    return replace(
        row,
        peer=f"{duration(theirs.seconds)} with {jags} of model 1",
        ratio=f"{figure(share)} of the time",
        met=row.met and share < most,
    )


def edit_rows(analyst: Analyst) -> Iterator[Row]:
    """Each way of making the report again, beside the renderer on content that is ready."""
    commands = {
        "pinkfoot report": [sys.executable, "-m", "pinkfoot", "report", "--document=summary"]
    }
    if quarto := find_quarto(Project.current().renderer):
        commands["quarto render"] = [quarto, "render", f"report/{_SUMMARY}"]
    analyst.pinkfoot("report")  # fills the cache
    for name, command in commands.items():
        ours, alone, same = [], [], True
        for _ in range(_RENDER_RUNS):
            sentence = analyst.edit_prose()
            ours.append(analyst.run(*command))
            alone.append(analyst.meter.call(renderer_work, analyst, repeat=False))
            same &= sentence in analyst.page() and analyst.page() == alone[-1].answer
        check = Check(same, "the same HTML, with the edit")
        work, peer = f"`{name}` after a prose edit", f"with {_renderer()} alone"
        yield _little_slower(work, fastest(ours), peer, fastest(alone), check)


def renderer_work(analyst: Analyst) -> Callable[[], bytes]:
    os.environ.update(analyst.environment)
    proses = {
        name: Prose.read(analyst.folder / "report" / f"{name}.qmd") for name in (SUMMARY, ANNEX)
    }
    records = Records(Project.current(), analyst.folder / "data")
    prepared = prepare(records, analyst.folder / "output", proses.values())
    (summary,) = report_plan(prepared, proses, [SUMMARY]).chosen
    copy = (
        copy_sources(analyst.folder, Path(tempfile.mkdtemp(dir=analyst.folder.parent))) / _SUMMARY
    )
    supply_content(summary, {}, copy)

    def work() -> bytes:
        render(proses[SUMMARY], copy, FORMATS, find_quarto(Project.current().renderer))
        return copy.with_suffix(".html").read_bytes()

    return work


def _renderer() -> str:
    return "Quarto" if find_quarto(Project.current().renderer) else "pandoc and Typst"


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
