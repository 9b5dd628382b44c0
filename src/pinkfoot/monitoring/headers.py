"""The headers that a monitoring table may have, and which column each one means."""

import difflib
import re
import unicodedata
from collections import defaultdict

from pinkfoot.monitoring.files.cells import Row, column_letters, quoted
from pinkfoot.monitoring.files.layout import Grid, Vocabulary
from pinkfoot.monitoring.table import COLUMNS

# The review counts young and older birds apart. They become a count and a proportion.
AGE_COUNTS = ("young", "adults")
VALUE_COLUMNS = COLUMNS + AGE_COUNTS

OTHER_NAMES = {
    "year": ("yr", "år", "aar", "jaar"),
    "thaw_days": ("TempDays", "temperature days", "days"),
    "may_count": ("May", "count May", "spring count"),
    "november_count": ("censusN", "November", "Nov", "Nov count", "count November", "autumn count"),
    "census": ("N", "population size"),
    "proportion_young": ("Prop(Y)", "prop young", "proportion of young", "percent young"),
    "harvest_norway": ("HarvNor", "Norway harvest", "bag Norway", "Norwegian bag", "harvest NO"),
    "harvest_denmark": ("HarvDen", "Denmark harvest", "bag Denmark", "Danish bag", "harvest DK"),
    "harvest_total": ("harvest", "total harvest", "total bag", "bag total", "HarvDen+HarvNor"),
    "annual_survival": ("Survival",),
    "young": ("censusNjuv", "y0", "juveniles"),
    "adults": ("y12",),
    "source": ("sources", "reference", "kilde"),
    "note": ("notes", "comment", "comments", "remark", "remarks"),
}
# One slip in a name of five letters, or two in a name of ten, is this similar.
MISSPELLING_SIMILARITY = 0.8

_SUMMARY = re.compile(
    "(grand|sub)?totals?|totalt|sum|ialt|mean|average|avg|median|sd|stdev|se|min(imum)?|max(imum)?|"
    "gennemsnit|gjennomsnitt"
)
_UNIT = re.compile(
    r"[(\[] ?(birds|geese|ind\.?|individuals|n|no\.|number|count|days|d|%|percent|proportion|"
    r"fraction|(in )?thousands|[x×] ?1[,. ]?000|1[,. ]?000s?|(°|º|deg)? ?c) ?[)\]]$"
)


def plain_name(header: str) -> str:
    """Return a header's letters and digits in lower case, without a unit or a footnote mark."""
    header = _UNIT.sub("", header.casefold().rstrip("*†¹²³"))
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header)))


_NAMES = {
    plain_name(spelling): name
    for name in ("year", *VALUE_COLUMNS, "source", "note")
    for spelling in (name, *OTHER_NAMES.get(name, ()))
}
_SOURCE_NAMES = {
    pattern.format(spelling): f"{name}_source"
    for spelling, name in _NAMES.items()
    for pattern in ("{}source", "source{}")
    if name in VALUE_COLUMNS
}


def is_summary(label: str) -> bool:
    """Say whether a row's label is that of a total or an average."""
    return bool(_SUMMARY.fullmatch(plain_name(label)))


def has_percent(header: str) -> bool:
    return "%" in header or "percent" in header.casefold()


def recognise(header: str) -> str | None:
    """Return the column that a header means."""
    key = plain_name(header)
    name = _NAMES.get(key) or _SOURCE_NAMES.get(key)
    return "proportion_young" if name == "young" and has_percent(header) else name


VOCABULARY = Vocabulary(
    subject="monitoring",
    recognise=recognise,
    suffices=lambda names: "year" in names and any(name in VALUE_COLUMNS for name in names),
    expected="The table needs one row a year, under headers such as year, thaw_days, may_count, "
    "november_count, proportion_young, harvest_norway and harvest_denmark.",
)


def known_columns(grid: Grid, vocabulary: Vocabulary) -> dict[str, int]:
    """Return the position of each column that the vocabulary knows."""
    columns: dict[str, int] = {}
    for column, cell in enumerate(grid.header.cells):
        name = vocabulary.recognise(cell.text)
        if name is not None and columns.setdefault(name, column) != column and name != "note":
            first = grid.header.cell(columns[name]).text
            cause = f"{quoted(cell.text)} and the earlier {quoted(first)} both mean {name}."
            grid.fault(f"{cause} Keep one.", grid.header, column)
    return columns


def check_other_columns(grid: Grid, columns: dict[str, int]) -> None:
    """Refuse a column that looks meant for reading, and note each other one that is left out."""
    filled: dict[int, list[Row]] = defaultdict(list)
    for row in grid.rows:
        for column, cell in enumerate(row.cells):
            if not cell.is_missing:
                filled[column].append(row)
    for column, rows in sorted(filled.items()):
        header = grid.header.cell(column).text
        if recognise(header):
            continue
        numeric = [row for row in rows if row.cell(column).looks_numeric]
        if not header:
            if numeric:
                _check_unnamed(grid, columns, column)
        elif meant := _misspelt(header, numeric, columns):
            cause = f"{quoted(header)} is not a known column. Is it a misspelling of {meant}?"
            grid.fault(f"{cause} If not, give it a name less like that.", grid.header, column)
        else:
            grid.note(f"the column {quoted(header)} is not a known one, and was not read.")


def _misspelt(header: str, numeric: list[Row], columns: dict[str, int]) -> str | None:
    """Return the column of a similar name, if it lacks a value in a row where this has one."""
    close = difflib.get_close_matches(plain_name(header)[:80], _NAMES, 1, MISSPELLING_SIMILARITY)
    meant = _NAMES[close[0]] if close else None
    if meant not in ("year", *VALUE_COLUMNS):
        return None
    lost = any(meant not in columns or row.cell(columns[meant]).is_missing for row in numeric)
    return meant if lost else None


def _check_unnamed(grid: Grid, columns: dict[str, int], column: int) -> None:
    # Row numbers stand before the table, and a text row that is too long is a fault of its own.
    too_long = grid.sheet.separator and column >= len(grid.header.cells)
    if column < min(columns.values()) or too_long:
        return
    if column < max(columns.values()):
        grid.fault("this column has numbers but no header.", grid.header, column)
    else:
        grid.note(f"column {column_letters(column)} has no header, and was not read.")
