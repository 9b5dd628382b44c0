"""Set up .venv if need be, then run a pinkfoot command, the tests or the benchmarks in it.

    python run.py report [FLAGS]     or any other pinkfoot command
    python run.py test [PYTEST FLAGS]
    python run.py bench [NAME...]

This file needs only the standard library, and starts under Pythons too old for pinkfoot itself.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "pinkfoot-installed.txt"
CONSTRAINTS = ROOT / "constraints.txt"


def succeeds(command: list[str]) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def base_python() -> list[str]:
    """Return the command for a Python of at least 3.11: this one, if it will do."""
    others = [[f"python3.{minor}"] for minor in range(11, 16)]
    for command in [[sys.executable], *others, ["py", "-3"]]:
        check = "import sys; sys.exit(sys.version_info < (3, 11))"
        if shutil.which(command[0]) and succeeds([*command, "-c", check]):
            return command
    sys.exit("pinkfoot needs Python 3.11 or later. Install it, and run this again.")


def step(command: list[str], failure: str) -> None:
    # Standard output is kept for the command's own result, which may be JSON.
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit(failure)


def set_up(*extras: str) -> None:
    """Install the project in .venv, unless it is there with `extras` and today's pins."""
    pins = [path.read_bytes() for path in (ROOT / "pyproject.toml", CONSTRAINTS) if path.exists()]
    # The install points at this folder, so a moved checkout needs a new one.
    version = hashlib.sha256(b"".join([os.fsencode(ROOT), *pins])).hexdigest()
    installed = STAMP.read_text(encoding="utf-8").split() if STAMP.exists() else []
    if PYTHON.exists() and {version, *extras} <= set(installed):
        return
    print(f"Setting up {VENV}. The first time takes a few minutes.", file=sys.stderr, flush=True)
    if not succeeds([str(PYTHON), "-m", "pip", "--version"]):
        step(
            [*base_python(), "-m", "venv", str(VENV)],
            f"{VENV} could not be made. If it exists, delete it; on Debian, install python3-venv.",
        )
    STAMP.write_text("unfinished", encoding="utf-8")
    wanted = [extra for extra in ("dev", "bench", "browser") if extra in (*extras, *installed)]
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if CONSTRAINTS.exists():
        install += ["--constraint", CONSTRAINTS.name]
    step(
        [*install, "--editable", f".[{','.join(wanted)}]" if wanted else "."],
        "The installation failed, for the reason above. Run this again once that is mended.",
    )
    STAMP.write_text(" ".join([version, *wanted]), encoding="utf-8")


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        print(__doc__)
        return 0 if arguments else 2
    if arguments[0] == "test":
        set_up("dev")
        pytest = [str(PYTHON), "-m", "pytest", "-n", "2", "--dist", "loadfile"]
        pytest.append("--no-loadscope-reorder")  # tests/conftest.py sets the order
        return subprocess.run([*pytest, *arguments[1:]], cwd=ROOT).returncode
    if arguments[0] == "bench":
        set_up("bench")
        benchmarks = [str(PYTHON), "-m", "benchmarks"]
        return subprocess.run([*benchmarks, *arguments[1:]], cwd=ROOT).returncode
    set_up()
    return subprocess.run([str(PYTHON), "-m", "pinkfoot", *arguments]).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
