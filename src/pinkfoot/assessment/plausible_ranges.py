"""Another fit's parameters that are possible, but more likely to be a slip."""

from collections.abc import Callable, Iterator, Mapping

from pinkfoot.core.formatting import decimal, listing

_USUAL = {
    "age_ratio_intercept": (-3.5, -0.5),
    "age_ratio_slope": (0, 1),
    "crippling": (0, 0.4),
    "residual_sd": (0, 0.3),
    "mortality_variation": (0, 1),
    "age_ratio_variation": (0, 1),
    "process_error": (0, 0.3),
    "crowding": (0, 0.5),
}
_LEAST_SURVIVAL = 0.85  # the official estimates run from 0.88 to 0.95


def unusual(
    medians: Mapping[str, float], slope_sd: float, named: Callable[[str], str] = str
) -> Iterator[str]:
    """Yield a clause on each doubt, to follow "In FILE, "."""
    if medians["survival"] < _LEAST_SURVIVAL:
        yield (
            f"{named('survival')} is only about {decimal(medians['survival'], 2)}. It is taken as "
            "natural survival, so if it includes hunting the quota is far too small."
        )
    if odd := [
        f"{named(name)} is about {decimal(medians[name], 2)}"
        for name, (low, high) in _USUAL.items()
        if not low <= medians.get(name, low) <= high
    ]:
        yield f"{listing(odd)}, which is unusual for these geese. Check the names."
    if 0 < abs(medians["age_ratio_slope"]) < 0.1 and slope_sd < 0.03:
        yield (
            f"{named('age_ratio_slope')} is so small that it may be for one thaw day. It is taken "
            "as the slope for ten."
        )
