"""An analyst's folder, and the released versions of pinkfoot that are measured beside this one."""

import io
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile

from benchmarks.measure import ROOT, Measured, Meter

COMMITS = {"0.1.0": "aa572a4", "0.2.0": "aef8129"}


def released(version: str, scratch: Path) -> Path | None:
    """Return a release's source folder, or None if this clone's history does not have it."""
    try:
        zipped = subprocess.check_output(
            ("git", "archive", "--format=zip", COMMITS[version]), cwd=ROOT
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    ZipFile(io.BytesIO(zipped)).extractall(scratch / version)
    return scratch / version / "src"


@dataclass(frozen=True)
class Analyst:
    """A folder made by `pinkfoot init`, with a cache that starts empty. `source` is a release's."""

    meter: Meter
    folder: Path
    source: Path | None = None

    @classmethod
    def new(
        cls, meter: Meter, scratch: Path, source: Path | None = None, example: str = ""
    ) -> "Analyst":
        analyst = cls(meter, Path(tempfile.mkdtemp(dir=scratch)), source)
        analyst.pinkfoot("init", ".", *(["--example", example] if example else []))
        return analyst

    def run(self, *command: str) -> Measured[bytes]:
        variables = {"PINKFOOT_CACHE": str(self.folder / ".cache")}
        variables |= {"PYTHONPATH": str(self.source)} if self.source else {}
        return self.meter.command(command, self.folder, variables)

    def pinkfoot(self, *arguments: str) -> Measured[bytes]:
        return self.run(sys.executable, "-m", "pinkfoot", *arguments)
