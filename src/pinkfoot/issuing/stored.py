"""The values of a results.json by their paths, and where its shape is not ours."""

import json
from collections.abc import Iterator
from typing import Any

_DEEPEST = 12
_KINDS: dict[type, str] = {
    **{dict: "an object", list: "a list", str: "text", bool: "true or false"},
    **{int: "a number", float: "a number", type(None): "null"},
}
Flat = dict[str, Any]


def flat(tree: object) -> Flat:
    """Return the numbers and words by dotted path. A list's items go by position."""
    return dict(_leaves(tree, ()))


def _step(key: str | int) -> str:
    """Quote a key that would pass for a path."""
    return json.dumps(key) if {*'."'} & {*str(key)} else str(key)


def _leaves(tree: object, path: tuple[str, ...]) -> Iterator[tuple[str, object]]:
    if len(path) > _DEEPEST or (isinstance(tree, int | float) and not abs(tree) < 1e300):
        raise ValueError("no result is so deep or so large")
    if isinstance(tree, dict | list):
        for key, branch in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from _leaves(branch, (*path, _step(key)))
    elif tree is not None:
        yield ".".join(path), tree


def misshapen(
    theirs: Any, ours: Any, may_vary: tuple[str, ...], path: str = ""
) -> Iterator[tuple[str, str, str]]:
    """Yield the path and both kinds wherever `theirs` has another kind of value, or a key more.

    Keys may be added under the paths that `may_vary`. A null is left to the values' comparison.
    """
    if None not in (theirs, ours) and _KINDS[type(theirs)] != _KINDS[type(ours)]:
        yield path[:-1], _KINDS[type(theirs)], _KINDS[type(ours)]
    elif isinstance(theirs, list) and ours:
        for position, pair in enumerate(zip(theirs, ours, strict=False)):
            yield from misshapen(*pair, may_vary, f"{path}{position}.")
    elif isinstance(theirs, dict) and ours is not None:
        for key, value in theirs.items():
            if key in ours:
                yield from misshapen(value, ours[key], may_vary, f"{path}{_step(key)}.")
            elif not path.startswith(may_vary):
                yield path + _step(key), _KINDS[type(value)], "no such key"
