import io
import logging
from unittest.mock import Mock

import pytest
from rich.console import Console

import pinkfoot.assessment.advice
from pinkfoot.cli.terminal import Display, Lines
from pinkfoot.core import progress
from pinkfoot.core.project import bundled
from pinkfoot.estimation.sub_models import beta_binomial
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.sampling.engines import resolve_engine


@pytest.fixture
def shown_by(monkeypatch, caplog):
    def install(handler, level):
        monkeypatch.setattr(logging.getLogger("pinkfoot"), "handlers", [handler])
        caplog.set_level(level, progress.log.name)

    return install


@pytest.fixture
def screen(shown_by):
    text = io.StringIO()
    console = Console(file=text, force_terminal=True, force_interactive=True, _environ={}, width=70)
    shown_by(Display(console), logging.DEBUG)
    return text


def test_a_log_hears_that_silent_work_goes_on(capsys):
    lines = Lines()
    lines.emit(logging.makeLogRecord({"msg": "Fitting.", "levelno": logging.INFO}))
    lines.break_silences(Mock(wait=Mock(side_effect=[False, False, True])))
    first, second = capsys.readouterr().err.splitlines()
    assert first == "Fitting." and second.startswith("Still working after")


def test_a_log_gets_each_line_once_and_plain(shown_by, capsys):
    shown_by(Lines(), logging.INFO)
    for text in ("Solving", "Fitting", "Solving"):
        with progress.step(text):
            progress.log.warning("Mind.")
    assert capsys.readouterr().err == "Solving.\nWarning: Mind.\nFitting.\n"


def test_a_terminal_shows_the_steps_done_and_the_sampler_without_changing_its_draws(screen, capsys):
    data = beta_binomial.thaw_days_in_may(read_monitoring(bundled("data", "review-2013.csv")))
    with progress.step("Judging [bold]mine"):
        with progress.step("Reading"):
            progress.log.warning("Mind [red]this.")
        watched = beta_binomial.posterior(data, resolve_engine("stanli"), 1)
        # Otherwise a timer draws it, perhaps too late.
        logging.getLogger("pinkfoot").handlers[0]._live.refresh()
    for text in ("1 step done", "Judging [bold]mine", "100%", "Warning: Mind [red]this."):
        assert text in screen.getvalue()
    assert screen.getvalue().rindex("\x1b[?25h") > screen.getvalue().rindex("\x1b[?25l")  # cursor
    assert capsys.readouterr().out == ""
    progress.log.setLevel(logging.INFO)
    unwatched = beta_binomial.posterior(data, resolve_engine("stanli"), 1)
    assert (watched.draws["precision"] == unwatched.draws["precision"]).all()


def test_ctrl_c_is_not_taken_for_a_difference(cli, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(pinkfoot.assessment.advice, "quota", interrupted)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    stopped = cli("quota")
    assert (stopped.exit_code, stopped.stderr) == (130, "\nStopped.\n")
