"""Read a zip that someone else made. Nothing in it is trusted, run or yet written to disk."""

import json
import struct
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeVar

from pydantic import BaseModel, ValidationError

from pinkfoot.core.errors import InputError
from pinkfoot.issuing import layout
from pinkfoot.issuing.history import RESULTS, RESULTS_FORMAT
from pinkfoot.issuing.layout import MANIFEST, MAX_BYTES, MAX_FILES, Manifest
from pinkfoot.issuing.stored import flat

M = TypeVar("M", bound=BaseModel)
_MAX_JSON_BYTES = 20_000_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, ValueError)
# What a file manager adds when it packs a folder again.
_LITTER = {"__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini"}


@dataclass(frozen=True)
class Contents:
    """An archive's files. `altered` has a line for each that is not as the manifest lists it."""

    manifest: Manifest
    results: dict[str, Any]
    files: dict[str, bytes]
    altered: tuple[str, ...]

    def require(
        self, name: str, results: type[BaseModel], manifest: type[BaseModel] = Manifest
    ) -> None:
        """Refuse the archive called `name` if it lacks what one kind of assessment must have."""
        try:
            _valid(manifest, MANIFEST, self.manifest.model_dump())
            _valid(results, RESULTS, self.results)
        except InputError as error:
            raise InputError(f"{name}: {error}.") from None


def read_archive(path: Path) -> Contents:
    if not path.is_file():
        found_instead = "that is a folder" if path.is_dir() else "there is no such file"
        raise InputError(f"{path}: {found_instead}. Give the archive's zip as it was sent.")
    with path.open("rb") as stream:
        return opened(stream, str(path))


def opened(file: IO[bytes], name: str) -> Contents:
    """Return what an archive holds, or raise InputError that starts with its `name`."""
    try:
        files = _unzipped(file)
        manifest = _valid(Manifest, MANIFEST, _json(files, MANIFEST, layout.FORMAT))
        _restore_names(files, manifest)
        results = _json(files, RESULTS, RESULTS_FORMAT)
        for needed in filter(None, (manifest.data, manifest.draws)):
            if needed not in files or not needed.startswith(layout.DATA):
                raise InputError(f"it is not whole: its data folder lacks {needed[:80]}")
    except InputError as error:
        raise InputError(f"{name}: {error}.") from None
    del files[MANIFEST]
    return Contents(manifest, results, files, tuple(_altered(manifest, files)))


def _unzipped(file: IO[bytes]) -> dict[str, bytes]:
    too_large = InputError(
        f"it exceeds the limits of {MAX_BYTES // 10**6} MB unpacked and {MAX_FILES:,} files"
    )
    if file.seek(0, 2) > MAX_BYTES:
        raise too_large
    try:
        with zipfile.ZipFile(file) as zipped:
            entries = zipped.infolist()
            if len(entries) > MAX_FILES or sum(each.file_size for each in entries) > MAX_BYTES:
                raise too_large
            return {name: _read(zipped, entry) for name, entry in _by_name(entries).items()}
    except (*_DAMAGE, NotImplementedError):
        raise InputError("it is damaged, or is not a zip. Ask for it again") from None


def _by_name(entries: list[zipfile.ZipInfo]) -> dict[str, zipfile.ZipInfo]:
    """Allow for a folder that was unpacked and packed again."""
    named = [(each.filename.replace("\\", "/"), each) for each in entries]
    named = [(n, each) for n, each in named if n[-1:] != "/" and not _LITTER & {*n.split("/")}]
    if unsafe := [name for name, _ in named if not layout.is_safe(name)]:
        raise InputError(f"the name {unsafe[0][:80]!r} is not safe to unpack on every system")
    # Two programs could read different files under one name.
    counts = Counter(name.lower() for name, _ in named)
    counts.update({str(folder) for name in counts for folder in PurePosixPath(name).parents})
    if twice := [name for name, count in counts.items() if count > 1]:
        raise InputError(f"it holds {twice[0]} twice")
    tops = {"".join(name.partition("/")[:2]) for name, _ in named}
    top = tops.pop() if len(tops) == 1 and "/" in named[0][0] else ""
    return {name.removeprefix(top): each for name, each in named}


def _read(zipped: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    # The other methods may unpack far more than a header admits.
    if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("it is encrypted or unusually compressed. Ask for it as pinkfoot wrote it")
    with zipped.open(entry) as stream:
        return stream.read(entry.file_size + 1)


def _json(files: dict[str, bytes], name: str, known: int) -> dict[str, Any]:
    if name not in files:
        raise InputError(f"it has no {name} at its top. Give the zip that pinkfoot wrote")
    if len(files[name]) > _MAX_JSON_BYTES:
        raise InputError(f"its {name} exceeds the limit of {_MAX_JSON_BYTES // 10**6} MB")
    try:
        given: dict[str, Any] = json.loads(files[name], parse_constant=int, object_pairs_hook=_once)
        is_newer = given["format"] > known
        if not is_newer:
            flat(given)  # which refuses what is too deep or too large
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"its {name} is damaged") from None
    if is_newer:
        raise InputError(
            f"its {name} has format {given['format']}, and this pinkfoot reads up to {known}. "
            "Upgrade pinkfoot"
        )
    return given


def _once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("programs differ on which of two equal keys counts")
    return found


def _valid(model: type[M], name: str, given: dict[str, Any]) -> M:
    try:
        return model.model_validate(given, strict=True)
    except ValidationError as error:
        place = ".".join(map(str, error.errors()[0]["loc"][:3]))
        raise InputError(f"its {name} is damaged at {place[:80]}") from None


def _restore_names(files: dict[str, bytes], manifest: Manifest) -> None:
    """Programs that zip a folder again spell a letter such as æ in many ways."""
    unlisted = {sha256(files[n]).hexdigest(): n for n in files.keys() - manifest.files.keys()}
    for name, checksum in manifest.files.items():
        is_garbled = not unlisted.get(checksum, "").isascii() and not name.isascii()
        if is_garbled and name not in files and layout.is_safe(name):
            files[name] = files.pop(unlisted.pop(checksum))


def _altered(manifest: Manifest, files: dict[str, bytes]) -> Iterator[str]:
    for name in sorted({*files, *manifest.files}):
        if name not in files:
            yield f"{name[:200]} is missing"
        elif name not in manifest.files:
            yield f"{name[:200]} was added"
        elif sha256(files[name]).hexdigest() != manifest.files[name]:
            yield f"{name[:200]} was changed"
