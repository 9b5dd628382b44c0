"""What results.json holds, in a few lines. Older files lack some of the keys."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pinkfoot.assessment.wording import near_tie_line, quota_line
from pinkfoot.core.cautions import Caution, Doubt, caution
from pinkfoot.core.display import Block, Paragraph, Shown, TextTable, View, frame
from pinkfoot.core.formatting import chances, data_line, whole
from pinkfoot.monitoring.caution_text import on_the_advice
from pinkfoot.strategy.settings import QUOTA_COUNTS

if TYPE_CHECKING:
    from pandas import DataFrame

_LIMITS, _SIDES = ("median", "lower", "upper"), ("below", "within", "above")


class StoredResults(Shown, dict[str, Any]):
    """A dictionary that prints as its advice, since all of it would fill many screens."""

    def _view(self) -> View:
        file = self.get("provenance", {}).get("data_file", "not on record")
        keys = f"A dictionary with the keys {', '.join(map(str, self))}."
        try:
            return results_view(
                self, data_line(file, self.get("bundled", False)), [Paragraph(keys)]
            )
        except (LookupError, TypeError, ValueError):
            # Its owner may have taken out or replaced any part.
            return View(keys)


def _about_the_quota(quota: Mapping[str, Any]) -> list[str]:
    """Say what the quota counts, and whether there is a near tie or an adopted rule."""
    said = [f"It counts {QUOTA_COUNTS[quota['is']]}."] if "is" in quota else []
    said.append(near_tie_line(quota["near_tie"]))
    if rule := quota.get("rule"):
        published = whole(rule["published_quota"])
        said.append(f"Rule: {rule['name']}. The published one gives {published}.")
    return [each for each in said if each]


def decision_frame(results: Mapping[str, Any]) -> "DataFrame":
    records = (
        {"quota": each["quota"], **each["predicted"], **{side: each[side] for side in _SIDES}}
        for each in results["decisions"]
    )
    return frame(records, "quota")


def results_view(results: Mapping[str, Any], data: str, notes: Sequence[Block]) -> View:
    quota = results["quota"]
    current, rest = on_the_advice(_cautions(results), refitted=bool(results.get("refit")))
    rows = [
        [
            whole(each["quota"]),
            *(whole(each["predicted"][limit], 100) for limit in _LIMITS),
            *chances(*(each[side] for side in _SIDES)),
        ]
        for each in results["decisions"]
    ]
    draws = results["provenance"].get("draws_file")
    advised = quota_line(results["year"], quota["total"], quota["norway"], quota["denmark"])
    header = [
        "If the quota is",
        "Population a year on",
        "2.5%",
        "97.5%",
        "Below",
        "In range",
        "Above",
    ]
    body: list[Block] = [*_about_the_quota(quota), f"Draws: {draws}" if draws else "", data]
    body += [TextTable(header, rows, "r" * len(header)), *notes]
    return View(advised, current, body, rest)


def _cautions(results: Mapping[str, Any]) -> list[Caution]:
    if "cautions" not in results:
        return [caution("reading", text) for text in results["warnings"]]
    return [
        Caution(**each | {"doubts": tuple(Doubt(**doubt) for doubt in each["doubts"])})
        for each in results["cautions"]
    ]
