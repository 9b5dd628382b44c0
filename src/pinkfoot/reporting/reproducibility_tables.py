"""The published tables and the numbers in the prose, each beside ours."""

from collections.abc import Iterable, Mapping, Sequence

from pinkfoot.formatting import MISSING
from pinkfoot.parity.ledger import INPUT, Claim, Entry, Printed, Source
from pinkfoot.parity.verdicts import Figure
from pinkfoot.reporting.content import Strong, Table

Figures = Mapping[str, Figure]
_MARKS = {"differs": "†", "erratum": "‡"}
# With more columns than this, ours go in a row below the printed ones.
_SIDE_BY_SIDE = 5


def printed(figure: Figure) -> str:
    return figure.printed.replace("-", "−")


def like_printed(figure: Figure, value: float | None, finer: bool = False) -> str:
    """Write a number as the source writes its own. `finer` adds a digit to a small one."""
    if value is None:
        return MISSING
    places = Printed.parse(figure.printed).places
    places += finer and abs(value) < 1000 and value != round(value)
    text = f"{value:z{',' * (',' in figure.printed)}.{places}f}".replace("-", "−")
    return text + "%" * figure.printed.endswith("%")


def ours(figure: Figure, finer: bool = False) -> str:
    """Return our value, marked if it is not the printed one; in brackets if it is not judged."""
    if figure.verdict == INPUT:
        return INPUT
    if figure.comparison is not None:
        return f"({like_printed(figure, figure.comparison, finer)})"
    text, mark = like_printed(figure, figure.computed, finer), _MARKS.get(figure.verdict)
    return Strong(text + mark) if mark else text


def side_by_side(claim: Claim, entries: Sequence[Entry], figures: Figures) -> Table:
    """Lay a published table out again, with our value beside or below each printed one."""
    cells = {(entry.row, entry.column): figures[entry.id] for entry in entries}
    wide, rows = len(claim.columns) > _SIDE_BY_SIDE, []
    for row in dict.fromkeys(entry.row for entry in entries):
        found = [cells.get((row, column)) for column in claim.columns]
        pairs = [(printed(figure), ours(figure)) if figure else ("", "") for figure in found]
        name = claim.row_names.get(row, row)
        if wide:
            rows += [[name, *(pair[0] for pair in pairs)], ["ours", *(pair[1] for pair in pairs)]]
        else:
            rows.append([name, *(cell for pair in pairs for cell in pair)])
    headings = list(claim.columns.values())
    header = [claim.rows, *(headings if wide else (h for c in headings for h in (c, "Ours")))]
    return Table(header, rows, "l" + "r" * (len(header) - 1))


def in_prose(source: Source, figures: Figures) -> Table:
    """Return the source's results that are in no table and repeat no earlier source."""
    rows = []
    for figure in (figures[entry.id] for entry in _prose_entries(source)):
        judged = figure.computed is not None
        verdict = figure.verdict + "*" * (judged and bool(figure.rests_on))
        rows.append(
            [
                figure.what,
                printed(figure),
                ours(figure, finer=True),
                _tolerance(figure.tolerance) if judged else MISSING,
                Strong(verdict) if figure.verdict in _MARKS else verdict,
                figure.place,
            ]
        )
    return Table(["Number", "Printed", "Ours", "±", "Verdict", "Place"], rows, "lrrrll")


def _prose_entries(source: Source) -> list[Entry]:
    return [
        entry
        for entry in source.entries
        if not (entry.same_as or entry.recorded == INPUT or source.claims[entry.claim].columns)
    ]


def _tolerance(tolerance: float) -> str:
    rounded = float(f"{tolerance:.2g}")
    return f"{rounded:,.8f}".rstrip("0").rstrip(".")


def prose_methods(source: Source) -> list[str]:
    claims = (
        source.claims[name] for name in dict.fromkeys(e.claim for e in _prose_entries(source))
    )
    return [caption(c) for c in claims if c.method or c.allowance or c.rests_on]


def caption(claim: Claim) -> str:
    sentences: Iterable[str] = (
        f"{claim.title} ({claim.place[0].lower()}{claim.place[1:]}).".replace("(table", "(Table"),
        claim.method,
        claim.rests_on and f"Ours starts from {claim.rests_on}.",
        claim.allowance and f"The tolerance is the printed rounding plus {claim.allowance}",
    )
    return " ".join(filter(None, sentences))
