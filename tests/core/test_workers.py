"""Workers change no result, and however the work ends, they end with it."""

import contextlib
import logging
import os
import signal
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest

from pinkfoot.core import cache, progress, workers
from pinkfoot.core.errors import ConvergenceError, EngineError


@pytest.fixture(autouse=True)
def two_cores(monkeypatch, tmp_path):
    monkeypatch.setattr(workers, "cores", lambda: 2)
    monkeypatch.setenv("PINKFOOT_CACHE", str(tmp_path / "gemt på"))


@pytest.fixture
def job():
    """Local functions reach a worker whole, so it need not import the tests."""
    main = os.getpid()

    def job(how):
        with progress.step(f"Doing {how}"):
            if how == "badly":
                raise ConvergenceError(f"in {os.getpid()}")
            if how == "fatally" and os.getpid() != main:
                os._exit(1)
            return os.getpid()

    job.__module__ = "pinkfoot.estimation.example"
    return job


def test_a_result_or_an_error_comes_from_the_worker_with_its_progress(job, caplog, monkeypatch):
    log = logging.getLogger("pinkfoot")
    monkeypatch.setattr(log, "handlers", [caplog.handler])
    caplog.set_level(logging.INFO, "pinkfoot")
    with workers.working() as pool:
        cache.Task(job, "well").start()
        worker = cache.cached(job, "well")
        # The worker counts as idle a moment after its result is in.
        while not pool._idle:
            time.sleep(0.01)
        cache.Task(job, "badly").start()
        with pytest.raises(ConvergenceError) as failure:
            cache.cached(job, "badly")
    assert worker != os.getpid() and str(failure.value) != f"in {os.getpid()}"
    assert not psutil.pid_exists(worker)
    assert cache.cached(job, "well") == worker
    assert {"Doing well.", "Doing badly."} <= set(caplog.messages)


def test_the_main_process_does_queued_jobs_while_it_waits_and_each_job_only_once(tmp_path):
    def job(name, waits_for=None):
        with (tmp_path / name).open("a") as file:
            file.write("done")
        while waits_for and not (tmp_path / waits_for).exists():
            time.sleep(0.01)
        if name == "failing":
            raise ConvergenceError(name)
        return os.getpid()

    jobs = {name: partial(job, name) for name in ("failing", "last")}
    jobs = {"first": partial(job, "first", waits_for="last"), **jobs}
    with workers.working() as pool:
        for name, each in jobs.items():
            pool.submit(name, each, {})
        # The one worker can finish only if this process does the other two.
        assert pool.result("first", jobs["first"]) != os.getpid()
        assert pool.result("last", jobs["last"]) == os.getpid()
        with pytest.raises(ConvergenceError):
            pool.result("failing", jobs["failing"])
    assert [(tmp_path / name).read_text() for name in jobs] == ["done"] * 3


def test_a_whole_is_not_kept_if_an_engine_failed_a_worker_in_a_part_of_it():
    def fit():
        raise EngineError

    def part():
        with contextlib.suppress(EngineError):
            cache.cached(fit)
        return os.getpid()

    def whole():
        (task := cache.Task(part)).start()
        return task.result()

    fit.__module__ = part.__module__ = whole.__module__ = "pinkfoot.estimation.example"
    with workers.working():
        assert cache.cached(whole) != os.getpid()
    assert not list(cache.cache_folder().rglob("*.pickle"))


def test_the_work_of_a_worker_that_dies_is_done_here(job):
    with workers.working():
        cache.Task(job, "fatally").start()
        assert cache.cached(job, "fatally") == os.getpid()
        assert workers.shared_out([partial(job, "later")]) == [os.getpid()]


def test_a_worker_imports_no_script_from_the_working_folder(tmp_path):
    (tmp_path / "signal.py").write_text("open('was-run', 'w')")
    code = (
        "import os\nfrom pinkfoot.core import workers\n"
        "with workers.working() as pool:\n"
        "    pool.submit(1, os.getpid, {})\n"
        "    assert pool.result(1, os.getpid) != os.getpid()\n"
    )
    script = tmp_path / "elsewhere" / "script.py"
    script.parent.mkdir()
    script.write_text(code)
    subprocess.run([sys.executable, script], cwd=tmp_path, check=True)
    assert not (tmp_path / "was-run").exists()


def test_where_no_process_can_start_the_work_is_done_here(job, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(workers.Pool, "_started", refuse)
    with workers.working():
        cache.Task(job, "well").start()
        assert cache.cached(job, "well") == os.getpid()


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send these signals to one process")
@pytest.mark.parametrize("sent", ["SIGINT", "SIGKILL"])
def test_workers_end_with_an_unguarded_script(tmp_path, sent):
    script = tmp_path / "script.py"
    script.write_text(
        "import os, time\n"
        "from pinkfoot.core import workers\n"
        "def job():\n"
        "    print(os.getpid(), flush=True)\n"
        "    time.sleep(600)\n"
        "with workers.working() as pool:\n"
        "    pool.submit(1, job, {})\n"
        "    pool.result(1, job)\n"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    # A shell has its background jobs ignore Ctrl-C.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen([sys.executable, script], preexec_fn=heed, **pipes) as main:
        worker = int(main.stdout.readline())
        assert worker != main.pid
        main.send_signal(getattr(signal, sent))
        # The pipe closes only when no process is left to hold it.
        assert main.communicate(timeout=60)[0] == b""
