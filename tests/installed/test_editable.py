"""The editable install, which points at the checkout through a .pth file. Nothing is downloaded."""

import base64
import csv
import hashlib
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import pinkfoot

ROOT = Path(__file__).resolve().parents[2]


def editable_wheel(clone: Path) -> Path:
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "src", clone / "src", ignore=skipped)
    for name in ("pyproject.toml", "hatch_build.py", "_quarto.yml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, clone)
    build = "import hatchling.build; hatchling.build.build_editable('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=clone, check=True)
    return next(clone.glob("dist/*.whl"))


# One byte of "Á" in UTF-8 is no character in cp1252, which keeps Python from even starting.
@pytest.mark.parametrize("name", ["geese", "ny gås", "Á'sta 雁"])
def test_the_checkout_is_found_when_the_path_file_is_read_as_windows_reads_it(tmp_path, name):
    site = tmp_path / "site"
    with zipfile.ZipFile(editable_wheel(tmp_path / name)) as wheel:
        wheel.extractall(site)
    (record,) = site.glob(f"pinkfoot-{pinkfoot.__version__}.dist-info/RECORD")
    (pth,) = site.glob("*.pth")
    listed = {row[0]: row[1] for row in csv.reader(record.read_text("utf-8").splitlines())}
    digest = base64.urlsafe_b64encode(hashlib.sha256(pth.read_bytes()).digest())
    assert listed[pth.name] == f"sha256={digest.decode().rstrip('=')}"

    pth.write_text(pth.read_text("cp1252"), encoding="utf-8")
    code = "import site; site.addsitedir('site'); import pinkfoot; print(ascii(pinkfoot.__file__))"
    found = subprocess.check_output([sys.executable, "-ISc", code], cwd=tmp_path, text=True)
    assert found.strip() == ascii(str(tmp_path / name / "src" / "pinkfoot" / "__init__.py"))
