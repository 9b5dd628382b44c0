"""What a reader should know before relying on a result."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from pinkfoot.core.display import Shown

Origin = Literal["file", "data", "settings", "arguments", "model", "advice"]
ALWAYS, NEVER = 10_000, -10_000


class Kind(NamedTuple):
    """A kind of caution. It bears on the advice for `reach` years after its last year."""

    origin: Origin
    reach: int


# Settings name these, so a released kind keeps its name. The first are shown first.
KINDS = {
    "half-understood": Kind("file", ALWAYS),
    "row-too-low": Kind("data", ALWAYS),
    "other-table": Kind("file", ALWAYS),
    "hidden": Kind("file", ALWAYS),
    "swapped": Kind("data", ALWAYS),
    "later-data": Kind("data", ALWAYS),
    "part-season": Kind("data", 1),
    "total-only": Kind("file", ALWAYS),
    "closed-season": Kind("file", ALWAYS),
    "layout": Kind("file", ALWAYS),
    "argument": Kind("arguments", ALWAYS),
    "settings": Kind("settings", ALWAYS),
    "draws": Kind("settings", ALWAYS),
    "own-program": Kind("settings", ALWAYS),
    "issued-quota": Kind("data", ALWAYS),
    "latest-count": Kind("model", 1),
    "latest-missing": Kind("data", 1),
    "out-of-reach": Kind("advice", ALWAYS),
    "stand-in": Kind("data", ALWAYS),
    # A likely slip of the keyboard still moves the fit some years later.
    "copied-row": Kind("data", 5),
    "extreme-value": Kind("data", 5),
    "winter-change": Kind("data", 1),
    "unexplained-change": Kind("model", 1),
    "drift": Kind("model", ALWAYS),
    "prior-conflict": Kind("model", ALWAYS),
    "outlier": Kind("model", 1),
    "weights-not-updated": Kind("model", 1),
    "unread-numbers": Kind("file", ALWAYS),
    "gaps": Kind("data", NEVER),
    "reading": Kind("file", NEVER),
    "sub-model": Kind("model", NEVER),
}


@dataclass(frozen=True)
class Doubt:
    """Values of one year that may be wrong, and the quota without them if they are the latest."""

    columns: tuple[str, ...]
    year: int
    quota_without: int | None = None


@dataclass(frozen=True)
class Caution:
    """A warning with its kind and years.

    It is `current` if it bears on this year's advice. `acknowledged` is the user's reason.
    """

    kind: str
    years: tuple[int, ...]
    origin: Origin
    text: str
    doubts: tuple[Doubt, ...] = ()
    current: bool = True
    acknowledged: str | None = None


def caution(
    kind: str, text: str, years: Iterable[int] = (), doubts: Iterable[Doubt] = ()
) -> Caution:
    """Return a caution of one of the KINDS. Its years are by default those of its doubts."""
    doubts = tuple(doubts)
    when = {int(year) for year in years} or {doubt.year for doubt in doubts}
    return Caution(kind, tuple(sorted(when)), KINDS[kind].origin, text, doubts)


@dataclass(frozen=True, kw_only=True)
class Cautioned:
    """A result with its cautions. `warnings` holds their texts."""

    cautions: tuple[Caution, ...] = ()
    warnings: tuple[str, ...] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", tuple(each.text for each in self.cautions))


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Shown, Cautioned):
    """A result that names its data. The same numbers from another file compare equal."""

    data_file: str | None = field(compare=False)  # None for a DataFrame
    bundled: bool = field(compare=False)
