"""The verdicts on the printed numbers, their counts, and the outcomes of the other comparisons.

A cached check holds these records, so this module must import none of the computations.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from pinkfoot.core.formatting import trimmed
from pinkfoot.parity.ledger import INPUT, SUBSTANTIVE, VERDICTS, Claim, Entry, Source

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
# A value exactly half way between two printed ones may have been rounded either way.
_HALF_WAY = 1 + 1e-6


@dataclass(frozen=True)
class Explained:
    """Our value, and the one that results from doing what the note says the source did."""

    value: float
    as_printed: float


Values = dict[str, float | Explained]


@dataclass(frozen=True)
class CheckedNumber:
    """A printed number beside ours, both in the units that the source prints."""

    id: str
    source: str
    place: str
    what: str
    printed: str
    published: float
    """`printed` as a number; of a range, its middle."""
    computed: float | None
    tolerance: float
    allowance: float
    """The part of `tolerance` that is not printed rounding."""
    tolerance_reason: str
    verdict: str
    recorded: str
    fault: str
    """Empty unless the number has left its recorded verdict."""
    as_printed: float | None
    """What we get by doing what `explanation` says the source did."""
    comparison: float | None
    """What the published data alone give for an unavailable number. It is not judged."""
    rests_on: str
    """The published values that our computation starts from, besides the observations."""
    same_as: str
    """The id of the earlier number that this one repeats."""
    explanation: str
    kind: str
    weak: str
    """Why it is no evidence that the number reproduces. Empty if it is, or if it does not."""

    @property
    def claim(self) -> str:
        return "/".join(self.id.split("/")[:2])


def judge(sources: Iterable[Source], values: Values) -> list[CheckedNumber]:
    """Return every entry, judged. A repeat takes its original's value, allowance and note."""
    located = {entry.id: (entry, source) for source in sources for entry in source.entries}
    figures = []
    for entry, _ in located.values():
        original, source = located[entry.same_as or entry.id]
        entry = replace(entry, allowance=original.allowance, ours=original.ours, note=original.note)
        note = source.notes[entry.note].text if entry.note else ""
        figures.append(_judged(entry, source.claims[original.claim], note, values.get(original.id)))
    return figures


def _judged(
    entry: Entry, claim: Claim, note: str, found: float | Explained | None
) -> CheckedNumber:
    as_printed = float(found.as_printed) if isinstance(found, Explained) else None
    value = found.value if isinstance(found, Explained) else found
    computed = None if value is None or not math.isfinite(value) else float(value)
    comparison = None
    if entry.recorded == "unavailable":
        computed, comparison = None, computed
    tolerance = float(f"{entry.printed.slack * _HALF_WAY + entry.allowance:.9g}")
    verdict, fault = _verdict(entry, computed, as_printed, tolerance)
    return CheckedNumber(
        id=entry.id,
        source=entry.source,
        place=entry.place,
        what=entry.what,
        printed=entry.printed.text,
        published=entry.printed.value,
        computed=computed,
        tolerance=tolerance,
        allowance=entry.allowance,
        tolerance_reason=_reason(entry, claim),
        verdict=verdict,
        recorded=entry.recorded,
        fault=fault,
        as_printed=as_printed,
        comparison=comparison,
        rests_on=claim.rests_on,
        same_as=entry.same_as,
        explanation=note,
        kind=entry.kind,
        weak=_weakness(entry, claim, tolerance) if verdict == "reproduced" else "",
    )


def _weakness(entry: Entry, claim: Claim, tolerance: float) -> str:
    if claim.weak:
        return claim.weak
    if abs(entry.printed.value) <= tolerance:
        return "It would pass at zero."
    return "It would pass with the wrong strategy." * entry.passes_wrong_strategy


def _reason(entry: Entry, claim: Claim) -> str:
    step = trimmed(2 * entry.printed.slack)
    rounding = "The printed range" if entry.printed.is_range else f"Rounding to the nearest {step}"
    return rounding + (f", plus {claim.allowance}" if entry.allowance else ".")


def _verdict(
    entry: Entry, computed: float | None, as_printed: float | None, tolerance: float
) -> tuple[str, str]:
    """Return the verdict that the numbers give, and the fault if the record says otherwise."""

    def matches(value: float) -> bool:
        return abs(value - entry.printed.value) <= tolerance

    if entry.recorded == INPUT:
        if computed is None:
            return INPUT, "" if entry.note else "pinkfoot has no value for this input"
        return INPUT, "" if matches(computed) else "pinkfoot uses another value than the source"
    verdict, fault = "differs", ""
    if computed is None:
        verdict = "unavailable"
    elif matches(computed):
        verdict = "reproduced"
    elif entry.ours:
        if abs(computed - entry.ours.value) > max(tolerance, entry.ours.slack):
            fault = f"our value has moved from {entry.ours.text}"
        elif as_printed is not None and not matches(as_printed):
            fault = "the note's explanation no longer gives the printed value"
        elif entry.recorded == "erratum":
            verdict = "erratum"
    if verdict != entry.recorded and not fault:
        fault = f"recorded as {entry.recorded}, now {verdict}"
    return verdict, fault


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


def category(figure: CheckedNumber) -> str:
    """Return the verdict; for a number that reproduces, "weak" or else its kind."""
    if figure.verdict != "reproduced":
        return figure.verdict
    return "weak" if figure.weak and figure.kind in SUBSTANTIVE else figure.kind


def headline(figures: Sequence[CheckedNumber], failed_tables: Iterable[str] = ()) -> Headline:
    """Return the strict count. Each table that failed as a whole is one more difference."""
    found = Counter(category(figure) for figure in figures if figure.kind in SUBSTANTIVE)
    slips = {f.explanation for f in figures if f.verdict == "erratum" and f.kind != "repeat"}
    differs = found["differs"] + len({f.claim for f in figures}.intersection(failed_tables))
    from_data, from_published = (found[kind] for kind in SUBSTANTIVE)
    unavailable, weak = found["unavailable"], found["weak"]
    return Headline(from_data, from_published, differs, unavailable, len(slips), weak)


def tally(figures: Iterable[CheckedNumber]) -> dict[str, int]:
    verdicts = [figure.verdict for figure in figures]
    return {verdict: verdicts.count(verdict) for verdict in VERDICTS}


@dataclass(frozen=True)
class WholeTable:
    """Chi-squares of the printed table against ours, and against equal weights in every row.

    `gap` is the root mean square difference, in thousands, after each column's shared error.
    """

    cells: int
    chi_square: float
    wrong_strategy: float
    limit: float
    gap: float

    @property
    def differs(self) -> bool:
        return self.chi_square > self.limit


@dataclass(frozen=True)
class RRow:
    """One of our numbers beside R's. `quantity` reads "model/parameter/statistic"."""

    group: str
    quantity: str
    ours: float
    r: float
    tolerance: float

    @property
    def agrees(self) -> bool:
        return abs(self.ours - self.r) <= self.tolerance


@dataclass(frozen=True)
class RComparison:
    """Our results beside R's, with the versions of R, JAGS and the packages that gave those."""

    rows: tuple[RRow, ...]
    versions: Mapping[str, str]


def failed_claims(whole_tables: Mapping[str, WholeTable]) -> list[str]:
    """Return the tables that fail as a whole."""
    return [claim for claim, test in whole_tables.items() if test.differs]
