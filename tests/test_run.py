"""When run.py installs, and what it then runs. Most commands are recorded, not carried out."""

import json
import os
import runpy
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[1]
LINUX = {
    **{"version": "3.11", "kind": "CPython", "bits": 64},
    **{"system": "linux", "machine": "x86_64", "release": "2.36"},
    **{"in_venv": False, "has_pinkfoot": False, "packages": []},
}
WINDOWS = {"system": "win32", "machine": "win-amd64", "release": ""}


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A checkout in which the file of .venv's Python holds what that Python says of itself."""
    shutil.copy(ROOT / "run.py", tmp_path)
    (tmp_path / "pyproject.toml").write_bytes(b"first")
    script = runpy.run_path(str(tmp_path / "run.py"))
    venv, python = script["VENV"], script["PYTHON"]
    state = SimpleNamespace(commands=[], failing=None, interrupted=None, venv=venv, python=python)
    state.this, state.others = dict(LINUX), {}

    def change(**facts):
        python.write_text(json.dumps(json.loads(python.read_bytes()) | facts), encoding="utf-8")

    def record(command, **_):
        if command[0] == str(python):
            facts = json.loads(python.read_bytes())
        else:
            facts = state.this | state.others.get(command[0], {})
        if script["PROBE"] in command:
            return SimpleNamespace(returncode=0, stdout=json.dumps(facts).encode())
        state.commands.append(" ".join(command[1:]))
        if state.interrupted in command:
            raise KeyboardInterrupt
        if state.failing in command:
            return SimpleNamespace(returncode=1)
        if "venv" in command:
            python.parent.mkdir()
            python.write_text(json.dumps(facts | {"in_venv": True}), encoding="utf-8")
            (venv / "pyvenv.cfg").touch()
        if "install" in command:
            change(has_pinkfoot=True, packages=["numpy", "pinkfoot"])
        return SimpleNamespace(returncode=0)

    def run(*arguments):
        state.commands.clear()
        state.exit_code = script["main"](list(arguments))
        state.made = any(command.startswith("-m venv") for command in state.commands)
        return [command for command in state.commands if "pip install" in command]

    monkeypatch.setattr(subprocess, "run", record)
    monkeypatch.setattr(
        shutil, "which", lambda name: name if os.sep in name or name in state.others else None
    )
    state.run, state.change = run, change
    return state


def test_it_installs_once_and_again_when_the_pins_change(checkout, tmp_path):
    assert checkout.run("report")[0].endswith("--editable .")
    assert checkout.run("report", "--year", "2016") == []
    assert checkout.commands == ["-P -m pinkfoot report --year 2016"]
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


def test_it_takes_only_wheels(checkout):
    assert "--only-binary :all:" in checkout.run("report")[0]


def test_a_failure_to_add_the_tools_leaves_the_commands_working(checkout):
    checkout.run("report")
    checkout.failing = "install"
    with pytest.raises(SystemExit, match="installation failed"):
        checkout.run("test")
    assert checkout.run("report") == []


def interrupt(checkout):
    checkout.interrupted = "install"
    with pytest.raises(KeyboardInterrupt):
        checkout.run("bench")
    checkout.interrupted = None


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (interrupt, "was left unfinished"),
        (lambda checkout: checkout.python.unlink(), "has no Python that starts"),
        (lambda checkout: checkout.change(version="3.10"), "does not support"),
        (lambda checkout: checkout.change(version="3.99"), "does not support"),
    ],
)
def test_a_broken_environment_is_made_anew_with_its_extras(checkout, capsys, damage, reason):
    checkout.run("test")
    (checkout.venv / "lib" / "stale").mkdir(parents=True)
    damage(checkout)
    assert "[dev" in checkout.run("report")[0]
    assert checkout.made and not (checkout.venv / "lib").exists()
    assert reason in capsys.readouterr().err
    assert checkout.run("report") == []


@pytest.mark.parametrize("loss", [{"has_pinkfoot": False}, {"packages": ["pinkfoot"]}])
def test_a_lost_package_is_installed_again(checkout, loss):
    checkout.run("report")
    checkout.change(**loss)
    assert len(checkout.run("report")) == 1 and not checkout.made


def test_a_sound_environment_made_by_hand_is_kept(checkout):
    checkout.run("report")
    (checkout.venv / "pinkfoot-installed.txt").unlink()
    assert len(checkout.run("report")) == 1 and not checkout.made


@pytest.mark.parametrize("names", [["counts.csv"], ["counts.csv", "pyvenv.cfg"], ["lib"]])
def test_what_is_not_plainly_an_environment_is_left_alone(checkout, names):
    checkout.venv.mkdir()
    for name in names:
        (checkout.venv / name).touch()
    with pytest.raises(SystemExit, match="left alone"):
        checkout.run("report")
    assert sorted(path.name for path in checkout.venv.iterdir()) == names


@pytest.mark.skipif(os.name == "nt", reason="making a link needs a privilege")
def test_an_environment_behind_a_link_is_left_alone(checkout, tmp_path):
    (tmp_path / "shared").mkdir()
    (tmp_path / "shared" / "pyvenv.cfg").touch()
    checkout.venv.symlink_to(tmp_path / "shared")
    with pytest.raises(SystemExit, match="left alone"):
        checkout.run("report")
    assert (checkout.venv / "pyvenv.cfg").exists()


@pytest.mark.parametrize(
    ("facts", "words"),
    [
        (WINDOWS | {"machine": "win-arm64"}, "Windows on ARM. Install the x64 Python"),
        (WINDOWS | {"machine": "win32", "bits": 32}, "32-bit"),
        ({"release": ""}, "musl"),
        ({"release": "2.17"}, "glibc 2.28 or later"),
        ({"machine": "ppc64le"}, "not built for ppc64le"),
        ({"system": "freebsd14"}, "this is freebsd14"),
        ({"system": "darwin", "release": "10.9.5"}, "needs macOS"),
        ({"version": "3.7"}, "this is 3.7"),
        ({"version": "3.99"}, "this is 3.99"),
        ({"kind": "PyPy"}, "this is PyPy"),
    ],
)
def test_an_unsupported_platform_is_named_before_anything_is_made(checkout, facts, words):
    checkout.this |= facts
    with pytest.raises(SystemExit, match=words):
        checkout.run("report")
    assert not checkout.commands and not checkout.venv.exists()


@pytest.mark.parametrize(
    "facts",
    [
        WINDOWS,
        {"machine": "aarch64", "release": "2.28"},
        {"system": "darwin", "machine": "arm64", "release": "26.1"},
        {"system": "darwin", "release": "10.16"},
    ],
)
def test_a_supported_platform_is_installed_on(checkout, facts):
    checkout.this |= facts
    assert len(checkout.run("report")) == 1


def test_another_python_is_found_if_this_one_will_not_do(checkout):
    checkout.this["version"] = "3.99"
    checkout.others["python3.13"] = {"version": "3.13"}
    checkout.run("report")
    assert json.loads(checkout.python.read_bytes())["version"] == "3.13"


def test_an_environment_that_cannot_be_replaced_is_not_deleted(checkout):
    checkout.run("report")
    checkout.change(version="3.10")
    checkout.this["version"] = "3.10"
    with pytest.raises(SystemExit, match="needs Python"):
        checkout.run("report")
    assert checkout.python.exists()


def test_a_real_python_describes_itself():
    python = runpy.run_path(str(ROOT / "run.py"))["examine"]([sys.executable])
    assert python.version == f"{sys.version_info.major}.{sys.version_info.minor}"
    assert python.has_pinkfoot and "numpy" in python.packages


SLOW_TO_STOP = """
import pathlib, time
try:
    print("started", flush=True)
    for _ in range(600):  # a signal that comes just before a sleep is seen only after it
        time.sleep(0.1)
except KeyboardInterrupt:
    time.sleep(1)
    pathlib.Path("cleaned").touch()
    raise SystemExit(1)
"""


@pytest.mark.skipif(os.name == "nt", reason="Ctrl-C would reach the tests' own console")
@pytest.mark.parametrize("name", ["run.py", "report/support/hook.py"])
def test_ctrl_c_waits_for_the_commands_clean_up(tmp_path, name):
    # The script runs whole, but is told that this Python is the one to hand over to.
    text = (ROOT / name).read_text(encoding="utf-8")
    ready = "PYTHON = sys.executable\nset_up = lambda: None\nPROJECT = '.'\n"
    restore = "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    script = tmp_path / "a" / "b" / "script.py"
    script.parent.mkdir(parents=True)
    script.write_text(text.replace("if __name__", f"{ready}{restore}if __name__"), encoding="utf-8")
    (tmp_path / "pinkfoot.py").write_text(SLOW_TO_STOP, encoding="utf-8")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [sys.executable, script, "report"]
    where = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}}
    with subprocess.Popen(command, start_new_session=True, **where, **pipes) as process:
        assert process.stdout.readline() == b"started\n"
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(30) == 130
        assert (tmp_path / "cleaned").exists()
        assert process.stderr.read() == b""
