"""Cautions in words, the same on the terminal, in Python and in the reports."""

from collections.abc import Iterable, Sequence

from pinkfoot.core.cautions import KINDS, Caution
from pinkfoot.core.formatting import listing, plural, whole, year_spans
from pinkfoot.monitoring.columns import LABELS


def by_importance(cautions: Iterable[Caution]) -> list[Caution]:
    """Return the current ones first, and among those the ones that move the quota most."""
    order = list(KINDS)

    def rank(each: Caution) -> tuple[bool, bool, int, int]:
        effect = 0 if KINDS[each.kind].is_fact else each.effect or 0
        # A die-off has no one value to leave out, but page one must not lose it for want of room.
        is_die_off = each.kind == "unexplained-change" and not each.doubts
        place = -1 if is_die_off else order.index(each.kind)
        return not each.current, bool(each.acknowledged), -effect, place

    return sorted(cautions, key=rank)


def in_full(caution: Caution, refit: int | None = None) -> str:
    """Return the text with the quota that its values decide, and with the user's reason.

    `refit` is the quota of the fit that those come from, if the advice does not.
    """
    moves = caution.effect != 0

    def effect(quota: int, is_first: bool) -> str:
        if refit is None:
            return "the quota would be " * is_first + (whole(quota) if moves else "the same")
        gap = f"a quota {whole(abs(quota - refit))} {'higher' if quota > refit else 'lower'} than"
        return (
            "a refit gives " * is_first
            + f"{'the same quota as' if quota == refit else gap} with it"
        )

    clauses = [
        f"without the {listing([LABELS[column] for column in doubt.columns])} of {doubt.year}, "
        f"{effect(doubt.quota_without or 0, not position)}"
        for position, doubt in enumerate(d for d in caution.doubts if d.quota_without is not None)
    ]
    # Correcting a gross value may move a quota that leaving it out does not.
    is_said = clauses and (moves or not caution.is_always_shown)
    without = f" W{'; '.join(clauses)[1:]}." if is_said else ""
    reason = f" Acknowledged: {caution.acknowledged}" if caution.acknowledged else ""
    return caution.text + without + reason


def on_the_advice(cautions: Sequence[Caution], refit: int | None = None) -> tuple[list[str], str]:
    """Return the current cautions in full, and a sentence that counts the unacknowledged rest."""
    rest = sum(not (each.current or each.acknowledged) for each in cautions)
    shown = [in_full(each, refit) for each in by_importance(cautions) if each.current]
    count = f"Not shown: {plural(rest, 'caution')} with little bearing on this year's advice."
    return shown, count if rest else ""


def open_cautions(cautions: Iterable[Caution]) -> list[str]:
    """Return all but the acknowledged ones, with the kind and years to acknowledge them by."""
    texts = []
    for each in cautions:
        if each.current or not each.acknowledged:
            label = f"{each.kind} {year_spans(each.years)}".strip()
            first, *lines = in_full(each).splitlines()
            texts.append("\n".join([first if lines else f"{first} [{label}]", *lines]))
    return texts
