"""The cache: costly results, kept under a hash of everything that they depend on.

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
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Generic, ParamSpec, TypeVar, cast

import platformdirs

from pinkfoot.core import workers
from pinkfoot.core.errors import EngineError, PinkfootError
from pinkfoot.core.files import atomic_write
from pinkfoot.core.project import bundled
from pinkfoot.core.serialisation import cache_key, digest

P = ParamSpec("P")
R = TypeVar("R")

LAYERS = (
    *("core", "spreadsheets", "decisions", "sampling", "monitoring", "dynamics", "estimation"),
    *("strategy", "mse", "assessment", "parity", "rendering", "issuing", "populations"),
    *("reporting", "archiving"),
)
LIBRARIES = (
    *("numpy", "scipy", "pandas", "statsmodels", "scikit-learn", "matplotlib"),
    *("arviz-stats", "stanli", "cmdstanpy"),
)
_CODE = (".py", ".html", ".css", ".js")
_KEEP_SECONDS = 30 * 24 * 3600
_CHECKSUM_BYTES = 32
_log = logging.getLogger(__name__)
_stand_ins: dict[Path | None, Path] = {}
_mishaps: list[Path] = []
_moved_to = ContextVar[Path | None]("cache", default=None)


@contextlib.contextmanager
def cache_in(folder: Path) -> Iterator[None]:
    """Use another cache within the block. Other threads keep theirs."""
    token = _moved_to.set(folder)
    try:
        yield
    finally:
        _moved_to.reset(token)


def cache_folder() -> Path:
    """Return PINKFOOT_CACHE if it is set, else the user's cache folder, or what stands in."""
    chosen = _chosen_folder()
    if chosen is None:
        return _stand_in("There is no home folder to keep a cache in")
    return _stand_ins.get(chosen, chosen)


def _chosen_folder() -> Path | None:
    if chosen := _moved_to.get() or os.environ.get("PINKFOOT_CACHE"):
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
def source_digest(layer: str) -> str:
    """Return a hash of the Stan programs and of the code that `layer` can reach."""
    package = Path(__file__).resolve().parents[1]
    files = sorted(bundled("stan").rglob("*.stan*"))
    for name in LAYERS[: LAYERS.index(layer) + 1]:
        files += sorted(path for path in (package / name).rglob("*.*") if path.suffix in _CODE)
    return digest([(path.name, hashlib.sha256(path.read_bytes()).hexdigest()) for path in files])


class Task(Generic[R]):
    """A costly call whose result is kept in the cache, and which a worker can make ahead of need.

    The function must read no file and no environment variable that its arguments do not cover.
    """

    def __init__(self, function: Callable[P, R], *args: P.args, **kwargs: P.kwargs) -> None:
        self._set(_entry_of(function, [args, kwargs]), partial(function, *args, **kwargs))

    @classmethod
    def keyed(
        cls, key: object, function: Callable[P, R], *args: P.args, **kwargs: P.kwargs
    ) -> "Task[R]":
        """Return a task whose `key` stands for its arguments, and for any files that it reads."""
        task = cls.__new__(cls)
        task._set(_entry_of(function, key), partial(function, *args, **kwargs))
        return task

    def _set(self, entry: Path, call: Callable[[], R]) -> None:
        self._entry, self._job = entry, partial(_computed, entry, call)

    def start(self) -> None:
        """Hand the call to a worker, if there are any and the cache lacks its result."""
        pool = workers.pool()
        if pool and workers.cores() > 1 and not self._is_stored():
            cache = str(writable_folder("results").parent)
            pool.submit(self._entry, self._job, {"PINKFOOT_CACHE": cache})

    def result(self) -> R:
        """Return the result: from the cache if it is whole there, else from a worker or here."""
        for kept in _stored(self._entry):
            return cast(R, kept)
        try:
            found = pool.result(self._entry, self._job) if (pool := workers.pool()) else self._job()
        except PinkfootError as error:
            # Wrong input and poor mixing would recur, but an engine may work next time.
            if type(error) in (PinkfootError, EngineError):
                _mishaps.append(self._entry)
            raise
        # A worker's mishap shows here only in that the result was not kept.
        if not self._is_stored():
            _mishaps.append(self._entry)
        return found

    def _is_stored(self) -> bool:
        # Unlike Path.is_file, this does not raise in a folder that cannot be read.
        return any(map(os.path.isfile, _places(self._entry)))


def cached(function: Callable[P, R], *args: P.args, **kwargs: P.kwargs) -> R:
    """Return `function(*args, **kwargs)` through the cache."""
    return Task(function, *args, **kwargs).result()


def recalled(key: object, function: Callable[..., R]) -> R | None:
    """Return what the cache has of `Task.keyed(key, function, ...)`, without its arguments."""
    return cast(R | None, next(_stored(_entry_of(function, key)), None))


def _entry_of(function: Callable[..., object], key: object) -> Path:
    layer = function.__module__.split(".")[1]
    name = f"{function.__module__}.{function.__qualname__}"
    hashed = cache_key([name, key, source_digest(layer), library_versions()])
    return Path("results", f"{function.__name__}-{hashed}.pickle")


def _places(entry: Path) -> list[Path]:
    folders = dict.fromkeys([cache_folder(), _chosen_folder()])
    return [folder / entry for folder in folders if folder]


def _stored(entry: Path) -> Iterator[object]:
    for place in _places(entry):
        # Whatever is wrong with an entry, computing it again is the cure.
        with contextlib.suppress(Exception):
            yield _read(place)


def _computed(entry: Path, call: Callable[[], R]) -> R:
    """Make the call and keep its result, unless a mishap left a part of it out."""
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
        (trial := folder / f"{uuid.uuid4().hex}.part").touch()
        trial.unlink()
    except OSError as error:
        folder = _stand_in(error) / name
        folder.mkdir(exist_ok=True)
    return folder


def _read(path: Path) -> object:
    stored = path.read_bytes()
    payload = stored[_CHECKSUM_BYTES:]
    if hashlib.sha256(payload).digest() != stored[:_CHECKSUM_BYTES]:
        raise ValueError("damaged cache entry")
    return pickle.loads(payload)


def _write(path: Path, result: object) -> None:
    payload = pickle.dumps(result)
    _drop_old_entries(path.parent)
    try:
        with atomic_write(path) as draft:
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
    except PermissionError:
        # Windows refuses while another run is reading the same result.
        if not path.is_file():
            raise


@cache
def _drop_old_entries(folder: Path) -> None:
    """Clear a folder of what is too old, once in a run."""
    for entry in (*folder.glob("*.pickle"), *folder.glob("*.part")):
        with contextlib.suppress(OSError):
            if entry.stat().st_mtime < time.time() - _KEEP_SECONDS:
                entry.unlink()
