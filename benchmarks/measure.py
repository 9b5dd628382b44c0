"""Time a piece of work and find its peak memory, in a process of its own and within limits."""

import contextlib
import os
import pickle
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import psutil

T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[1]
_WATCH_SECONDS = 0.1


class NoResultError(Exception):
    """The work passed a limit, failed, or needs something that is not installed."""


@dataclass(frozen=True)
class Measured(Generic[T]):
    answer: T
    seconds: float
    peak_bytes: int
    processor_seconds: float = 0  # of a command, over all its processes


@dataclass(frozen=True)
class Meter:
    """`cpu` counts processor time in place of time on the clock, which suits a busy machine."""

    cpu: bool = False
    limit_seconds: float = 600
    limit_bytes: float = 6e9

    def now(self) -> float:
        if not self.cpu:
            return time.perf_counter()
        times = os.times()
        return time.process_time() + times.children_user + times.children_system

    def command(
        self, command: Sequence[str], folder: Path = ROOT, env: Mapping[str, str] | None = None
    ) -> Measured[bytes]:
        """Run a program. The answer is its output; the memory is that of all its processes."""
        # Users' Python keeps the bytecode, and pip has compiled the peers'.
        environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", **(env or {})}
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            start, own_start = self.now(), time.process_time()
            process = psutil.Popen(
                command, cwd=folder, env=environment, stdout=output, stderr=errors
            )
            peak, busy = self._watch(process)
            seconds = self.now() - start - (time.process_time() - own_start if self.cpu else 0)
            output.seek(0)
            errors.seek(0)
            if process.returncode:
                last_lines = errors.read().decode(errors="replace").strip().splitlines()[-1:]
                raise NoResultError(f"failed with code {process.returncode}: {''.join(last_lines)}")
            return Measured(output.read(), seconds, peak, busy)

    def call(
        self, prepare: Callable[..., Callable[[], T]], *arguments: Any, repeat: bool = True
    ) -> Measured[T]:
        """Measure the function that `prepare(*arguments)` returns. Preparing is not counted."""
        with tempfile.TemporaryDirectory() as folder:
            job = Path(folder) / "job.pickle"
            job.write_bytes(pickle.dumps((self, prepare, arguments, repeat)))
            self.command([sys.executable, "-m", "benchmarks.worker", str(job)])
            measured: Measured[T] = pickle.loads(job.read_bytes())
        return measured

    def _watch(self, process: psutil.Popen) -> tuple[int, float]:
        deadline, peak, busy = time.monotonic() + self.limit_seconds, 0, dict[int, float]()
        try:
            while not _ends_soon(process):
                peak = max(peak, _sampled(process, busy))
                if peak > self.limit_bytes:
                    raise NoResultError(f"stopped at {self.limit_bytes / 1e9:g} GB")
                if time.monotonic() > deadline:
                    raise NoResultError(f"stopped at {self.limit_seconds:g} s")
        except BaseException:
            for member in _family(process):
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
            process.wait()
            raise
        return peak, sum(busy.values())


def _ends_soon(process: psutil.Popen) -> bool:
    # Popen.wait would notice the end up to 50 ms late, which is much for a short command.
    until = time.monotonic() + _WATCH_SECONDS
    while process.poll() is None and time.monotonic() < until:
        time.sleep(0.005)
    return process.returncode is not None


def _family(process: psutil.Popen) -> list[psutil.Process]:
    try:
        return [process, *process.children(recursive=True)]
    except psutil.NoSuchProcess:
        return []


def _sampled(process: psutil.Popen, busy: dict[int, float]) -> int:
    """Return the resident bytes of all its processes, and note the processor time of each."""
    total = 0
    for member in _family(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            total += member.memory_info().rss
            busy[member.pid] = sum(member.cpu_times()[:2])
    return total


def fastest(runs: Sequence[Measured[T]]) -> Measured[T]:
    """Other work on the machine can only slow a run, so the quickest is the truest."""
    return min(runs, key=lambda run: run.seconds)
