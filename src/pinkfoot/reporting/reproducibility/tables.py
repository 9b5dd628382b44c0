"""The published tables and the numbers in the prose, each beside ours."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from pinkfoot.core.formatting import MISSING, between, minus, trimmed
from pinkfoot.parity.ledger import INPUT, Claim, Entry, Printed, Source
from pinkfoot.parity.verdicts import CheckedNumber
from pinkfoot.rendering.content import Strong, Table

NumbersById = Mapping[str, CheckedNumber]
_MARKS = {"differs": "†", "erratum": "‡"}
# With more columns than this, ours go in a row below the printed ones.
_SIDE_BY_SIDE = 4


def printed(figure: CheckedNumber) -> str:
    return minus(figure.printed)


def like_printed(figure: CheckedNumber, value: float | None, finer: bool = False) -> str:
    """Write a number as the source writes its own. `finer` adds a digit to a small one."""
    if value is None:
        return MISSING
    places = Printed.parse(figure.printed).places
    places += finer and abs(value) < 200 and value != round(value)
    text = minus(f"{value:z{',' * (',' in figure.printed)}.{places}f}")
    return text + "%" * figure.printed.endswith("%")


def ours(figure: CheckedNumber, finer: bool = False) -> str:
    """Return our value, marked if it is not the printed one; in brackets if it is not judged."""
    if figure.verdict == INPUT:
        return INPUT
    if figure.comparison is not None:
        return f"({like_printed(figure, figure.comparison, finer)})"
    text, mark = like_printed(figure, figure.computed, finer), _MARKS.get(figure.verdict)
    return Strong(text + mark) if mark else text


def verdict(figure: CheckedNumber) -> str:
    """Return the verdict, with an asterisk if ours starts from published values."""
    is_resting = figure.computed is not None and bool(figure.rests_on)
    text = figure.verdict + "*" * is_resting + " (weak)" * bool(figure.weak)
    return Strong(text) if figure.verdict in _MARKS else text


def side_by_side(claim: Claim, entries: Sequence[Entry], figures: NumbersById) -> Table:
    """Lay a published table out again, with our value beside or below each printed result."""
    cells = {(entry.row, entry.column): figures[entry.id] for entry in entries}
    results = {entry.column for entry in entries if entry.recorded != INPUT}
    columns = {key: heading for key, heading in claim.columns.items() if key in results}
    wide, rows = len(columns) > _SIDE_BY_SIDE, []
    for row in dict.fromkeys(entry.row for entry in entries):
        found = [cells.get((row, column)) for column in columns]
        finer = bool(claim.allowance) and not any(entry.printed.places for entry in entries)
        pairs = [(printed(each), ours(each, finer)) if each else ("", "") for each in found]
        name = claim.row_names.get(row, row)
        if wide:
            theirs, mine = zip(*pairs, strict=True)
            rows += [[Strong(name), *theirs], ["ours", *mine]]
        else:
            rows.append([name, *(cell for pair in pairs for cell in pair)])
    headings = list(columns.values())
    header = [claim.rows, *(headings if wide else (h for c in headings for h in (c, "Ours")))]
    return Table(header, rows)


def in_prose(source: Source, figures: NumbersById) -> Table:
    """Return the source's results that are in no table and repeat no other source."""
    rows: list[Sequence[str]] = []
    for name, entries in groupby(_prose_entries(source), lambda entry: entry.claim):
        claim = source.claims[name]
        rows.append([Strong(_heading(claim)), "", "", "", ""])
        rows += [_prose_row(figures[entry.id], claim) for entry in entries]
    return Table(["Number", "Printed", "Ours", "Tolerance", "Verdict"], rows, "lrrrl")


def _prose_row(figure: CheckedNumber, claim: Claim) -> list[str]:
    judged = figure.computed is not None
    return [
        figure.what + f" ({in_sentence(figure.place)})" * (figure.place != claim.place),
        printed(figure),
        ours(figure, finer=True),
        _two_digits(figure.tolerance) if judged else MISSING,
        verdict(figure),
    ]


def _prose_entries(source: Source) -> list[Entry]:
    own = (entry for entry in source.entries if not entry.same_as and entry.recorded != INPUT)
    return [entry for entry in own if not source.claims[entry.claim].columns]


def _two_digits(number: float) -> str:
    return trimmed(float(f"{number:.2g}"))


def prose_methods(source: Source) -> list[str]:
    names = dict.fromkeys(entry.claim for entry in _prose_entries(source))
    claims = (source.claims[name] for name in names)
    return [f"{claim.title}. {method(claim)}" for claim in claims if method(claim)]


def caption(claim: Claim, entries: Sequence[Entry], figures: NumbersById) -> str:
    """Say how a table was computed and judged. One with allowances also gets their range."""
    text = f"{_heading(claim)}. {method(claim)}".strip()
    if allowed := [figures[entry.id].tolerance for entry in entries if entry.allowance]:
        text += f" That comes to {between(_two_digits(min(allowed)), _two_digits(max(allowed)))}."
    return text


def method(claim: Claim) -> str:
    sentences = (
        claim.method,
        claim.rests_on and f"Ours starts from {claim.rests_on}.",
        claim.allowance and f"The tolerance is the printed rounding plus {claim.allowance}",
    )
    return " ".join(filter(None, sentences))


def _heading(claim: Claim) -> str:
    return f"{claim.title} ({in_sentence(claim.place)})"


def in_sentence(place: str) -> str:
    return place if place.startswith("Table") else place[0].lower() + place[1:]
