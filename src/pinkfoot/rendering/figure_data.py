"""The numbers behind a figure: noted beside its drawing, and written as CSV."""

import csv
import io
from collections.abc import Iterator, Mapping
from typing import Any
from weakref import WeakKeyDictionary

from pinkfoot.rendering.content import Axes, Canvas, as_text

_Record = Mapping[str, Any]
_NOTED: "WeakKeyDictionary[Axes, list[_Record]]" = WeakKeyDictionary()


def note(axes: Axes, series: str, x: Any, y: Any, *limits: Any, interval: str = "95%") -> None:
    """Note a series in the units of its axes, with any lower and upper limits.

    `x` is the true place, however the marks are dodged. A `y` of NaN is not drawn, and gets no
    row. None is an empty cell.
    """
    import numpy as np

    for at, value, *ends in np.broadcast(x, y, *limits):
        if value is None or not np.isnan(value):
            record = {"panel": "", "series": series, "x_is": "", "x": at, "y_is": "", "y": value}
            if ends and not np.isnan(ends).all():
                record |= {"lower": ends[0], "upper": ends[1], "interval": interval}
            note_row(axes, record)


def plot(
    axes: Axes, series: str, x: Any, y: Any, *form: str, dodge: float = 0, **look: Any
) -> None:
    """Draw and note a line or points, unless it has no values. `label=None` is in no legend."""
    import numpy as np

    if not np.isnan(y).all():
        axes.plot(np.add(x, dodge), y, *form, **{"label": series, **look})
        note(axes, series, x, y)


def note_row(axes: Axes, record: _Record) -> None:
    """Note a row by its headers, for a figure that is no series of y against x."""
    _NOTED.setdefault(axes, []).append(record)


def _records(canvas: Canvas) -> Iterator[_Record]:
    """Yield the rows. A panel without labels of its own has its neighbour's."""
    x_is = next(filter(None, (each.get_xlabel() for each in canvas.axes)), canvas.get_supxlabel())
    y_is = canvas.get_supylabel()
    for axes in canvas.axes:
        title, y_is = axes.get_title("left"), axes.get_ylabel() or y_is
        words = {"panel": title, "x_is": axes.get_xlabel() or x_is or "Year", "y_is": y_is or title}
        for record in _NOTED.get(axes, []):
            yield {header: words.get(header, value) for header, value in record.items()}


def _cell(value: Any) -> str:
    if isinstance(value, str):
        text = as_text(value, "a figure").strip()
        # Or a spreadsheet would take it for a formula.
        return "'" * text.startswith(("=", "+", "-", "@")) + text
    return "" if value is None or value != value else f"{value:.7g}"


def as_csv(canvas: Canvas) -> bytes | None:
    """Return what was noted on a canvas, if anything, with the mark by which Excel knows UTF-8."""
    records, text = list(_records(canvas)), io.StringIO()
    headers = dict.fromkeys(header for record in records for header in record)
    rows = ([_cell(record.get(header)) for header in headers] for record in records)
    csv.writer(text).writerows([headers, *rows])
    return text.getvalue().encode("utf-8-sig") if records else None
