"""Say how long work is going, as log records. The command line turns them into a display."""

import contextlib
import io
import itertools
import logging
import os
import re
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Literal, NamedTuple

StepId = tuple[int, int]  # the process, and a number within it
# As both engines print it.
_ITERATION = re.compile(r"Chain \[(\d+)\].*?Iteration: *(\d+) */ *(\d+)")

log = logging.getLogger(__name__)
_numbers = itertools.count()
_current = ContextVar[StepId]("step", default=(0, 0))


class Event(NamedTuple):
    """A change in the work under way. `amount` is the share sampled, or the jobs waiting."""

    kind: Literal["begun", "sampled", "done", "stopped", "waiting"]
    step: StepId = (0, 0)
    amount: float = 0


@contextlib.contextmanager
def step(text: str) -> Iterator[None]:
    """Log `text` at INFO now, and at DEBUG how the work goes on."""
    own = (os.getpid(), next(_numbers))
    token, end = _current.set(own), Event("stopped", own)
    log.info("%s.", text, extra={"progress": Event("begun", own)})
    try:
        yield
        end = Event("done", own)
    finally:
        _current.reset(token)
        tell(end)


def tell(event: Event) -> None:
    log.debug("%s", event, extra={"progress": event})


@contextlib.contextmanager
def sampling(chains: int) -> Iterator[bool]:
    """Yield whether anyone is watching. If so, the engine's printed lines become events."""
    if not log.isEnabledFor(logging.DEBUG):
        yield False
        return
    with contextlib.redirect_stdout(_Iterations(_current.get(), chains)):
        yield True


class _Iterations(io.StringIO):
    """Standard output that turns an engine's printed iterations into events."""

    def __init__(self, step: StepId, chains: int) -> None:
        super().__init__()
        self._step, self._shares = step, dict.fromkeys(range(1, chains + 1), 0.0)

    def write(self, text: str) -> int:
        if found := _ITERATION.search(text):
            self._shares[int(found[1])] = int(found[2]) / int(found[3])
            tell(Event("sampled", self._step, sum(self._shares.values()) / len(self._shares)))
        return len(text)
