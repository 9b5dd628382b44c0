"""A result's records as a new DataFrame. pandas is slow to import, so that waits until here."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame


def frame(records: Iterable[Mapping[str, Any]], *index: str) -> "DataFrame":
    """Return a row for each record, indexed by the named keys. What is None or absent is NaN."""
    import pandas as pd

    rows = [{k: float("nan") if v is None else v for k, v in each.items()} for each in records]
    return pd.DataFrame(rows, columns=None if rows else index).set_index(list(index))
