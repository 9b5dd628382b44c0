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
from pinkfoot.core.errors import InputError
from pinkfoot.sampling import programs
from pinkfoot.sampling.programs import Program


@contextlib.contextmanager
def workspace() -> Iterator[None]:
    """Move the working folder, the cache and all temporary files into one that is then deleted."""
    with tempfile.TemporaryDirectory(prefix="pinkfoot-", ignore_cleanup_errors=True) as scratch:
        places = {"PINKFOOT_CACHE": _cache_in(scratch), "TMPDIR": scratch}
        before, temporary = {name: os.environ.get(name) for name in places}, tempfile.tempdir
        os.environ.update(places)
        tempfile.tempdir = scratch
        try:
            with contextlib.chdir(scratch):
                yield
        finally:
            tempfile.tempdir = temporary
            for name, value in before.items():
                if value is None:
                    del os.environ[name]
                else:
                    os.environ[name] = value


def _cache_in(folder: str) -> str:
    return str(Path(folder, "cache"))


def edited_stan_in(contents: Contents) -> list[str]:
    """Name the archive's Stan programs that are not as some pinkfoot released them."""
    sources = ((name, contents.files.get(f"{STAN}{name}.stan")) for name in programs.names())
    found = (Program(n, text.decode("utf-8-sig", "replace")) for n, text in sources if text)
    return [each.file for each in found if each.edited]


def unpack(contents: Contents, edited_stan: bool) -> None:
    """Write into the working folder what the computation reads, and nothing else."""
    manifest, files = contents.manifest, contents.files
    settings = [name for name in files if re.fullmatch(rf"{SETTINGS}[12]\d{{3}}\.toml", name)]
    if not settings:
        raise InputError(f"It has no settings in {SETTINGS}.")
    earlier = [name for name in files if re.fullmatch(rf"{EARLIER}results-[\d.-]+\.json", name)]
    stan = edited_stan_in(contents) if edited_stan else []
    Path(STAN).mkdir()
    _write(contents, [manifest.data, *filter(None, [manifest.draws]), *settings, *earlier, *stan])
    _write(contents, [draws for name in settings if (draws := _draws_of(name)) in files])


def _write(contents: Contents, names: list[str]) -> None:
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(contents.files[name])


def _draws_of(settings: str) -> str:
    try:
        file = read_settings(Path(settings)).draws.file
    except InputError:
        return ""  # such a file is never used
    if file and not is_safe(DATA + file):
        raise InputError(f"{settings} names draws outside the archive's data folder.")
    return DATA + file if file else ""
