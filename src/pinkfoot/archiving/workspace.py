"""A folder of its own in which an archive is recomputed, with an empty cache."""

import contextlib
import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from pinkfoot.archiving.layout import DATA, EARLIER, SETTINGS, STAN, is_safe
from pinkfoot.archiving.opening import Contents
from pinkfoot.assessment.settings.files import read_settings
from pinkfoot.core.cache import cache_in
from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.project import Project
from pinkfoot.sampling import programs
from pinkfoot.sampling.programs import Program


@contextlib.contextmanager
def workspace(contents: Contents, edited_stan: bool) -> Iterator[Project]:
    """Yield the archive as a project with an empty cache, in a folder that is then deleted."""
    with tempfile.TemporaryDirectory(prefix="pinkfoot-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch).resolve()
        project = Project(folder, working=folder)
        try:
            _unpack(contents, edited_stan, folder)
            with cache_in(folder / "cache"):
                yield project
        except PinkfootError as error:
            raise type(error)(as_archived(str(error), project)) from None


def as_archived(text: str, project: Project) -> str:
    """Give the workspace's files, in a message, the names that they have in the archive."""
    return text.replace(f"{project.folder}{os.sep}", "")


def edited_stan_in(contents: Contents) -> list[str]:
    """Name the archive's Stan programs that are not as some pinkfoot released them."""
    sources = ((name, contents.files.get(f"{STAN}{name}.stan")) for name in programs.names())
    found = (Program(n, text.decode("utf-8-sig", "replace")) for n, text in sources if text)
    return [each.file for each in found if each.edited]


def _unpack(contents: Contents, edited_stan: bool, folder: Path) -> None:
    """Write what the computation reads, and nothing else."""
    manifest, files = contents.manifest, contents.files
    settings = [name for name in files if re.fullmatch(rf"{SETTINGS}[12]\d{{3}}\.toml", name)]
    if not settings:
        raise InputError(f"It has no settings in {SETTINGS}.")
    earlier = [name for name in files if re.fullmatch(rf"{EARLIER}results-[\d.-]+\.json", name)]
    stan = edited_stan_in(contents) if edited_stan else []
    (folder / STAN).mkdir()
    _write(files, folder, [manifest.data, manifest.draws or "", *settings, *earlier, *stan])
    _write(files, folder, [_draws_of(folder, name) for name in settings])


def _write(files: dict[str, bytes], folder: Path, names: list[str]) -> None:
    for name in (name for name in names if name in files):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(files[name])


def _draws_of(folder: Path, settings: str) -> str:
    try:
        file = read_settings(folder / settings).draws.file
    except InputError:
        return ""  # such a file is never used
    if file and not is_safe(DATA + file):
        raise InputError(f"{settings} names draws outside the archive's data folder.")
    return DATA + file if file else ""
