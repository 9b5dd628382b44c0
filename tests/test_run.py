"""When run.py installs, and what it then runs. The commands are recorded, not carried out."""

import runpy
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copy(Path(__file__).parents[1] / "run.py", tmp_path)
    (tmp_path / "pyproject.toml").write_bytes(b"first")
    script = runpy.run_path(str(tmp_path / "run.py"))
    state = SimpleNamespace(commands=[], failing=None)

    def record(command, **_):
        state.commands.append(" ".join(command[1:]))
        if "venv" in command:
            script["PYTHON"].parent.mkdir(parents=True)
            script["PYTHON"].touch()
        absent = command[0] == str(script["PYTHON"]) and not script["PYTHON"].exists()
        return SimpleNamespace(returncode=int(absent or state.failing in command))

    def run(*arguments):
        state.commands.clear()
        state.exit_code = script["main"](list(arguments))
        return [command for command in state.commands if "pip install" in command]

    monkeypatch.setattr(subprocess, "run", record)
    state.run = run
    return state


def test_it_installs_once_and_again_when_the_pins_change(checkout, tmp_path):
    assert checkout.run("report")[0].endswith("--editable .")
    assert checkout.run("report", "--year", "2016") == []
    assert checkout.commands == ["-m pinkfoot report --year 2016"]
    (tmp_path / "pyproject.toml").write_bytes(b"second")
    assert len(checkout.run("report")) == 1
    (tmp_path / "constraints.txt").write_bytes(b"third")
    assert "--constraint constraints.txt" in checkout.run("report")[0]


def test_tests_add_the_development_tools_and_pass_on_their_exit_code(checkout):
    checkout.run("report")
    checkout.failing = "pytest"
    assert checkout.run("test", "-k", "quota")[0].endswith(".[dev]")
    assert checkout.commands[-1] == "-m pytest -n 2 --dist loadfile --no-loadscope-reorder -k quota"
    assert checkout.exit_code == 1
    assert checkout.run("report") == checkout.run("test") == []


def test_benchmarks_add_their_peers_and_keep_the_development_tools(checkout):
    checkout.run("test")
    assert checkout.run("bench", "solver")[0].endswith(".[dev,bench]")
    assert checkout.commands[-1] == "-m benchmarks solver"
    assert checkout.run("bench") == checkout.run("test") == checkout.run("report") == []


def test_a_failed_installation_is_tried_again(checkout):
    checkout.failing = "install"
    with pytest.raises(SystemExit, match="installation failed"):
        checkout.run("report")
    checkout.failing = None
    assert len(checkout.run("report")) == 1
