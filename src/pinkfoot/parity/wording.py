"""The check in words, the same on the terminal and in Python."""

from dataclasses import astuple
from typing import TYPE_CHECKING

from pinkfoot.core.display import View
from pinkfoot.parity.counting import HEADINGS

if TYPE_CHECKING:
    from pinkfoot.parity.audit import Audit

_MOST_NAMED = 8


def audit_view(result: "Audit") -> View:
    strict, counts = result.headline["all"], result.counts["all"]
    wholes = [
        f"{claim} passes cell by cell but fails as a whole, which is one difference."
        for claim, test in result.whole_tables.items()
        if test.differs
    ]
    agreeing = [row.agrees for row in result.r_comparison.rows]
    failure = f"The check has failed. Numbers that changed: {len(result.regressions)}."
    changed = [f"Changed: {line}" for line in result.regressions[:_MOST_NAMED]]
    return View(
        f"Of the distinct substantive results, {strict.from_data} reproduce from data and "
        f"{strict.from_published} from published values.\n{strict.differs} differ, and "
        f"{strict.unavailable} need data that are not published.",
        [failure, *changed] if changed else [],
        ["Source", *HEADINGS],
        [[name, *map(str, astuple(each))] for name, each in result.headline.items()],
        "l" + "r" * len(HEADINGS),
        [
            "Slips: errata, each counted once. Weak: checks that pass but are no evidence.",
            *wholes,
            f"With arithmetic, derived values and repeats there are {len(result.figures)} numbers: "
            f"{', '.join(f'{n} {verdict}' for verdict, n in counts.items())}.",
            f"R agrees with {sum(agreeing)} of our {len(agreeing)} fitted values.",
            *([] if changed else ["Every number has its recorded verdict."]),
            *(f"Wrote {path}" for path in result.files),
        ],
    )
