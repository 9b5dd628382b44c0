"""Where an archive is recomputed, and how the two runs are told apart."""

import contextlib
import math
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from pinkfoot.core.cache import cache_in
from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.project import Project
from pinkfoot.issuing.layout import Manifest, this_platform
from pinkfoot.issuing.opening import Contents
from pinkfoot.issuing.stored import Flat
from pinkfoot.issuing.verification import Verdict
from pinkfoot.sampling.engines import resolve_engine

# These say how a run came about, or are compared as inputs.
NOT_RESULTS = ("format", "provenance.", "inputs.", "warnings.", "cautions.", "bundled")


@contextlib.contextmanager
def workspace(path: Path, contents: Contents) -> Iterator[Project]:
    """Yield an empty project with an empty cache, in a folder that is then deleted."""
    with tempfile.TemporaryDirectory(prefix="pinkfoot-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch).resolve()
        project = Project(folder, working=folder)
        try:
            with cache_in(folder / "cache"):
                yield project
        except PinkfootError as error:
            altered = "".join(f"\nSince it was made, {line}." for line in contents.altered[:5])
            cause = as_archived(str(error), project)
            raise type(error)(f"{path} cannot be recomputed. {cause}{altered}") from None


def unpack(files: Mapping[str, bytes], folder: Path, names: Iterable[str]) -> None:
    """Write those of the named files that the archive has."""
    for name in (name for name in names if name in files):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(files[name])


def as_archived(text: str, project: Project) -> str:
    """Give the workspace's files, in a message, the names that they have in the archive."""
    return text.replace(f"{project.folder}{os.sep}", "")


def usable_engine(asked: str | None, manifest: Manifest) -> str:
    """Return the reviewer's choice, else the archive's engine if it works here."""
    with contextlib.suppress(InputError):
        return asked or Project.current().engine or resolve_engine(manifest.engine).name
    return "stanli"


def changed_run(manifest: Manifest, archived: Flat, ours: Flat) -> Iterator[str]:
    """Name what differs in the code, the engine, the seed, the libraries and the platform."""

    def both(*keys: str) -> list[str]:
        sides = (archived, ours)
        return [" ".join(str(s.get(f"provenance.{key}"))[:40] for key in keys) for s in sides]

    pairs = {
        "pinkfoot": both("pinkfoot"),
        "the code's fingerprint": both("code_fingerprint"),
        "the engine": both("engine.name", "engine.version"),
        "the seed": both("seed"),
        "the platform": [manifest.platform[:40], this_platform()],
    }
    for key, value in ours.items():
        name = key.removeprefix("provenance.")
        if name.startswith("versions."):
            pairs[name.removeprefix("versions.")] = both(name)
        elif name.startswith("stan_programs.") and name.endswith(".file"):
            pairs[value] = both(name.replace(".file", ".fingerprint"))
    yield from (f"{name}, from {old} to {new}" for name, (old, new) in pairs.items() if old != new)


def same_draws(archived: Flat, ours: Flat) -> bool:
    """Say whether both runs drew alike. One seed gives other draws on another processor."""
    before, now = ({k: v for k, v in s.items() if ".diagnostics." in k} for s in (archived, ours))
    return before == now


def verdict(archived: object, ours: object, tolerance: float) -> Verdict:
    if not (isinstance(archived, int | float) and isinstance(ours, int | float)):
        return "same" if archived == ours else "different"
    # Processors and libraries differ in the last digits of a fraction.
    is_close = math.isclose(archived, ours, rel_tol=1e-6, abs_tol=1e-8)
    if archived == ours or (is_close and isinstance(ours, float)):
        return "same"
    return "within Monte Carlo error" if abs(archived - ours) <= tolerance else "different"
