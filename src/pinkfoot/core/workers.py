"""Other processes that work ahead of this one.

They only save time. The work that they are given depends on nothing but its arguments, and
whatever they cannot do is done here. loky starts them afresh on every system, and unlike
multiprocessing it does not run the caller's script again.
"""

import contextlib
import gc
import logging
import logging.handlers
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import ContextVar, copy_context
from multiprocessing import resource_tracker
from types import SimpleNamespace
from typing import Any, TypeVar

from pinkfoot.core import progress
from pinkfoot.core.errors import PinkfootError

T = TypeVar("T")
Job = TypeVar("Job")

# Each takes about 300 MB, and with more the main process is what everything waits for.
MOST_WORKERS = 4
# Windows delivers Ctrl-C only between waits.
_POLL_SECONDS = 0.05
_log = logging.getLogger(__name__)
_pool = ContextVar["Pool | None"]("pool", default=None)
_threads: int | None = None


def threads() -> int | None:
    """Return a worker's share of the cores. The main process has them all."""
    return _threads


def collect_garbage_seldom() -> None:
    """Spare a process of our own most of the collector's rounds, which take a second a report."""
    gc.set_threshold(100_000)


def cores() -> int:
    import loky

    return int(loky.cpu_count())


class Pool:
    """A queue of jobs, and worker processes that start with the first. Any key can name a job.

    The main process is one of the hands: while it waits for a job, it does the next in the queue.
    """

    def __init__(self) -> None:
        self._queue: dict[object, Callable[[], object]] = {}
        self._taken: dict[object, Future[Any]] = {}
        self._idle = 0  # workers
        self._lock = threading.RLock()  # the executor's own thread hands out jobs too
        self._executor: Any = None
        self._closed = threading.Event()

    @property
    def is_running(self) -> bool:
        return self._executor is not None and not self._closed.is_set()

    def submit(self, key: object, job: Callable[[], object], variables: Mapping[str, str]) -> None:
        if key in self._queue or key in self._taken or self._closed.is_set():
            return
        try:
            self._executor = self._executor or self._started(variables)
        except (OSError, ImportError, RuntimeError) as error:
            _log.debug("No workers: %r", error)
            self._closed.set()
            return
        with self._lock:
            self._queue[key] = job
        self._hand_out()

    def result(self, key: object, job: Callable[[], T]) -> T:
        """Return or raise what has been done ahead, or else do the job here."""
        with self._lock:
            self._queue.pop(key, None)
        if future := self._taken.get(key):
            while not future.done():
                if not self._do_next():
                    wait([future], _POLL_SECONDS)
            error = future.exception()
            if error is None or isinstance(error, PinkfootError):
                done: T = future.result()
                return done
            _log.debug("A worker failed: %r", error)
        return job()

    def _do_next(self) -> bool:
        """Do the first job of the queue here, if there is one."""
        with self._lock:
            if not self._queue:
                return False
            key = next(iter(self._queue))
            job = self._queue.pop(key)
        future = Future[object]()
        try:
            future.set_result(job())
        except PinkfootError as error:
            future.set_exception(error)
        self._taken[key] = future
        self._count()
        return True

    def _hand_out(self, finished: Future[Any] | None = None) -> None:
        """Give each idle worker a job. One that is given any sooner could not be taken back."""
        with self._lock:
            self._idle += finished is not None
            while self._idle and self._queue and not self._closed.is_set():
                key = next(iter(self._queue))
                try:
                    with _ctrl_c_held():
                        self._taken[key] = self._executor.submit(self._queue[key])
                except (OSError, RuntimeError) as error:
                    _log.debug("No workers: %r", error)
                    self._idle = 0
                    break
                del self._queue[key]
                self._idle -= 1
                self._taken[key].add_done_callback(self._hand_out)
        self._count()

    def close(self) -> None:
        self._closed.set()
        if self._executor:
            self._executor.shutdown(kill_workers=True)
            self._relaying.join(timeout=1)

    def _started(self, variables: Mapping[str, str]) -> Any:
        import loky.backend

        # loky replaces a worker whose memory has grown, which loses nothing.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs", module="loky")
        self._idle = count = min(max(cores() - 1, 1), MOST_WORKERS)
        context, share = loky.backend.get_context("loky"), max(cores() // (count + 1), 1)
        records = context.SimpleQueue()
        self._relaying = threading.Thread(target=self._relay, args=[records], daemon=True)
        self._relaying.start()
        return loky.ProcessPoolExecutor(
            count,
            context=context,
            initializer=_set_up,
            initargs=(records, progress.log.getEffectiveLevel(), os.getpid(), share),
            env={"OPENBLAS_NUM_THREADS": "1", **variables},
        )

    def _relay(self, records: Any) -> None:
        while not (self._closed.wait(_POLL_SECONDS) and records.empty()):
            while not records.empty():
                record = records.get()
                if (log := logging.getLogger(record.name)).isEnabledFor(record.levelno):
                    log.handle(record)

    def _count(self) -> None:
        running = sum(not future.done() for future in list(self._taken.values()))
        progress.tell(progress.Event("waiting", amount=running + len(self._queue)))


def pool() -> Pool | None:
    return _pool.get()


@contextlib.contextmanager
def working() -> Iterator[Pool]:
    """Allow workers within the block. However it is left, they end at once."""
    if outer := pool():
        yield outer
        return
    token, before = _pool.set(own := Pool()), os.environ.get("PYTHONSAFEPATH", "")
    # Or a user's signal.py in the working folder would be imported by each process that starts.
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield own
    finally:
        _pool.reset(token)
        own.close()
        os.environ["PYTHONSAFEPATH"] = before


def shared_out(jobs: Sequence[Callable[[], T]]) -> list[T]:
    """Return what each job gives. Jobs this short are not worth starting workers for."""
    if not ((running := pool()) and running.is_running):
        return [job() for job in jobs]
    for job in jobs:
        running.submit(job, job, {})
    return [running.result(job, job) for job in jobs]


def in_threads(work: Callable[[Job], T], jobs: Sequence[Job]) -> list[T]:
    """Do jobs that wait for other programs, all at once. Each sees the caller's cache."""
    with ThreadPoolExecutor() as threads:
        futures = [threads.submit(copy_context().run, work, job) for job in jobs]
        return [future.result() for future in futures]


@contextlib.contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A worker inherits this, or Ctrl-C would make it print a traceback while it starts."""
    if sys.platform == "win32":
        yield
    else:
        # loky starts this helper with the first worker, and starting it lifts the block.
        resource_tracker.ensure_running()
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _set_up(records: Any, level: int, main: int, share: int) -> None:
    global _threads
    _threads = share
    collect_garbage_seldom()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process ends the workers
    log = logging.getLogger("pinkfoot")
    log.setLevel(min(level, logging.INFO))
    # The handler calls put_nowait, which a SimpleQueue lacks.
    to_main = logging.handlers.QueueHandler(SimpleNamespace(put_nowait=records.put))
    log.handlers, log.propagate = [to_main], False
    threading.Thread(target=_end_with, args=[main], daemon=True).start()


def _end_with(main: int) -> None:
    """End this worker when the main process is gone, since one that is killed cannot do so."""
    import psutil

    with contextlib.suppress(psutil.Error):
        watched = psutil.Process(main)
        while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    kill_descendants(os.getpid())
    os._exit(1)


def kill_descendants(pid: int) -> None:
    """Kill all that a process has started, passing over any that end meanwhile."""
    import psutil

    for child in psutil.Process(pid).children(recursive=True):
        with contextlib.suppress(psutil.Error):
            child.kill()
