"""Take a pandas DataFrame as a sheet, with its header as row 1."""

import re
import sys
from typing import TYPE_CHECKING, Any

from pinkfoot.spreadsheets.cells import Cell, Row, Sheet, check_cell_count

if TYPE_CHECKING:
    from pandas import DataFrame
    from typing_extensions import TypeIs


def is_frame(data: object) -> "TypeIs[DataFrame]":
    # Whoever has a DataFrame has imported pandas, and nobody else should wait for it.
    return "pandas" in sys.modules and isinstance(data, sys.modules["pandas"].DataFrame)


def as_sheet(frame: "DataFrame") -> Sheet:
    """Return the cells, with the index as the first columns unless it only numbers the rows."""
    check_cell_count(frame.size)
    if frame.empty:
        return Sheet([])
    index = _as_years(frame.index)
    names = list(index.names)
    if names == [None] and index.dtype.kind == "M":
        names = ["date"]
    elif names == [None] and all(re.match(r"\d{4}\b", str(label)) for label in index):
        names = ["year"]
    if {*names} & {*frame.columns} or (names == [None] and index.dtype.kind in "iu"):
        names = []
    depth = frame.columns.nlevels
    # The index's names stand beside the lowest level of the header.
    corner = [[None] * len(names)] * (depth - 1) + [names]
    lines = [[*corner[level], *frame.columns.get_level_values(level)] for level in range(depth)]
    columns = [_as_years(column.array) for _, column in frame.items()]
    for label, *values in zip(index, *columns, strict=True):
        lines.append([*(label if index.nlevels > 1 else [label])[: len(names)], *values])
    rows = [Row(number, list(map(_cell, line))) for number, line in enumerate(lines, 1)]
    return Sheet([row for row in rows if any(cell.text for cell in row.cells)])


def _as_years(values: Any) -> Any:
    """Turn dates that are all 1 January back into the years that pandas parsed."""
    is_yearly = values.dtype.kind == "M" and (values.day_of_year == 1).all()
    return values.year if is_yearly else values


def _cell(value: Any) -> Cell:
    import numpy as np
    import pandas as pd

    # pandas calls an empty header "Unnamed: 6".
    if pd.isna(value) is True or (isinstance(value, str) and value.startswith("Unnamed: ")):
        return Cell()
    if isinstance(value, np.number):
        value = float(str(value))  # by its digits, so that a 32-bit 0.138 stays 0.138
    return Cell.of(value)
