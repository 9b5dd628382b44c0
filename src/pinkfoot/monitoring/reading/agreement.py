"""Check that the values of one year agree, and turn counts by age into a count and a share."""

from collections.abc import Iterator

from pinkfoot.core.formatting import whole

# A proportion printed with two decimals is off by at most this.
PROPORTION_ROUNDING = 0.005
# Two bags that were each rounded to whole birds may miss their total by this.
BAG_ROUNDING = 1

Observations = dict[str, float]
# The column at fault, and the cause.
Faults = Iterator[tuple[str, str]]


def disagreements(seen: Observations, largest_count: float | None) -> Faults:
    """Yield what cannot all be true of one year's values."""
    yield from _ages(seen)
    yield from _bags(seen, largest_count)
    yield from _interval(seen)


def without_age_counts(seen: Observations) -> Observations:
    """Return a year's values with young and adults as a November count and a proportion."""
    seen = dict(seen)
    young, adults = seen.pop("young", None), seen.pop("adults", None)
    if young is not None:
        if adults is not None:
            seen.setdefault("november_count", young + adults)
        seen.setdefault("proportion_young", young / (_count(seen) or 1))
    return seen


def _count(seen: Observations) -> float | None:
    return seen.get("november_count", seen.get("census"))


def _ages(seen: Observations) -> Faults:
    young, adults, count = seen.get("young"), seen.get("adults"), _count(seen)
    if young is None:
        if adults is not None and count is None:
            yield "adults", "the older birds are given without the young or the whole count."
        return
    if adults is not None:
        if count is not None and count != young + adults:
            total = whole(young + adults)
            yield "adults", f"young and older birds add up to {total}, not to {whole(count)}."
        count = young + adults
    if count is None:
        yield "young", "the young are given without the count that they are part of."
    elif young >= count:
        yield "young", f"{whole(young)} young cannot be part of a count of {whole(count)}."
    elif abs(seen.get("proportion_young", young / count) - young / count) > PROPORTION_ROUNDING:
        cause = f"{whole(young)} young of {whole(count)} is {young / count:.3f}"
        yield "young", f"{cause}, but the proportion is given as {seen['proportion_young']:g}."


def _bags(seen: Observations, largest_count: float | None) -> Faults:
    national = [seen[name] for name in ("harvest_norway", "harvest_denmark") if name in seen]
    if "harvest_total" in seen:
        excess = seen["harvest_total"] - sum(national)
        if excess < -BAG_ROUNDING or (len(national) == 2 and excess > BAG_ROUNDING):
            total = f"the total is {whole(seen['harvest_total'])}"
            yield "harvest_total", f"{total}, but the national bags come to {whole(sum(national))}."
    for name in ("harvest_norway", "harvest_denmark", "harvest_total"):
        if largest_count and seen.get(name, 0) > 2 * largest_count:
            cause = f"a bag of {whole(seen[name])} is more than twice the table's largest count"
            yield name, f"{cause} ({whole(largest_count)})."


def _interval(seen: Observations) -> Faults:
    names = ("may_estimate_lower", "may_estimate", "may_estimate_upper")
    given = [name for name in names if name in seen]
    if len(given) == len(names):
        lower, estimate, upper = (seen[name] for name in names)
        if lower == upper or not lower <= estimate <= upper:
            interval = f"{whole(lower)} to {whole(upper)}"
            yield "may_estimate", f"{whole(estimate)} is not inside its interval, {interval}."
    elif given and given != ["may_estimate"]:
        yield given[0], "an interval needs the estimate and both of its limits."
