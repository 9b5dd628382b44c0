"""Put files into a folder all together or not at all, and never over a user's own.

A folder's `.pinkfoot/manifest.json` holds the hash of each file that pinkfoot wrote there. A file
that is not listed, or that has changed since, is the user's.

New files are first written in full under `.pinkfoot/swap/new`. Then the old ones move to
`swap/old` and the new ones take their places. A journal lists these moves until the last is done,
so that they can be undone: at once after an error, or by the next run after a power cut.
"""

import json
import logging
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.formatting import listing

STATE = ".pinkfoot"
_MANIFEST = f"{STATE}/manifest.json"
_MANIFEST_VERSION = 1
_LOCK_SECONDS = 60
_log = logging.getLogger(__name__)

# For each file's name, its "sha256" and the "edition" of the report that it belongs to.
# A rendered document may have a "recipe" too: a hash of all that it was made from.
Manifest = dict[str, dict[str, str]]
Changes = dict[str, bytes | None]  # each file's new content, or None to remove it


class Backup(NamedTuple):
    """The earlier files to rename before publishing (None drops one), and what to tell the user."""

    moves: Mapping[str, str | None]
    message: str = ""


# From the folder, the new files, and the documents of an earlier edition that are still ours.
BackupPlanner = Callable[[Path, Mapping[str, bytes], list[str]], Backup]


def publish(
    folder: Path,
    files: Mapping[str, bytes],
    editions: Mapping[str, str],
    plan_backup: BackupPlanner | None = None,
    recipes: Mapping[str, str] | None = None,
) -> list[Path]:
    """Write `files` into `folder`, or change nothing and say why.

    `editions` has today's edition of every file of the report, whether it is written now or not.
    One that is left from another edition is renamed NAME.outdated.EXT, so that it cannot be taken
    for the new report. `plan_backup` may first move earlier files out of the way. A subfolder
    counts as one file in all this, and in the paths that are returned.
    """
    with _locked(folder) as manifest:
        foreign = [n for n in files if _is_users(folder, n, manifest, files[n])]
        if foreign:
            them = "it" if len(foreign) == 1 else "them"
            raise InputError(
                f"Nothing was written to {folder}, because that would overwrite your own work: "
                f"{listing(foreign)} (not written by pinkfoot, or edited since). "
                f"Rename or move {them}, or choose another folder."
            )
        was = {_top(name): entry.get("edition") for name, entry in manifest.items()}
        earlier = [name for name, now in editions.items() if was.get(name) not in (None, now)]
        ours = [name for name in earlier if _ours(folder, name, manifest)]
        moves, message = plan_backup(folder, files, ours) if plan_backup else Backup({})
        changes = _moved(folder, moves, manifest)
        for name in set(earlier) - {*map(_top, [*files, *changes])}:
            changes |= _mark_outdated(folder, name, manifest)
        for name in (n for n in manifest if _top(n) in earlier and n not in files):
            if _is_users(folder, name, manifest):
                _log.warning(
                    "%s is your edited copy of an earlier report; it was left as it is.", name
                )
            else:
                changes[name] = None
        # A whole subfolder of today's edition is left alone, since a spreadsheet locks its file.
        stale = {_top(n) for n in files if n not in manifest or not (folder / n).exists()}
        current = {_top(n) for n in files if "/" in n} & editions.keys() - {*earlier, *stale}
        changes |= {n: files[n] for n in files if _top(n) not in current}
        _commit(folder, changes, manifest, editions, recipes or {})
    if message:
        _log.warning("%s", message)
    return [folder / name for name in dict.fromkeys(map(_top, files))]


def supply(folder: Path, files: Mapping[str, bytes], dropped: Iterable[str] = ()) -> list[str]:
    """Write those of `files` that replace nothing of the user's. Return the others' names.

    Of the `dropped` files, those that the user has not edited are removed.
    """
    with _locked(folder) as manifest:
        kept = [name for name in files if _is_users(folder, name, manifest, files[name])]
        gone = [name for name in dropped if not _is_users(folder, name, manifest)]
        written = {name: files[name] for name in files if name not in kept}
        _commit(folder, {**dict.fromkeys(gone), **written}, manifest, {}, {})
    return kept


def edited(folder: Path, names: Iterable[str]) -> list[str]:
    """Return those of the files that are the user's."""
    manifest = _read_manifest(folder)
    return [name for name in names if _is_users(folder, name, manifest)]


def up_to_date(folder: Path, recipes: Mapping[str, str]) -> dict[str, bytes]:
    """Return the files in `folder` that were made by these recipes, and have not changed."""
    found = {}
    with suppress(OSError):  # publishing says what is wrong
        manifest = _read_manifest(folder)
        for name in (n for n in recipes if manifest.get(n, {}).get("recipe") == recipes[n]):
            if (folder / name).is_file():
                data = (folder / name).read_bytes()
                if sha256(data).hexdigest() == manifest[name].get("sha256"):
                    found[name] = data
    return found


def editions_in(folder: Path) -> dict[str, str]:
    """Return the edition of each document that pinkfoot wrote in `folder`."""
    return {n: each["edition"] for n, each in _read_manifest(folder).items() if "edition" in each}


def renewable(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    """Return the unedited files in `folder` that `supply` would replace with other content."""
    manifest = _read_manifest(folder)
    unedited = [n for n in files if (folder / n).is_file() and not _is_users(folder, n, manifest)]
    return [name for name in unedited if (folder / name).read_bytes() != files[name]]


def _hash(path: Path) -> str | None:
    return sha256(path.read_bytes()).hexdigest() if path.is_file() else None


def _is_users(folder: Path, name: str, manifest: Manifest, new: bytes | None = None) -> bool:
    path = folder / name
    if not os.path.lexists(path):
        return False
    ours = {manifest.get(name, {}).get("sha256", ""), sha256(new).hexdigest() if new else ""}
    return path.is_symlink() or _hash(path) not in ours


def _top(name: str) -> str:
    return name.partition("/")[0]


def _ours(folder: Path, name: str, manifest: Manifest) -> list[str]:
    """Return the unedited files that are `name`, or in the subfolder of that name."""
    listed = (each for each in manifest if _top(each) == name and (folder / each).exists())
    return [each for each in listed if not _is_users(folder, each, manifest)]


def _moved(folder: Path, moves: Mapping[str, str | None], manifest: Manifest) -> Changes:
    changes: Changes = {}
    for name, target in moves.items():
        for each in _ours(folder, name, manifest):
            changes[each] = None
            if target:
                data = (folder / each).read_bytes()
                changes[target + each.removeprefix(name)] = _relinked(each, data, moves)
    return changes


def _relinked(name: str, data: bytes, moves: Mapping[str, str | None]) -> bytes:
    """Make a renamed page link to those that are renamed with it, and not to their successors."""
    for old, new in moves.items():
        if new and name.endswith(".html"):
            data = data.replace(f'href="{old}'.encode(), f'href="{new}'.encode())
    return data


def _mark_outdated(folder: Path, name: str, manifest: Manifest) -> Changes:
    if not (inside := [each.removeprefix(name) for each in _ours(folder, name, manifest)]):
        return {}
    marked = PurePosixPath(name)
    while marked.name == name or any(_is_users(folder, f"{marked}{n}", manifest) for n in inside):
        marked = marked.with_stem(f"{marked.stem}.outdated")
    _log.warning("%s is from an earlier run, and is now %s.", name, marked)
    return _moved(folder, {name: marked.name}, manifest)


@contextmanager
def _locked(folder: Path) -> Iterator[Manifest]:
    import filelock

    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder.")
    try:
        (folder / STATE).mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(folder / STATE / "lock", timeout=_LOCK_SECONDS):
            _undo(folder)
            yield _read_manifest(folder)
    except filelock.Timeout:
        raise PinkfootError(f"Another run is still writing to {folder}. Try again.") from None
    except OSError as error:
        place = Path(error.filename).name if error.filename else "a file"
        hint = " If it is open in another program, close it and try again."
        raise PinkfootError(
            f"Nothing was changed in {folder}: {place} could not be written "
            f"({error.strerror}).{hint if isinstance(error, PermissionError) else ''}"
        ) from None


def _read_manifest(folder: Path) -> Manifest:
    """Return the manifest. Without a readable one, every file counts as the user's."""
    try:
        stored = json.loads((folder / _MANIFEST).read_bytes())
        if stored["version"] == _MANIFEST_VERSION:
            return {name: dict(entry) for name, entry in stored["files"].items()}
    except (FileNotFoundError, ValueError, LookupError, TypeError, AttributeError):
        pass
    return {}


def _commit(
    folder: Path,
    changes: Changes,
    manifest: Manifest,
    editions: Mapping[str, str],
    recipes: Mapping[str, str],
) -> None:
    """Make the changes, and record them in the manifest."""
    new = {name: data for name, data in changes.items() if data is not None}
    entries = {name: entry for name, entry in manifest.items() if name not in changes}
    for name, data in new.items():
        edition = editions.get(_top(name), "")
        entries[name] = {"sha256": sha256(data).hexdigest(), "edition": edition}
        entries[name] |= {"recipe": recipes[name]} if name in recipes else {}
    record = {"version": _MANIFEST_VERSION, "files": entries}
    new[_MANIFEST] = json.dumps(record, indent=1).encode()
    swap = folder / STATE / "swap"
    try:
        for name, data in new.items():
            _write(swap / "new" / name, data)
        journal = {name: _hash(swap / "new" / name) for name in [*changes, _MANIFEST]}
        _write(swap / "draft", json.dumps(journal).encode())
        _move(swap / "draft", swap / "journal")
        for name in journal:
            if (folder / name).exists():
                _move(folder / name, swap / "old" / name)
        for name in new:
            _move(swap / "new" / name, folder / name)
        (swap / "journal").unlink()
    finally:
        _undo(folder)
        for name in {*map(_top, changes)} - {*changes}:
            with suppress(OSError):  # only an empty subfolder goes
                (folder / name).rmdir()


def _undo(folder: Path) -> None:
    """Put back the files of an unfinished swap, if there is one, and clear its remains."""
    swap = folder / STATE / "swap"
    if (swap / "journal").exists():
        for name, new_hash in json.loads((swap / "journal").read_bytes()).items():
            path, new, old = folder / name, swap / "new" / name, swap / "old" / name
            if new_hash and not new.exists() and _hash(path) == new_hash:
                _move(path, new)
            if old.exists() and not path.exists():
                _move(old, path)
        (swap / "journal").unlink()
    shutil.rmtree(swap, ignore_errors=True)


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)
