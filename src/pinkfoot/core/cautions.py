"""What a reader should know before relying on a result."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from pinkfoot.core.display import Shown

Origin = Literal["file", "data", "settings", "arguments", "model", "advice"]


class Kind(NamedTuple):
    """A kind of caution, and when it is shown beside the advice.

    "measured" is when leaving out one of its values would move the quota. Where that is not
    measured, it is when the caution is about this year or the last.
    """

    origin: Origin
    shown: Literal["always", "measured", "never"]
    is_fact: bool = False  # it says how a value was used, and so casts no doubt on it


# Settings name these, so a released kind keeps its name. Of two that doubt the same value the
# first names the cause, and it is shown first unless the other moves the quota more.
KINDS = {
    "half-understood": Kind("file", "always"),
    "row-too-low": Kind("data", "always"),
    "other-table": Kind("file", "always"),
    "hidden": Kind("file", "always"),
    "swapped": Kind("data", "always"),
    "later-data": Kind("data", "always"),
    "missing-stream": Kind("data", "always"),
    "total-only": Kind("file", "always"),
    "closed-season": Kind("file", "always"),
    "layout": Kind("file", "always"),
    "argument": Kind("arguments", "always"),
    "settings": Kind("settings", "always"),
    "draws": Kind("settings", "always"),
    "own-program": Kind("settings", "always"),
    "issued-quota": Kind("data", "always"),
    "part-season": Kind("data", "measured"),
    "extreme-value": Kind("data", "measured"),
    "copied-row": Kind("data", "measured"),
    "winter-change": Kind("data", "measured"),
    "unexplained-change": Kind("model", "measured"),
    "latest-count": Kind("model", "measured"),
    "outlier": Kind("model", "measured"),
    "latest-missing": Kind("data", "always"),
    "out-of-reach": Kind("advice", "always"),
    "stand-in": Kind("data", "measured", is_fact=True),
    "drift": Kind("model", "always"),
    "prior-conflict": Kind("model", "always"),
    "weights-not-updated": Kind("model", "measured"),
    "unread-numbers": Kind("file", "always"),
    "gaps": Kind("data", "never"),
    "reading": Kind("file", "never"),
    "sub-model": Kind("model", "never"),
}


@dataclass(frozen=True)
class Doubt:
    """Values of one year that may be wrong, and the quota without them if that is known."""

    columns: tuple[str, ...]
    year: int
    quota_without: int | None = None


@dataclass(frozen=True)
class Caution:
    """A warning with its kind and years.

    It is `current` if it bears on this year's advice. `acknowledged` is the user's reason. `effect`
    is the most that leaving out one of its doubts moves the quota, where that has been measured.
    """

    kind: str
    years: tuple[int, ...]
    origin: Origin
    text: str
    doubts: tuple[Doubt, ...] = ()
    current: bool = True
    acknowledged: str | None = None
    effect: int | None = None
    gross: bool = False  # too far out to be hidden, whatever its effect

    @property
    def is_always_shown(self) -> bool:
        return self.gross or KINDS[self.kind].shown == "always"


def caution(
    kind: str,
    text: str,
    years: Iterable[int] = (),
    doubts: Iterable[Doubt] = (),
    gross: bool = False,
) -> Caution:
    """Return a caution of one of the KINDS. Its years are by default those of its doubts."""
    doubts = tuple(doubts)
    when = {int(year) for year in years} or {doubt.year for doubt in doubts}
    return Caution(kind, tuple(sorted(when)), KINDS[kind].origin, text, doubts, gross=gross)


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
