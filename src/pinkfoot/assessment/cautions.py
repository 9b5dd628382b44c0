"""Decide which cautions bear on one year's advice."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pinkfoot.assessment.settings.schema import Acknowledgement
from pinkfoot.core.cautions import KINDS, Caution, Doubt
from pinkfoot.monitoring.columns import known_by


def is_latest(doubt: Doubt, year: int) -> bool:
    """Say whether a value is new since last year's assessment."""
    return known_by(doubt.columns[0], doubt.year) == year


def reviewed(
    cautions: Iterable[Caution], year: int, acknowledged: Sequence[Acknowledgement]
) -> tuple[Caution, ...]:
    """Return each caution once, marked as current or not, with the user's reason if any."""
    once = {each.text: each for each in cautions}
    return tuple(_reviewed(each, year, acknowledged) for each in once.values())


def _reviewed(caution: Caution, year: int, acknowledged: Sequence[Acknowledgement]) -> Caution:
    reach = KINDS[caution.kind].reach
    reasons = [each.reason for each in acknowledged if each.covers(caution)]
    # No reason takes what is new this year off the first page.
    is_new = (
        any(is_latest(doubt, year) for doubt in caution.doubts)
        or caution.origin in ("advice", "arguments")
        or caution.kind in ("half-understood", "latest-missing", "later-data")
        or (caution.origin != "file" and year in caution.years)
    )
    bears = year <= max(caution.years, default=year) + reach
    return replace(
        caution,
        current=bears and (is_new or not reasons),
        acknowledged=reasons[-1] if reasons else None,
    )
