"""The headers that a monitoring table may have, and which column each one means."""

import difflib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property, lru_cache

from pinkfoot.monitoring.columns import (
    ALL_COLUMNS,
    BAGS,
    COLUMNS,
    QUOTAS,
    SCHEMA,
    SPRING_COLUMNS,
    TOTAL,
)
from pinkfoot.monitoring.reading import words
from pinkfoot.spreadsheets.cells import tidy
from pinkfoot.spreadsheets.header_rows import Label, Vocabulary, joined, plain

# The review counts young and older birds apart. They become a count and a proportion.
AGE_COUNTS = ("young", "adults")
OBSERVED = COLUMNS + AGE_COUNTS
VALUE_COLUMNS = ALL_COLUMNS + AGE_COUNTS
IGNORE, PRELIMINARY = "ignore", "preliminary"
# Version 0.2.0 left these unread, so no fault in them may stop a table.
ADDITIONS = (*QUOTAS, PRELIMINARY)
# In a row of 2018/19, whether May is that of 2018 or of 2019.
BEFORE, AFTER = ":before", ":after"
TARGETS = (
    *("year", *VALUE_COLUMNS, "source", "note", PRELIMINARY, IGNORE),
    *(f"{name}_source" for name in VALUE_COLUMNS),
    *(name + when for name in SPRING_COLUMNS for when in (BEFORE, AFTER)),
)
EXPECTED = (
    "A monitoring table has one row a year, under headers such as year, thaw_days, may_count, "
    "november_count, proportion_young, harvest_norway and harvest_denmark. "
    "Daily temperatures are for `pinkfoot thaw-days`."
)

OTHER_NAMES = {
    "year": ("yr", "år", "aar", "jaar"),
    **{name: column.headers for name, column in SCHEMA.items()},
    "young": ("censusNjuv", "y0", "juveniles"),
    "adults": ("y12",),
    "source": ("sources", "reference", "kilde"),
    "note": ("notes", "comment", "comments", "remark", "remarks"),
    PRELIMINARY: ("prelim", "provisional", "foreløpig", "foreløpige", "foreløbig", "voorlopig"),
}
# One slip in a name of five letters, or two in a name of ten, is this similar.
MISSPELLING_SIMILARITY = 0.8
# A label longer than this describes a column, and is no part of its name.
_MOST_WORDS_IN_LABEL = 4

_UNIT = re.compile(
    r"[(\[] ?(birds|geese|ind\.?|individuals|n|no\.|number|count|days|d|%|percent|proportion|"
    r"fraction|(in )?thousands|[x×] ?1[,. ]?000|1[,. ]?000s?|(°|º|deg)? ?c) ?[)\]]$",
    re.IGNORECASE,
)


class Certainty(IntEnum):
    """How a header was understood. Of two that mean one column, the surer is read."""

    BY_WORDS = 1
    LISTED = 2
    CHOSEN = 3


def _bare(header: str) -> str:
    return _UNIT.sub("", header.rstrip("*†¹²³"))


def plain_name(header: str) -> str:
    """Return a header's letters and digits in lower case, without a unit or a footnote mark."""
    return plain(_bare(header))


_NAMES = {
    plain_name(spelling): name
    for name in ("year", *VALUE_COLUMNS, "source", "note", PRELIMINARY)
    for spelling in (name, *OTHER_NAMES.get(name, ()))
}
_SOURCE_NAMES = {
    pattern.format(spelling): f"{name}_source"
    for spelling, name in _NAMES.items()
    for pattern in ("{}source", "source{}")
    if name in VALUE_COLUMNS
}


def has_percent(header: str) -> bool:
    return bool(re.search("%|percent|pro[cs]ent|pct", header, re.IGNORECASE))


def similar_name(header: str) -> str | None:
    """Return the column of which a header may be a misspelling."""
    close = difflib.get_close_matches(plain_name(header)[:80], _NAMES, 1, MISSPELLING_SIMILARITY)
    return _NAMES[close[0]] if close and _NAMES[close[0]] in ("year", *OBSERVED) else None


@lru_cache(maxsize=4096)
def _understood(header: str) -> tuple[str, Certainty] | None:
    key = plain_name(header)
    listed = _NAMES.get(key) or _SOURCE_NAMES.get(key)
    if (name := listed or words.meaning(_bare(header))) is None:
        return None
    if has_percent(header) and name == "young":
        name = "proportion_young"
    elif has_percent(header) and name in (*BAGS, TOTAL, *QUOTAS):
        return None
    return name, Certainty.LISTED if listed else Certainty.BY_WORDS


@dataclass(frozen=True)
class Names:
    """The meaning of headers: as the user chose, else as listed, else by their words."""

    chosen: Mapping[str, str] = field(default_factory=dict)  # the settings' [columns]
    home: str = "the settings"  # where that section goes
    home_has_section: bool = False
    by_words: bool = True
    with_additions: bool = True

    @cached_property
    def _chosen(self) -> dict[str, str]:
        return {tidy(header).casefold(): target for header, target in self.chosen.items()}

    @property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(
            subject="monitoring",
            recognise=self.recognise,
            suffices=lambda names: "year" in names and any(name in OBSERVED for name in names),
            expected=EXPECTED,
            yearly=VALUE_COLUMNS,
            plain=plain_name,
            may_drop=self._may_drop,
            is_complete=lambda header: _NAMES.get(plain_name(header)) in BAGS,
            minor=ADDITIONS,
        )

    def target(self, header: str) -> str:
        """Return what the settings make of a header, or nothing."""
        return self._chosen.get(header.casefold(), "")

    def understand(self, header: str) -> tuple[str, Certainty] | None:
        if target := self.target(header):
            return target.partition(":")[0], Certainty.CHOSEN
        found = _understood(header)
        if found and found[0].removesuffix("_source") in ADDITIONS and not self.with_additions:
            return None
        return found if found and (self.by_words or found[1] != Certainty.BY_WORDS) else None

    def recognise(self, header: str) -> str | None:
        found = self.understand(header)
        return found[0] if found else None

    def _may_drop(self, kept: Sequence[Label], dropped: Label) -> bool:
        """Say whether labels stand without another. "Norway" under "Quota" is no bag."""
        own, other = words.ideas(_bare(joined(kept))), words.ideas(dropped.text) - {"?", "number"}
        if self.target(joined(kept)) or len(own) > 1 or own <= {"year", "season", "?"}:
            return True
        is_remark = not other or len(dropped.text.split()) > _MOST_WORDS_IN_LABEL
        if own <= {"norway", "denmark"}:
            return other == {"year"} or (is_remark and dropped.row > kept[-1].row)
        return is_remark or dropped.carried or own <= {"thaw", "source", "note", "survival"}

    def paste(self, lines: Iterable[tuple[str, str]]) -> str:
        """Return the end of a message that offers lines for [columns]."""
        entries = [f'{json.dumps(key, ensure_ascii=False)} = "{target}"' for key, target in lines]
        if self.home_has_section:
            return "\n    ".join([f"under [columns] in {self.home}:", *entries])
        return "\n    ".join([f"at the end of {self.home}:", "[columns]", *entries])
