"""Which cautions stand beside the advice: those that bear on it, unless the user has looked."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pinkfoot.assessment.settings.schema import Acknowledgement
from pinkfoot.core.cautions import KINDS, Caution, Doubt
from pinkfoot.monitoring.causes import by_cause
from pinkfoot.monitoring.columns import COUNTS, known_by
from pinkfoot.monitoring.table import Monitoring


def is_latest(doubt: Doubt, year: int) -> bool:
    """Say whether a value is new since last year's assessment."""
    return known_by(doubt.columns[0], doubt.year) == year


def reviewed(
    cautions: Iterable[Caution],
    table: Monitoring,
    year: int,
    acknowledged: Sequence[Acknowledgement],
) -> tuple[Caution, ...]:
    """Return one caution for each cause, marked as current or not, with the user's reason."""
    return tuple(marked(each, year, acknowledged) for each in by_cause(cautions, table))


def marked(
    caution: Caution, year: int, acknowledged: Sequence[Acknowledgement], least: float | None = None
) -> Caution:
    """Say whether one caution is current. `least` is the effect that bears, if it is measured."""
    reasons = [each.reason for each in acknowledged if each.covers(caution)]
    # No reason takes what is new this year off the first page.
    is_new = (
        any(is_latest(doubt, year) for doubt in caution.doubts)
        or caution.origin in ("advice", "arguments")
        or caution.kind in ("half-understood", "latest-missing", "later-data")
        or (caution.origin != "file" and year in caution.years)
    )
    current = _bears(caution, year, least) and (is_new or not reasons)
    return replace(caution, current=current, acknowledged=reasons[-1] if reasons else None)


def _bears(caution: Caution, year: int, least: float | None) -> bool:
    if caution.is_always_shown or KINDS[caution.kind].shown == "never":
        return caution.is_always_shown
    # The population and its prediction rest on the latest counts, even where the quota cannot move.
    counts = (doubt for doubt in caution.doubts if doubt.columns[0] in COUNTS)
    if not KINDS[caution.kind].is_fact and any(is_latest(doubt, year) for doubt in counts):
        return True
    if caution.doubts and least is not None:
        # What could not be measured is not taken to be harmless.
        return caution.effect is None or caution.effect >= least
    return max(caution.years, default=year) >= year - 1
