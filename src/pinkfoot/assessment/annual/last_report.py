"""What last year's report advised and predicted, as far as its results say."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, field, replace
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from pinkfoot.core.intervals import Interval
from pinkfoot.strategy.settings import MAX_BIRDS

_Birds = Annotated[int, Field(ge=0, le=10 * MAX_BIRDS)]


class _StoredDecision(BaseModel):
    quota: _Birds
    predicted: Interval[_Birds]


class _StoredPredictions(BaseModel):
    predicted: Interval[_Birds]
    decisions: list[_StoredDecision] = []


@dataclass(frozen=True)
class LastReport:
    """Its quota, its prediction with that shot, and its decision table's by retrieved bag."""

    quota: int
    predicted: Interval[int] | None = None
    by_bag: Mapping[int, Interval[int]] = field(default_factory=dict)
    norway: int | None = None  # its part of the quota
    is_kill: bool = False

    @classmethod
    def of(cls, results: Mapping[str, Any], model: str) -> "LastReport":
        """Read a results.json. Another `model` predicted another month, and so is left out."""
        quota, norway = results["quota"]["total"], results["quota"].get("norway")
        norway = norway if isinstance(norway, int) and 0 <= norway <= quota else None
        bare = cls(quota, norway=norway, is_kill=results["quota"].get("is", "bag") != "bag")
        try:
            stored = _StoredPredictions.model_validate(results)
        except ValidationError:
            return bare
        if results.get("model") != model:
            return bare
        rows = {row.quota: row.predicted for row in stored.decisions}
        return replace(bare, predicted=stored.predicted, by_bag={} if bare.is_kill else rows)

    def under(self, bag: int) -> Interval[int] | None:
        """Return its prediction for a bag within its table, between whose rows it is linear."""
        bags = sorted(self.by_bag)
        if not bags or not bags[0] <= bag <= bags[-1]:
            return None
        parts = np.array([astuple(self.by_bag[each]) for each in bags]).T
        return Interval(*(round(np.interp(bag, bags, part)) for part in parts))
