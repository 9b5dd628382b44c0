"""Quarto's pre-render and post-render step: find a Python that has pinkfoot, and hand over to it.

Quarto runs this with whatever Python it finds, so it needs only the standard library.
"""

import importlib.util
import json
import os
import runpy
import signal
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]


def has_pinkfoot(python: str) -> bool:
    try:
        probe = subprocess.run([python, "-P", "-c", "import pinkfoot.cli"], capture_output=True)
    except OSError:
        return False
    return probe.returncode == 0


def recorded_python() -> str:
    """Return the Python that ran `pinkfoot init` here, or "" if there is no such record."""
    try:
        return str(json.loads((PROJECT / ".pinkfoot" / "python.json").read_bytes())["python"])
    except (OSError, ValueError, KeyError, TypeError):
        return ""


def find_python() -> str:
    found = importlib.util.find_spec("pinkfoot")
    if found and found.origin:
        return sys.executable
    if (PROJECT / "run.py").is_file() and (PROJECT / "src" / "pinkfoot").is_dir():
        run = runpy.run_path(str(PROJECT / "run.py"))
        # An environment that run.py did not make is its owner's to keep up to date.
        if run["STAMP"].exists() or not has_pinkfoot(str(run["PYTHON"])):
            run["set_up"]()
        return str(run["PYTHON"])
    python = recorded_python()
    if not has_pinkfoot(python):
        sys.exit(
            "No Python with pinkfoot was found. Run `pinkfoot init .` in this folder: it records "
            "where pinkfoot is installed, and keeps your files."
        )
    return python


def main() -> int:
    # With -P, no script in the project's folder is taken for a module.
    command = [find_python(), "-P", "-m", "pinkfoot", "quarto-step", *sys.argv[1:]]
    # Quarto would run a cell with this Python, not with that one.
    os.environ["PINKFOOT_HANDED_OVER"] = "" if command[0] == sys.executable else "1"
    # Ctrl-C reaches pinkfoot too, which needs the time to clean up.
    interrupts = []
    signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
    code = subprocess.run(command, cwd=PROJECT).returncode
    return 130 if interrupts else code


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
