"""The lines on a quota that the advice, a report and a verification share."""

from pinkfoot.core.formatting import whole


def quota_line(year: int, quota: int, norway: int, denmark: int) -> str:
    shares = f"Norway {whole(norway)}, Denmark {whole(denmark)}" if quota else "closed season"
    return f"Quota for {year}: {whole(quota)} ({shares})"


def near_tie_line(near_tie: int | None, tied: bool = False) -> str:
    """Return nothing if there is none. A quota of 0 may be one."""
    if tied:
        return f"It is tied with {whole(near_tie)}: the fit is too close to call between them."
    return "" if near_tie is None else f"A quota of {whole(near_tie)} is very nearly as good."
