"""Run R from the project's top folder, where it is installed."""

import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def rscript(*arguments):
    return subprocess.run(["Rscript", *arguments], cwd=ROOT, capture_output=True, text=True)


def require_r(*packages):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    if rscript("-e", f"stopifnot(nzchar(find.package(c{(*packages, 'stats')})))").returncode:
        pytest.skip(f"R lacks one of {', '.join(packages)}")
