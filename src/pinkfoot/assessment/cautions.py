"""Decide which cautions bear on one year's advice, and word what is known about them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pinkfoot.assessment.settings.schema import Acknowledgement
from pinkfoot.cautions import KINDS, Caution, Doubt
from pinkfoot.formatting import birds, listing, plural
from pinkfoot.monitoring.table import LABELS, known_by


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


def by_importance(cautions: Iterable[Caution]) -> list[Caution]:
    """Return the current ones first, and the likely slips first among those."""
    order = list(KINDS)
    return sorted(
        cautions, key=lambda c: (not c.current, bool(c.acknowledged), order.index(c.kind))
    )


def in_full(caution: Caution, refitted: bool = False) -> str:
    """Return the text with the quota that its values decide, and with the user's reason.

    `refitted` says that those quotas come from a fit, though the advice does not.
    """
    clauses = [
        f"without the {listing([LABELS[column] for column in doubt.columns])} of {doubt.year}, "
        f"{'' if position else 'a refit gives ' if refitted else 'the quota would be '}"
        f"{birds(doubt.quota_without)}"
        for position, doubt in enumerate(d for d in caution.doubts if d.quota_without is not None)
    ]
    without = f" W{'; '.join(clauses)[1:]}." if clauses else ""
    reason = f" Acknowledged: {caution.acknowledged}" if caution.acknowledged else ""
    return caution.text + without + reason


def on_the_advice(cautions: Sequence[Caution], refitted: bool = False) -> tuple[list[str], str]:
    """Return the current cautions in full, and a sentence that counts the unacknowledged rest."""
    rest = sum(not (each.current or each.acknowledged) for each in cautions)
    shown = [in_full(each, refitted) for each in by_importance(cautions) if each.current]
    count = f"Not shown: {plural(rest, 'caution')} with little bearing on this year's advice."
    return shown, count if rest else ""
