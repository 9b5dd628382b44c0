"""Turn results into plain values, for JSON and for hashing."""

import dataclasses
import hashlib
import json
import math
from collections.abc import Mapping
from functools import partial
from pathlib import PurePath
from typing import Any


def plain(value: Any, typed: bool = False, hashes_arrays: bool = False) -> Any:
    """Return `value` as dicts, lists, text and numbers. A missing number becomes None.

    `typed` adds each dataclass's name, so that two classes with equal fields stay apart, and the
    fields that are marked as internal.
    """
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    inner = partial(plain, typed=typed, hashes_arrays=hashes_arrays)
    if hashes_arrays and hasattr(value, "tobytes") and not value.dtype.hasobject:
        return [value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if dataclasses.is_dataclass(value):
        # What a base class adds by keyword goes last, so that a result opens with its own fields.
        ordered = sorted(dataclasses.fields(value), key=lambda f: f.kw_only is True)
        kept = [f.name for f in ordered if typed or not f.metadata.get("internal")]
        fields = {name: inner(getattr(value, name)) for name in kept}
        return {type(value).__name__: fields} if typed else fields
    if isinstance(value, Mapping):
        return {str(key): inner(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [inner(item) for item in value]
    if isinstance(value, PurePath):
        return str(value)
    if hasattr(value, "model_dump"):
        # A subclass may compute otherwise, so the cache needs its name. Fingerprints lack it.
        dumped = plain(value.model_dump())
        return {type(value).__name__: dumped} if hashes_arrays else dumped
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    raise TypeError(f"{type(value).__name__} has no plain form")


def leaves(tree: Mapping[str, Any], separator: str) -> dict[str, Any]:
    """Flatten nested mappings. Each value's key is the names on its path, joined."""
    flat: dict[str, Any] = {}
    for name, branch in tree.items():
        if isinstance(branch, Mapping):
            below = leaves(branch, separator)
            flat |= {name + separator + key: leaf for key, leaf in below.items()}
        else:
            flat[name] = branch
    return flat


def digest(value: Any) -> str:
    """Return the SHA-256 of a value's plain form. Stored fingerprints rest on it."""
    return _hash(plain(value, typed=True))


def cache_key(value: Any) -> str:
    """Return a hash that is far quicker than `digest` for arrays, but only for one computer."""
    return _hash(plain(value, typed=True, hashes_arrays=True))


def _hash(plain_form: Any) -> str:
    return hashlib.sha256(json.dumps(plain_form, sort_keys=True).encode()).hexdigest()
