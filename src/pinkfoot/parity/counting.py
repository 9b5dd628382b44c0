"""Count the verdicts: strictly for the headline, and in full."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass

from pinkfoot.parity.ledger import SUBSTANTIVE, VERDICTS
from pinkfoot.parity.verdicts import CheckedNumber

# What the ledger's `fails_if` may name. tests/ledger_mutations.py puts each in.
FAULTS = {
    "strategy": "The strategy is that of other weights or another objective",
    "sign": "Crowding raises reproduction, as the summaries misprint it",
    "thaw-days": "The thaw days are a year late",
    "survival": "Every survival rate, observed or published, is 0.01 lower",
    "young": "Every observed proportion of young is a tenth higher",
}
# Of Headline's fields.
HEADINGS = ("From data", "From published", "Differ", "Unavailable", "Slips", "Weak")


@dataclass(frozen=True)
class Headline:
    """The distinct substantive results. The `weak` ones reproduce, but are no evidence.

    `slips` are the errata of every kind, each once, however many numbers it spoils.
    """

    from_data: int
    from_published: int
    differs: int
    unavailable: int
    slips: int
    weak: int


def standing(figure: CheckedNumber) -> str:
    """Return the verdict; for a number that reproduces, "weak" or else its kind."""
    if figure.verdict != "reproduced":
        return figure.verdict
    return "weak" if figure.weak and figure.kind in SUBSTANTIVE else figure.kind


def headline(figures: Sequence[CheckedNumber], failed_tables: Set[str] = frozenset()) -> Headline:
    """Each of the `failed_tables`, which were tested as a whole, is one more difference."""
    found = [standing(figure) for figure in figures if figure.kind in SUBSTANTIVE]
    slips = {f.explanation for f in figures if f.verdict == "erratum" and f.kind != "repeat"}
    counted = map(found.count, (*SUBSTANTIVE, "differs", "unavailable"))
    from_data, from_published, differs, unavailable = counted
    differs += len(failed_tables & {figure.claim for figure in figures})
    return Headline(
        from_data, from_published, differs, unavailable, len(slips), found.count("weak")
    )


def tally(figures: Iterable[CheckedNumber]) -> dict[str, int]:
    verdicts = [figure.verdict for figure in figures]
    return {verdict: verdicts.count(verdict) for verdict in VERDICTS}


def share_explained(counts: Mapping[str, int]) -> float:
    """Return the share of the computed figures that reproduce or are errata."""
    explained = counts["reproduced"] + counts["erratum"]
    return explained / max(explained + counts["differs"], 1)
