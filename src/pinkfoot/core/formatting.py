"""Numbers as readers see them, the same in messages, on the terminal and in the reports."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal, NamedTuple, Self

MISSING = "–"


class Rounded(NamedTuple):
    """A number as it is shown, with so many decimal `places`. A percentage's `value` is a share."""

    value: float
    places: int = 0
    style: Literal["plain", "grouped", "percent", "chance"] = "plain"


class Formatted(str):
    """Text that keeps the numbers it shows, so that a workbook need not read them back.

    `parts` has each under its role, such as "value" or "lower"; by default those of `text`.
    """

    parts: Mapping[str, Rounded | str]

    def __new__(cls, text: str, **parts: Rounded | str) -> Self:
        formatted = super().__new__(cls, text)
        formatted.parts = parts or (text.parts if isinstance(text, Formatted) else {})
        return formatted


def whole(number: float | None, nearest: int = 1) -> str:
    """Return 74,800. Estimates pass `nearest=100`, since more digits would be noise."""
    if number is None or math.isnan(number):
        return MISSING
    shown = round(number / nearest) * nearest
    return _number(f"{shown:,}", shown, 0)


def hundreds(number: float | None) -> str:
    return whole(number, 100)


def round_step(least: float) -> float:
    """Return the first of 1, 2, 5, 10, 20 and so on that is at least `least`."""
    power = 10 ** math.floor(math.log10(max(least, 1)))
    return float(next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least))


def decimal(number: float | None, places: int = 3) -> str:
    """Return 0.138, and never a negative zero."""
    if number is None or math.isnan(number):
        return MISSING
    return _number(f"{number:z,.{places}f}", number, places)


def as_given(number: float) -> str:
    """Return 2019 or 7.5: a year, a tally or an input, in up to six digits and with no comma."""
    text = f"{number:g}"
    return text if "e" in text else _number(text, number, len(text.partition(".")[2]))


def _number(text: str, number: float, places: int) -> str:
    value = round(float(number), places) + 0.0  # the sum is never a negative zero
    shown = Rounded(value, places, "grouped" if "," in text else "plain")
    return Formatted(text, value=shown) if math.isfinite(number) else text


def trimmed(number: float) -> str:
    """Return 1,000 or 0.00005, with no trailing zero and no exponent."""
    return f"{number:,.8f}".rstrip("0").rstrip(".")


def in_column(values: Sequence[object]) -> list[str]:
    """Write values of any scale, with five digits for the largest and equal decimals for all."""
    sizes = [abs(each) for each in values if isinstance(each, float) and math.isfinite(each)]
    is_whole = all(size.is_integer() for size in sizes)
    places = 0 if is_whole else max(0, 4 - math.floor(math.log10(max(sizes))))
    style = f"z,.{places}f" if places <= 10 else "z.4e"
    return [format(each, style) if isinstance(each, float) else str(each) for each in values]


def percent(share: float, places: int = 0, sign: Literal["", "+"] = "") -> str:
    """Return 14% for 0.138."""
    text = f"{100 * share:{sign}z.{places}f}%"
    value = round(round(float(100 * share), places) / 100, places + 2) + 0.0
    shown = Rounded(value, places, "percent")
    return Formatted(text, value=shown) if math.isfinite(share) else text


def chance(probability: float, whole: int | None = None) -> str:
    """Return a percentage that never claims certainty. `whole` is its percent, if settled."""
    whole = round(100 * probability) if whole is None else whole
    text = "<1%" if whole < 1 else ">99%" if whole > 99 else f"{whole}%"
    shown = whole / 100 if 0 < whole < 100 else float(probability)
    return Formatted(text, value=Rounded(shown, style="chance"))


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


def capital(text: str) -> str:
    """Return a text with a capital first. Unlike str.capitalize, it leaves the rest alone."""
    return text[:1].upper() + text[1:]


def listing(items: Sequence[str]) -> str:
    """Return "a, b and c"."""
    return "".join(items) if len(items) < 2 else f"{', '.join(items[:-1])} and {items[-1]}"


def between(lower: object, upper: object, to: str = "–") -> str:
    """Return "2016–2018", or one end if both read alike."""
    return to.join(dict.fromkeys(map(str, (lower, upper))))


def from_to(before: str, after: str) -> str:
    """Return "goes from 3 to 5", or "stays at 3"."""
    return f"stays at {before}" if before == after else f"goes from {before} to {after}"


def extent(values: Sequence[float], show: Callable[[float], str] = whole) -> str:
    """Return "21,000 to 24,000", or one number if both ends read alike."""
    return between(show(min(values)), show(max(values)), " to ") if len(values) else ""


def year_spans(years: Iterable[int]) -> str:
    """Return "1991 and 2016–2018"."""
    runs: list[list[int]] = []
    for year in sorted(years):
        if runs and year == runs[-1][-1] + 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return listing([between(run[0], run[-1]) for run in runs])


def plural(number: float, noun: str) -> str:
    """Return "1 caution", "2,000 draws" or "7.5 days"."""
    shown = f"{number:,}" if isinstance(number, int) else f"{number:,g}"
    return f"{shown} {noun}{'s' * (shown != '1')}"


def are(number: int) -> str:
    return "is" if number == 1 else "are"


def data_line(data_file: str | None, bundled: bool) -> str:
    """Name a result's data."""
    if bundled:
        return f"Data: pinkfoot's bundled table, not data of your own ({data_file})"
    return f"Data: {data_file or 'a DataFrame'}"


def printable(text: str) -> str:
    """Keep what a file says from steering the terminal."""
    return "".join(c if c.isprintable() or c in "\n\t\xa0" else "?" for c in text)


def signed(number: int) -> str:
    """Return +2,000 or −2,000."""
    return minus(_number(f"{number:+,}" if number else "0", number, 0))


def minus(text: str) -> str:
    """Give a formatted number a true minus sign, for documents. A terminal may not have one."""
    return Formatted(text.replace("-", "−"), **Formatted(text).parts)


def compound(template: str, mark: str = "", **numbers: str) -> str:
    """Return formatted numbers in one text, such as "{value} ({spread})", and then any `mark`.

    Their roles are value, lower, upper, spread and n. If one is missing, the text keeps none.
    Limits that read alike are not written out.
    """
    if "lower" in numbers and numbers["lower"] == numbers["upper"]:
        template = "{value}" if "value" in numbers else "{lower}"
    text = template.format(**numbers) + mark
    parts = {role: Formatted(each).parts.get("value", "") for role, each in numbers.items()}
    parts |= {"mark": mark} if mark else {}
    return Formatted(text, **parts) if all(parts.values()) else text


def with_interval(
    value: float, lower: float, upper: float, show: Callable[[float], str] = hundreds, to: str = "–"
) -> str:
    """Return 74,800 (70,100–79,900)."""
    template = "{value} ({lower}" + to + "{upper})"
    return compound(template, value=show(value), lower=show(lower), upper=show(upper))


def signed_percent(share: float, places: int = 0) -> str:
    """Return +3%, −3% or 0%."""
    return minus(percent(share, places, "+" if round(share, places + 2) else ""))
