"""The process in which `Meter.call` does its work. The job's file is replaced by the result."""

import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import psutil

from benchmarks.measure import Measured, Meter

T = TypeVar("T")

# Short work is repeated until it has taken this long in all.
_ENOUGH_SECONDS = 3


def measure(work: Callable[[], T], meter: Meter, repeat: bool) -> Measured[T]:
    """Return the quickest run's time, and the memory that the first run added to the process."""
    before, start = psutil.Process().memory_info().rss, meter.now()
    answer = work()
    times = [meter.now() - start]
    added = _peak_resident_bytes() - before
    while repeat and sum(times) < _ENOUGH_SECONDS:
        start = meter.now()
        work()
        times.append(meter.now() - start)
    return Measured(answer, min(times), added)


def _peak_resident_bytes() -> int:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    elif sys.platform == "linux":  # noqa: RET505  (mypy follows only this form)
        # Linux's getrusage would include the parent's memory.
        status = Path("/proc/self/status").read_bytes()
        return 1024 * int(status.split(b"VmHWM:")[1].split()[0])
    else:
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    job = Path(sys.argv[1])
    meter, prepare, arguments, repeat = pickle.loads(job.read_bytes())
    job.write_bytes(pickle.dumps(measure(prepare(*arguments), meter, repeat)))
