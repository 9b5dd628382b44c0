"""Keep costly results under a hash of everything that they depend on.

The key covers the function, its arguments, the Stan programs, the versions of Python and the
libraries, and the source of the function's own layer and of every layer that it may import.
"""

import atexit
import contextlib
import hashlib
import logging
import os
import pickle
import platform
import shutil
import tempfile
import time
import uuid
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

import platformdirs

from pinkfoot.core import workers
from pinkfoot.core.errors import EngineError, PinkfootError
from pinkfoot.core.project import bundled
from pinkfoot.core.serialisation import digest

P = ParamSpec("P")
R = TypeVar("R")

LAYERS = (
    *("core", "spreadsheets", "decisions", "sampling", "monitoring", "dynamics", "estimation"),
    *("strategy", "mse", "assessment", "parity", "rendering", "reporting", "archiving"),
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
_stand_ins: dict[Path | None, Path] = {}
_mishaps: list[Path] = []
_is_looking_ahead = ContextVar("is_looking_ahead", default=False)


class _HandedOverError(Exception):
    """Ends a call that `soon` made."""


def cache_folder() -> Path:
    """Return PINKFOOT_CACHE if it is set, else the user's cache folder, or what stands in."""
    chosen = _chosen_folder()
    if chosen is None:
        return _stand_in("There is no home folder to keep a cache in")
    return _stand_ins.get(chosen, chosen)


def _chosen_folder() -> Path | None:
    if chosen := os.environ.get("PINKFOOT_CACHE"):
        return Path(chosen).absolute()
    with contextlib.suppress(RuntimeError, KeyError, OSError):
        usual = platformdirs.user_cache_path("pinkfoot", appauthor=False)
        return usual if usual.is_absolute() else None  # "~" is left as it is without a home
    return None


def _stand_in(trouble: str | OSError) -> Path:
    """Turn to a cache that lasts as long as this process, and say so once."""
    chosen = _chosen_folder()
    if chosen not in _stand_ins:
        _stand_ins[chosen] = folder = Path(tempfile.mkdtemp(prefix="pinkfoot-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        if isinstance(trouble, OSError):
            trouble = f"The cache in {chosen} cannot be written ({trouble.strerror})"
        _log.warning(
            "%s, so results are kept for this run only. Set PINKFOOT_CACHE to a folder that you "
            "can write to.",
            trouble,
        )
    return _stand_ins[chosen]


@cache
def library_versions() -> dict[str, str]:
    """Return the versions of Python and of the libraries that can change a result."""
    versions = {name: metadata.version(name) for name in LIBRARIES}
    return {"python": platform.python_version(), **versions}


@cache
def source_digest(layer: str = LAYERS[-1]) -> str:
    """Return a hash of the Stan programs and of the code that `layer` can reach."""
    package = Path(__file__).resolve().parents[1]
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
    entry = Path("results", f"{function.__name__}-{key}.pickle")
    for folder in filter(None, dict.fromkeys([cache_folder(), _chosen_folder()])):
        # Whatever is wrong with an entry, computing it again is the cure.
        with contextlib.suppress(Exception):
            return cast(R, _read(folder / entry))
    job, pool = partial(_computed, entry, partial(function, *args, **kwargs)), workers.pool()
    if pool and _is_looking_ahead.get():
        pool.submit(entry, job, {"PINKFOOT_CACHE": str(writable_folder("results").parent)})
        raise _HandedOverError
    try:
        return pool.result(entry, job) if pool else job()
    except PinkfootError as error:
        # Wrong input and poor mixing would recur, but an engine may work next time.
        if type(error) in (PinkfootError, EngineError):
            _mishaps.append(entry)
        raise


def soon(function: Callable[P, object], *args: P.args, **kwargs: P.kwargs) -> None:
    """Have a worker start on the first result of this call that the cache lacks.

    The call is run only that far, so the real one asks for just what the worker was given.
    """
    if workers.pool() and workers.cores() > 1:
        token = _is_looking_ahead.set(True)
        try:
            with contextlib.suppress(_HandedOverError, PinkfootError):
                function(*args, **kwargs)
        finally:
            _is_looking_ahead.reset(token)


def _computed(entry: Path, call: Callable[[], R]) -> R:
    """A result that had to do without a part, by a mishap, is not kept."""
    mishaps = len(_mishaps)
    result = call()
    if len(_mishaps) > mishaps:
        return result
    try:
        _write(cache_folder() / entry, result)
    except OSError as error:
        with contextlib.suppress(OSError):
            _write(_stand_in(error) / entry, result)
    return result


def writable_folder(name: str) -> Path:
    """Return a folder of this name in the cache, or in one for the run if it cannot be written."""
    folder = cache_folder() / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (trial := _draft_in(folder)).touch()
        trial.unlink()
    except OSError as error:
        folder = _stand_in(error) / name
        folder.mkdir(exist_ok=True)
    return folder


def _draft_in(folder: Path) -> Path:
    # Not from tempfile, which on Windows keeps trying other names in a folder that is refused.
    return folder / f"{uuid.uuid4().hex}.part"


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
    draft = _draft_in(path.parent)
    try:
        draft.write_bytes(hashlib.sha256(payload).digest() + payload)
        # Windows refuses while another run is reading the same result.
        with contextlib.suppress(PermissionError):
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _drop_old_entries(folder: Path) -> None:
    for entry in (*folder.glob("*.pickle"), *folder.glob("*.part")):
        with contextlib.suppress(OSError):
            if entry.stat().st_mtime < time.time() - _KEEP_SECONDS:
                entry.unlink()
