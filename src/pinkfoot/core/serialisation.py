"""Turn results into plain values, for JSON and for hashing."""

import dataclasses
import hashlib
import json
import math
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any


def plain(value: Any, typed: bool = False) -> Any:
    """Return `value` as dicts, lists, text and numbers. A missing number becomes None.

    `typed` adds each dataclass's name, so that two classes with equal fields stay apart, and the
    fields that are marked as internal.
    """
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if dataclasses.is_dataclass(value):
        # What a base class adds by keyword goes last, so that a result opens with its own fields.
        ordered = sorted(dataclasses.fields(value), key=lambda f: f.kw_only is True)
        kept = [f.name for f in ordered if typed or not f.metadata.get("internal")]
        fields = {name: plain(getattr(value, name), typed) for name in kept}
        return {type(value).__name__: fields} if typed else fields
    if isinstance(value, Mapping):
        return {str(key): plain(item, typed) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, typed) for item in value]
    if isinstance(value, PurePath):
        return str(value)
    if hasattr(value, "model_dump"):
        return plain(value.model_dump())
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
    """Return the SHA-256 of a value's plain form."""
    return hashlib.sha256(json.dumps(plain(value, True), sort_keys=True).encode()).hexdigest()
