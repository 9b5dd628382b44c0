"""Listing a folder, and writing a file whole or not at all."""

import contextlib
import uuid
from collections.abc import Iterator
from pathlib import Path


def files_in(folder: Path) -> list[Path]:
    """Return a folder's files by name, or none if it does not exist."""
    return sorted(path for path in folder.iterdir() if path.is_file()) if folder.is_dir() else []


@contextlib.contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a draft to write, which takes the place of `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    # Not from tempfile, which on Windows keeps trying other names in a folder that is refused.
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
