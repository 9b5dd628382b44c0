"""The rows of the results table, and their Markdown."""

from collections.abc import Iterable
from dataclasses import dataclass

_HEADER = ("Work", "pinkfoot", "Peer", "Ratio", "Target", "Met", "Same answer")


@dataclass(frozen=True)
class Check:
    """Whether both sides gave the same answer, and the evidence."""

    passed: bool
    evidence: str


@dataclass(frozen=True)
class Row:
    """`met` and `check` are None where one side has no result. A row may have no target."""

    work: str
    ours: str
    peer: str
    ratio: str = ""
    target: str = ""
    met: bool | None = None
    check: Check | None = None

    @property
    def disagrees(self) -> bool:
        return self.check is not None and not self.check.passed

    @property
    def cells(self) -> tuple[str, ...]:
        # Being quick to a different answer meets no target.
        met = "not measured" if self.met is None else _yes(self.met and not self.disagrees)
        met = "" if self.ratio and not self.target else met
        check = f"{_yes(self.check.passed)}: {self.check.evidence}" if self.check else ""
        return self.work, self.ours, self.peer, self.ratio, self.target, met, check


def _yes(holds: bool) -> str:
    return "yes" if holds else "**no**"


def markdown(rows: Iterable[Row]) -> str:
    lines = [_HEADER, ("---",) * len(_HEADER), *(row.cells for row in rows)]
    return "\n".join(f"| {' | '.join(c.replace('|', '/') for c in line)} |" for line in lines)


def figure(number: float) -> str:
    """Three digits, which is more than a timing can bear out."""
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1000)} ms"


def cost(seconds: float, peak_bytes: float) -> str:
    return f"{duration(seconds)}, {figure(peak_bytes / 1e6)} MB"
