"""Set up .venv if need be, then run a pinkfoot command, the tests or the benchmarks in it.

    python run.py report [FLAGS]     or any other pinkfoot command
    python run.py test [PYTEST FLAGS]
    python run.py bench [NAME...]

This file needs only the standard library, and starts under Pythons too old for pinkfoot itself.
"""

from __future__ import annotations

import sys

# A user's signal.py beside this file is not the standard library's.
if not (sys.flags.isolated or getattr(sys.flags, "safe_path", False)) and __name__ == "__main__":
    del sys.path[0]

import hashlib
import json
import os
import shutil
import signal
import subprocess
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "pinkfoot-installed.txt"
CONSTRAINTS = ROOT / "constraints.txt"
EXTRAS = ("dev", "bench", "browser", "cells")
UNFINISHED = "unfinished"

# What constraints.txt has wheels for. CI checks that it does.
VERSIONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
OLDEST_GLIBC = "2.28"
OLDEST_MACOS = {"x86_64": "10.15", "arm64": "12.0"}

VENV_ENTRIES = {
    *("bin", "scripts", "lib", "lib64", "include", "share", "etc", "man", "pyvenv.cfg"),
    *(".gitignore", ".lock", "cachedir.tag", ".ds_store", "desktop.ini", STAMP.name),
}

PROBE = """
import glob, importlib.util, json, os, platform, sys, sysconfig
system, machine, release = sys.platform, "", ""
if system == "win32":
    # Not the processor's kind: Windows on ARM runs an x64 Python too.
    machine = sysconfig.get_platform()
elif system == "darwin":
    machine, release = platform.machine(), platform.mac_ver()[0]
else:
    machine, (library, release) = platform.machine(), platform.libc_ver()
    release = release if library == "glibc" else ""
kind = platform.python_implementation()
spec = importlib.util.find_spec("pinkfoot")
listed = glob.glob(os.path.join(glob.escape(sysconfig.get_path("purelib")), "*.dist-info"))
print(json.dumps({
    "version": "%d.%d" % sys.version_info[:2],
    "kind": "free-threaded Python" if sysconfig.get_config_var("Py_GIL_DISABLED") else kind,
    "bits": 64 if sys.maxsize > 2**32 else 32,
    "system": system,
    "machine": machine,
    "release": release,
    "in_venv": sys.prefix != sys.base_prefix,
    "has_pinkfoot": bool(spec and spec.origin),
    "packages": sorted(os.path.basename(path).split("-")[0].lower() for path in listed),
}))
"""


class Python(NamedTuple):
    """What an interpreter says of itself. `release` is that of macOS or of glibc."""

    version: str
    kind: str
    bits: int
    system: str
    machine: str
    release: str
    in_venv: bool
    has_pinkfoot: bool
    packages: list[str]


def examine(command: list[str]) -> Python | None:
    """Return None if the interpreter does not start."""
    try:
        probe = subprocess.run(
            [*command, "-I", "-c", PROBE], stdin=subprocess.DEVNULL, capture_output=True
        )
        return Python(**json.loads(probe.stdout.splitlines()[-1]))
    except (OSError, ValueError, IndexError, TypeError):
        return None


def older(release: str, than: str) -> bool:
    ours, theirs = ([int(part) for part in f"{each}.0".split(".")[:2]] for each in (release, than))
    return ours < theirs


def objection(python: Python) -> str:
    """Return why pinkfoot's libraries have no wheels for `python`, or "" if they have."""
    system, machine, release = python.system, python.machine, python.release
    if system not in ("win32", "darwin", "linux"):
        return f"pinkfoot runs on Windows, macOS and Linux, and this is {system}."
    if python.bits != 64:
        return "pinkfoot needs a 64-bit Python, and this one is 32-bit."
    if machine == "win-arm64":
        return (
            "stanli, pandoc and Typst, which pinkfoot needs, are not built for Windows on ARM. "
            'Install the x64 Python ("Windows installer (64-bit)"), which Windows 11 runs on ARM.'
        )
    if machine not in ("win-amd64", "x86_64", "arm64", "aarch64"):
        return f"pinkfoot's libraries are not built for {machine}."
    if system == "linux" and (not release or older(release, OLDEST_GLIBC)):
        found = f"glibc {release}" if release else "another C library, such as Alpine's musl"
        return f"pinkfoot needs a Linux with glibc {OLDEST_GLIBC} or later, and this has {found}."
    # To a Python that was built for macOS 10, every later macOS calls itself 10.16.
    if (
        system == "darwin"
        and release not in ("", "10.16")
        and older(release, OLDEST_MACOS[machine])
    ):
        return f"pinkfoot needs macOS {OLDEST_MACOS[machine]} or later, and this is {release}."
    if python.version not in VERSIONS:
        return (
            f"pinkfoot needs Python {VERSIONS[0]} to {VERSIONS[-1]}, and this is {python.version}. "
            "Install one of those beside it, and run this again."
        )
    if python.kind != "CPython":
        return f"pinkfoot needs the standard build of Python, and this is {python.kind}."
    return ""


def base_python() -> list[str]:
    """Return the command for a Python that pinkfoot supports: this one, if it will do."""
    commands = [[getattr(sys, "_base_executable", sys.executable)]]
    for version in VERSIONS:
        commands += [[f"python{version}"], ["py", f"-{version}"]]
    objections = []
    for name, *flags in [*commands, ["python3"], ["python"]]:
        program = shutil.which(name)
        # An activated .venv is on the PATH, and is about to be emptied.
        python = (
            examine([program, *flags]) if program and VENV not in Path(program).parents else None
        )
        if program and python:
            if not objection(python):
                return [program, *flags]
            objections.append(objection(python))
    sys.exit(objections[0] if objections else "No Python was found outside .venv to make it with.")


def call(command: list[str], **options: Any) -> int:
    """Run a program to its end. Ctrl-C reaches it too, and it is given the time to clean up."""
    interrupts = []
    before = signal.getsignal(signal.SIGINT)
    # A handler, because the program would inherit SIG_IGN.
    if before != signal.SIG_IGN:
        signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
    try:
        code: int = subprocess.run(command, **options).returncode
    finally:
        signal.signal(signal.SIGINT, before)
    if interrupts:
        raise KeyboardInterrupt
    return 128 - code if code < 0 else code


def step(command: list[str]) -> bool:
    # Standard output is kept for the command's own result, which may be JSON.
    return call(command, cwd=ROOT, stdout=sys.stderr) == 0


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def is_plainly_a_venv() -> bool:
    if VENV.is_symlink() or not VENV.is_dir() or VENV.resolve() != VENV:
        return False
    names = {entry.name.lower() for entry in VENV.iterdir()}
    return not names or (names <= VENV_ENTRIES and bool(names & {"pyvenv.cfg", STAMP.name}))


def make_venv(fault: str, stamp: str) -> None:
    """Make an empty environment, in the place of any that has `fault`."""
    base = base_python()  # first, so that nothing is deleted that cannot be replaced
    if os.path.lexists(VENV):
        if not is_plainly_a_venv():
            sys.exit(
                f"{VENV} cannot be used, and is left alone because it may be more than a virtual "
                "environment. Move it away, and run this again."
            )
        if os.name == "nt" and Path(sys.prefix).resolve() == VENV:
            sys.exit(f"{VENV} {fault}, and is in use. Run `deactivate`, and then this again.")
        say(f"{VENV} {fault}, so it is made anew.")
    try:
        VENV.mkdir(exist_ok=True)
        # The stamp stays throughout, so that a run that is cut short leaves a folder known as ours.
        STAMP.write_text(stamp, encoding="utf-8")
        for entry in VENV.iterdir():
            if entry.is_dir() and not entry.is_symlink():
                shutil.rmtree(entry)
            elif entry != STAMP:
                entry.unlink()
    except OSError as error:
        sys.exit(f"{VENV} could not be made: {error}. Close any program that is using it.")
    if not step([*base, "-m", "venv", str(VENV)]):
        sys.exit(f"{VENV} could not be made. On Debian or Ubuntu, install python3-venv.")


def fault_of(python: Python | None, state: list[str]) -> str:
    """Return why the environment is past mending by pip, or "" if it is not."""
    if UNFINISHED in state:
        return "was left unfinished"
    if python is None or not python.in_venv:
        return "has no Python that starts"
    if objection(python):
        return "was made by a Python that pinkfoot does not support"
    return ""


def has_pip() -> bool:
    """Say whether pip works, after adding it to an environment that was made without."""

    def works(*command: str) -> bool:
        return subprocess.run([str(PYTHON), "-m", *command], capture_output=True).returncode == 0

    return works("pip", "--version") or (works("ensurepip") and works("pip", "--version"))


def set_up(*extras: str) -> None:
    """Install the project in .venv, unless it is there, whole, with `extras` and today's pins."""
    sources = (ROOT / "pyproject.toml", ROOT / "hatch_build.py", CONSTRAINTS)
    pins = [path.read_bytes() for path in sources if path.exists()]
    # The install points at this folder, so a moved checkout needs a new one.
    version = hashlib.sha256(b"".join([os.fsencode(ROOT), *pins])).hexdigest()
    stamp = STAMP.read_text(encoding="utf-8", errors="replace") if STAMP.is_file() else ""
    state, _, packages = (part.split() for part in stamp.partition("\n"))
    python = examine([str(PYTHON)])
    fault = fault_of(python, state)
    whole = python and python.has_pinkfoot and set(packages) <= set(python.packages)
    if whole and not fault and {version, *extras} <= set(state):
        return
    wanted = [extra for extra in EXTRAS if extra in (*extras, *state)]
    unfinished = " ".join([UNFINISHED, *wanted])
    if fault or not has_pip():
        make_venv(fault or "has no pip that works", unfinished)
        stamp = unfinished
    say(f"Setting up {VENV}. The first time takes a few minutes.")
    STAMP.write_text(unfinished, encoding="utf-8")
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # Users have no compiler. pip still builds a folder that it is given, as it is this one.
    install += ["--only-binary", ":all:"]
    if CONSTRAINTS.exists():
        install += ["--constraint", CONSTRAINTS.name]
    if not step([*install, "--editable", f".[{','.join(wanted)}]" if wanted else "."]):
        # A lost connection must not cost an environment that worked.
        if stamp:
            STAMP.write_text(stamp, encoding="utf-8")
        else:
            STAMP.unlink()
        sys.exit(
            "The installation failed, for the reason above. Run this again once that is mended, "
            f"or delete {VENV} to start afresh."
        )
    python = examine([str(PYTHON)])
    lines = [[version, *wanted], python.packages if python else []]
    STAMP.write_text("\n".join(map(" ".join, lines)), encoding="utf-8")


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        print(__doc__)
        return 0 if arguments else 2
    if arguments[0] == "test":
        set_up("dev")
        pytest = [str(PYTHON), "-m", "pytest", "-n", "2", "--dist", "loadfile"]
        pytest.append("--no-loadscope-reorder")  # tests/conftest.py sets the order
        return call([*pytest, *arguments[1:]], cwd=ROOT)
    if arguments[0] == "bench":
        set_up("bench")
        return call([str(PYTHON), "-m", "benchmarks", *arguments[1:]], cwd=ROOT)
    set_up()
    return call([str(PYTHON), "-P", "-m", "pinkfoot", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
