"""Keep costly results under a hash of everything that they depend on.

The key covers the function, its arguments, the Stan programs, the versions of Python and the
libraries, and the source of the function's own layer and of every layer that it may import.
"""

import contextlib
import hashlib
import logging
import os
import pickle
import platform
import tempfile
import time
from collections.abc import Callable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

import platformdirs

from pinkfoot.resources import bundled
from pinkfoot.serial import digest

P = ParamSpec("P")
R = TypeVar("R")

LAYERS = (
    *("decisions", "monitoring", "dynamics", "estimation", "strategy", "evaluation"),
    *("assessment", "parity", "rendering", "reporting", "archiving"),
)
LIBRARIES = (
    "numpy",
    "scipy",
    "pandas",
    "statsmodels",
    "scikit-learn",
    "matplotlib",
    "arviz-stats",
    "stanli",
    "cmdstanpy",
)
_CODE = (".py", ".html", ".css", ".js")
_KEEP_SECONDS = 30 * 24 * 3600
_CHECKSUM_BYTES = 32
_log = logging.getLogger(__name__)


def cache_folder() -> Path:
    """Return PINKFOOT_CACHE if it is set, else the user's cache folder."""
    chosen = os.environ.get("PINKFOOT_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("pinkfoot", appauthor=False)


@cache
def library_versions() -> dict[str, str]:
    """Return the versions of Python and of the libraries that can change a result."""
    versions = {name: metadata.version(name) for name in LIBRARIES}
    return {"python": platform.python_version(), **versions}


@cache
def source_digest(layer: str = LAYERS[-1]) -> str:
    """Return a hash of the Stan programs and of the code that `layer` can reach."""
    package = Path(__file__).resolve().parent
    files = [*sorted(package.glob("*.py")), *sorted(bundled("stan").rglob("*.stan*"))]
    for name in LAYERS[: LAYERS.index(layer) + 1]:
        files += sorted(path for path in (package / name).rglob("*.*") if path.suffix in _CODE)
    return digest([(path.name, hashlib.sha256(path.read_bytes()).hexdigest()) for path in files])


def cached(function: Callable[P, R], *args: P.args, **kwargs: P.kwargs) -> R:
    """Return `function(*args, **kwargs)`, from the cache if it is there and whole.

    The function must read no file and no environment variable that its arguments do not cover.
    """
    layer = function.__module__.split(".")[1]
    name = f"{function.__module__}.{function.__qualname__}"
    key = digest([name, args, kwargs, source_digest(layer), library_versions()])
    path = cache_folder() / "results" / f"{function.__name__}-{key}.pickle"
    # Whatever is wrong with an entry, computing it again is the cure.
    with contextlib.suppress(Exception):
        return cast(R, _read(path))
    result = function(*args, **kwargs)
    try:
        _write(path, result)
    except OSError as error:
        _log.warning("The result could not be cached in %s: %s.", path.parent, error.strerror)
    return result


def _read(path: Path) -> object:
    stored = path.read_bytes()
    payload = stored[_CHECKSUM_BYTES:]
    if hashlib.sha256(payload).digest() != stored[:_CHECKSUM_BYTES]:
        raise ValueError("damaged cache entry")
    return pickle.loads(payload)


def _write(path: Path, result: object) -> None:
    payload = pickle.dumps(result)
    path.parent.mkdir(parents=True, exist_ok=True)
    _drop_old_entries(path.parent)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        draft = Path(scratch) / "entry"
        draft.write_bytes(hashlib.sha256(payload).digest() + payload)
        draft.replace(path)


def _drop_old_entries(folder: Path) -> None:
    for entry in folder.glob("*.pickle"):
        with contextlib.suppress(OSError):
            if entry.stat().st_mtime < time.time() - _KEEP_SECONDS:
                entry.unlink()
