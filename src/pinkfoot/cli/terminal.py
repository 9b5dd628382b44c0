"""What a command prints: its result on standard output, and the rest on standard error.

Progress is one display in a terminal, and plain lines in a log.
"""

import json
import logging
import os
import sys
import threading
import time
from datetime import timedelta
from typing import TYPE_CHECKING, Any, Literal

import click

from pinkfoot.core import progress
from pinkfoot.core.cautions import Result
from pinkfoot.core.display import Shown, view_of
from pinkfoot.core.formatting import printable
from pinkfoot.core.serialisation import plain

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

_SECONDS_OF_SILENCE = 30


def show(
    result: Shown,
    as_json: bool,
    stored: Any = None,
    warnings: Literal["first", "last", "logged"] = "first",
) -> None:
    """Print a result's view, or its JSON: the result itself unless another is `stored`.

    Warnings go last where a long table would hide them. Some commands have logged them already.
    """
    view = view_of(result)
    lines = [f"Warning: {printable(each)}" for each in view.warnings]
    if view.aside:
        lines.append(view.aside + " --json lists them all." * isinstance(result, Result))
    if lines and warnings == "first":
        click.echo("\n".join(lines), err=True)
    if as_json:
        click.echo(json.dumps(plain(stored or result), indent=2, allow_nan=False))
    else:
        click.echo("\n".join(view.lines()))
    if lines and warnings == "last":
        click.echo("\n".join(lines), err=True)


class Lines(logging.Handler):
    """A log handler that prints each line once."""

    def __init__(self) -> None:
        super().__init__()
        self._printed: set[str] = set()
        self._has_spoken = False

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        line = prefix + printable(record.getMessage())
        if line not in self._printed:
            self._printed.add(line)
            self._has_spoken = True
            self.show(line)

    def break_silences(self, done: threading.Event) -> None:
        """Say now and then that the work goes on, until it is `done`."""
        start = time.monotonic()
        while not done.wait(_SECONDS_OF_SILENCE):
            if not self._has_spoken:
                self.show(f"Still working after {time.monotonic() - start:.0f} seconds.")
            self._has_spoken = False

    def show(self, line: str) -> None:
        click.echo(line, err=True)


class Display(Lines):
    """A live display of the steps under way. It goes when there are none, so results can print."""

    def __init__(self, console: "Console") -> None:
        from rich.live import Live

        super().__init__()
        self._console = console
        self._steps: dict[progress.StepId, tuple[str, float | None]] = {}
        self._done, self._waiting, self._start = 0, 0, time.monotonic()
        self._live = Live(
            console=console, transient=True, redirect_stdout=False, get_renderable=self._drawn
        )

    def emit(self, record: logging.LogRecord) -> None:
        event: progress.Event | None = getattr(record, "progress", None)
        if event is None:
            super().emit(record)
        elif event.kind == "waiting":
            self._waiting = round(event.amount)
        elif event.kind == "begun":
            self._steps[event.step] = (printable(record.getMessage()).removesuffix("."), None)
        elif event.kind == "sampled" and event.step in self._steps:
            self._steps[event.step] = (self._steps[event.step][0], event.amount)
        elif self._steps.pop(event.step, None):
            self._done += event.kind == "done"
        if any(process == os.getpid() for process, _ in self._steps):
            self._live.start(refresh=True)
        else:
            self._live.stop()
            self._steps.clear()

    def show(self, line: str) -> None:
        self._console.print(line, markup=False, emoji=False, highlight=False, soft_wrap=True)

    def _drawn(self) -> "RenderableType":
        from rich.progress_bar import ProgressBar
        from rich.table import Column, Table
        from rich.text import Text

        so_far = f"{self._done} step{'s' * (self._done != 1)} done"
        to_go = f", at least {self._waiting} to go" * bool(self._waiting)
        elapsed = timedelta(seconds=int(time.monotonic() - self._start))
        # The text gives way in a narrow window, and the bar does not.
        words = Column(no_wrap=True, overflow="crop", ratio=1)
        table = Table.grid(words, Column(width=10), Column(width=4), padding=(0, 1), expand=True)
        table.width = min(self._console.width - 3, 90)  # room for the echo of Ctrl-C
        table.add_row(Text(f"{elapsed}  {so_far}{to_go}", "bold"))
        for text, share in list(self._steps.values()):
            bar = () if share is None else (ProgressBar(1, share), f"{share:4.0%}")
            table.add_row(Text(text), *bar)
        return table


def show_progress() -> None:
    handler = Lines()
    if sys.stderr.isatty():
        from rich.console import Console

        if (console := Console(stderr=True)).is_interactive:
            handler = Display(console)
    if not isinstance(handler, Display):
        done = threading.Event()
        click.get_current_context().call_on_close(done.set)
        threading.Thread(target=handler.break_silences, args=[done], daemon=True).start()
    log = logging.getLogger("pinkfoot")
    log.setLevel(logging.INFO)
    log.handlers, log.propagate = [handler], False
    progress.log.setLevel(logging.DEBUG if isinstance(handler, Display) else logging.NOTSET)
