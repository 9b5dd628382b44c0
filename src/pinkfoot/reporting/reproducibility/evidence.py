"""How much the verdicts show: the strict count, the mutations, and two closer looks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple

from pinkfoot.assessment.advice import Advice
from pinkfoot.core.formatting import MISSING, decimal, whole
from pinkfoot.parity.audit import Audit
from pinkfoot.parity.counting import FAULTS, HEADINGS, standing, tally
from pinkfoot.parity.exhibits import Exhibits
from pinkfoot.parity.ledger import KINDS, VERDICTS, Source
from pinkfoot.parity.verdicts import CheckedNumber
from pinkfoot.parity.whole_table import CLAIM
from pinkfoot.rendering.content import Content, Strong, Table
from pinkfoot.reporting.reproducibility.tables import Figures

_KINDS = dict(
    zip(
        KINDS,
        ("From data", "From published values", "Arithmetic", "Derived", "Repeat"),
        strict=True,
    )
)


def evidence(sources: Sequence[Source], result: Audit, shown: Exhibits) -> Content:
    table_test, (older, newer) = result.whole_tables[CLAIM], shown.counts_of_2008
    counted = [f.claim for f in result.figures if standing(f) == "from-published"]
    return Content(
        variables={
            **{f"strict_{name}": str(n) for name, n in vars(result.headline["all"]).items()},
            "strict_table_2": str(counted.count("2013-review/table-2")),
            "table_3_cells": str(table_test.cells),
            "table_3_chi_square": f"{table_test.chi_square:,.0f}",
            "table_3_limit": f"{table_test.limit:,.0f}",
            "table_3_wrong": whole(table_test.wrong_strategy, 100),
            "table_3_gap": whole(1000 * table_test.gap),
            "older_count": whole(older.census),
            "older_gap": decimal(older.gap),
            "newer_count": whole(newer.census),
            "newer_gap": decimal(newer.gap),
        },
        tables={
            "strict": _strict(sources, result),
            "kinds": _kinds(sources, result),
            "weak": _weak(sources, {figure.id: figure for figure in result.figures}),
            "mutations": _mutations(sources),
            "older-count": _older_count(shown),
        },
    )


def _strict(sources: Sequence[Source], result: Audit) -> Table:
    rows = [[s.title, *map(str, astuple(result.headline[s.name]))] for s in sources]
    total = [Strong(cell) for cell in ("All", *map(str, astuple(result.headline["all"])))]
    return Table(["Source", *HEADINGS], [*rows, total], "l" + "r" * len(HEADINGS))


def _kinds(sources: Sequence[Source], result: Audit) -> Table:
    def row(name: str, figures: Sequence[CheckedNumber]) -> list[str]:
        reproduced, *others = map(str, tally(figures).values())
        return [name, reproduced, str(sum(standing(f) == "weak" for f in figures)), *others]

    every = result.figures
    rows: list[Sequence[str]] = [
        *(row(name, [f for f in every if f.kind == kind]) for kind, name in _KINDS.items()),
        [*map(Strong, row("All", every))],
        *(row(s.title, [f for f in every if f.source == s.name]) for s in sources),
    ]
    header = ["Kind or source", "Reproduced", "Of them weak", *map(str.capitalize, VERDICTS[1:])]
    return Table(header, rows, "lrrrrr")


def _weak(sources: Sequence[Source], figures: Figures) -> Table:
    found = Counter(
        (f"{source.title}: {_lower(source.claims[entry.claim].title)}", figure.weak)
        for source in sources
        for entry in source.entries
        if (figure := figures.get(entry.id)) and standing(figure) == "weak"
    )
    return Table(["Claim", "Why", "Numbers"], [[*key, str(n)] for key, n in found.items()], "llr")


def _mutations(sources: Sequence[Source]) -> Table:
    def failing(fault: str, source: Source) -> str:
        titles = [_lower(c.title) for c in source.claims.values() if fault in c.fails_if]
        return f"{source.title}: {'; '.join(titles)}. " if titles else ""

    rows = [
        [words, "".join(failing(fault, source) for source in sources).strip()]
        for fault, words in FAULTS.items()
    ]
    return Table(["Fault", "Claims that then fail"], rows, "ll")


def _lower(title: str) -> str:
    return title[0].lower() + title[1:]


def _older_count(shown: Exhibits) -> Table:
    def quota(advice: Advice | None) -> str:
        if advice is None:
            return MISSING
        tie = "" if advice.near_tie is None else f" (nearly {whole(advice.near_tie)})"
        return whole(advice.quota) + tie

    rows = [
        [whole(each.census), *map(quota, (each.nine_2016, each.nine_2019, each.ipm_2019))]
        for each in shown.counts_of_2008
    ]
    header = ["Count of 2008", "2016", "2019, nine models", "2019, integrated model"]
    return Table(header, rows, "lrrr")
