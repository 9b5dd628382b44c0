"""Numbers as readers see them, the same in messages, on the terminal and in the reports."""

import math
from collections.abc import Iterable, Sequence

MISSING = "–"


def whole(number: float | None, nearest: int = 1) -> str:
    """Return 74,800. Estimates pass `nearest=100`, since more digits would be noise."""
    if number is None or math.isnan(number):
        return MISSING
    return f"{round(number / nearest) * nearest:,}"


def decimal(number: float | None, places: int = 3) -> str:
    """Return 0.138, and never a negative zero."""
    if number is None or math.isnan(number):
        return MISSING
    return f"{number:z,.{places}f}"


def in_column(values: Sequence[object]) -> list[str]:
    """Write values of any scale, with five digits for the largest and equal decimals for all."""
    sizes = [abs(each) for each in values if isinstance(each, float) and math.isfinite(each)]
    is_whole = all(size.is_integer() for size in sizes)
    places = 0 if is_whole else max(0, 4 - math.floor(math.log10(max(sizes))))
    style = f"z,.{places}f" if places <= 10 else "z.4e"
    return [format(each, style) if isinstance(each, float) else str(each) for each in values]


def percent(share: float, places: int = 0) -> str:
    """Return 14% for 0.138."""
    return f"{100 * share:z.{places}f}%"


class Chance(str):
    """A percentage that keeps its number, for a workbook."""

    probability = 0.0


def chance(probability: float, whole: int | None = None) -> str:
    """Return a percentage that never claims certainty. `whole` is its percent, if settled."""
    whole = round(100 * probability) if whole is None else whole
    text = Chance("<1%" if whole < 1 else ">99%" if whole > 99 else f"{whole}%")
    text.probability = whole / 100 if 0 < whole < 100 else float(probability)
    return text


def whole_percents(shares: Sequence[float]) -> list[int]:
    """Round the parts of a whole so that they sum to 100. The largest remainders round up."""
    exact = [100 * share / sum(shares) for share in shares]
    floors = [math.floor(each) for each in exact]
    order = sorted(range(len(exact)), key=lambda part: floors[part] - exact[part])
    raised = order[: 100 - sum(floors)]
    return [floor + (part in raised) for part, floor in enumerate(floors)]


def chances(*shares: float) -> list[str]:
    """Return the chances of outcomes of which exactly one occurs."""
    return [*map(chance, shares, whole_percents(shares))]


def listing(items: Sequence[str]) -> str:
    """Return "a, b and c"."""
    return "".join(items) if len(items) < 2 else f"{', '.join(items[:-1])} and {items[-1]}"


def year_spans(years: Iterable[int]) -> str:
    """Return "1991 and 2016–2018"."""
    runs: list[list[int]] = []
    for year in sorted(years):
        if runs and year == runs[-1][-1] + 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return listing([f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs])


def plural(number: int, noun: str) -> str:
    """Return "1 caution" or "2 cautions"."""
    return f"{number} {noun}{'s' * (number != 1)}"


def data_line(data_file: str | None, bundled: bool) -> str:
    """Name a result's data."""
    if bundled:
        return f"Data: pinkfoot's bundled table, not data of your own ({data_file})"
    return f"Data: {data_file or 'a DataFrame'}"


def aligned(rows: Sequence[Sequence[str]], align: str, gap: int = 2) -> list[str]:
    """Return a line for each row; `align` has an l or an r for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    padded = (
        [
            cell.ljust(width) if side == "l" else cell.rjust(width)
            for cell, width, side in zip(row, widths, align, strict=True)
        ]
        for row in rows
    )
    return [(" " * gap).join(cells).rstrip() for cells in padded]


def printable(text: str) -> str:
    """Keep what a file says from steering the terminal."""
    return "".join(c if c.isprintable() or c in "\n\t\xa0" else "?" for c in text)


def signed(number: int) -> str:
    """Return +2,000 or −2,000."""
    return minus(f"{number:+,}") if number else "0"


def minus(text: str) -> str:
    """Give a formatted number a true minus sign, for documents. A terminal may not have one."""
    return text.replace("-", "−")
