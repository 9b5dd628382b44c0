"""What `verify` needs of an archived results.json, and its values by path."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BaseModel, Field, model_validator

from pinkfoot.strategy.settings import MAX_BIRDS

_DEEPEST = 12
Flat = dict[str, Any]


class _Quota(BaseModel):
    total: Annotated[int, Field(ge=0, le=MAX_BIRDS)]


class _Settings(BaseModel):
    priors: dict[str, Any]
    simulation: dict[str, Any]
    draws: dict[str, Any]


class _Inputs(BaseModel):
    data: dict[str, dict[str, float]]
    settings: _Settings


class ArchivedResults(BaseModel):
    """The parts of an archived results.json without which it cannot be compared."""

    quota: _Quota
    inputs: _Inputs

    @model_validator(mode="before")
    @classmethod
    def _can_be_read(cls, given: object) -> object:
        flat(given)
        return given


def flat(tree: object) -> Flat:
    """Return the numbers and words by dotted path. A list's items go by position."""
    return dict(_leaves(tree, ()))


def _leaves(tree: object, path: tuple[str, ...]) -> Iterator[tuple[str, object]]:
    if len(path) > _DEEPEST or (isinstance(tree, int | float) and not abs(tree) < 1e300):
        raise ValueError("no result is so deep or so large")
    if isinstance(tree, dict | list):
        for key, branch in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from _leaves(branch, (*path, str(key)))
    elif tree is not None:
        yield ".".join(path), tree
