"""Say whether a new archive holds the report that the analyst has already written."""

from collections.abc import Iterator
from pathlib import Path

from pinkfoot.core.formatting import listing, whole
from pinkfoot.rendering.publish import edited, editions_in
from pinkfoot.reporting.summary.history import Results, changes, latest_results


def unlike_the_report(output: Path, redrawn_yearly: Path, results: Results) -> Iterator[str]:
    """Yield a warning for each way in which the report in `afresh` is not that in `output`."""
    year, quota = results["year"], whole(results["quota"]["total"])
    if (sent := latest_results(output, year)) is None:
        yield (
            f"{output} has no report for {year} to compare with. If you have sent one, check that "
            f"its quota is {quota}."
        )
        return
    old, new = editions_in(output), editions_in(redrawn_yearly)
    documents = sorted(old.keys() & new.keys())
    if sent != results:
        yield (
            f"The archive is not the report in {output}. That gave a quota of "
            f"{whole(sent['quota']['total'])}, and this gives {quota}. What changed: "
            f"{changes(sent, results)}. To archive that report, use its data, settings and flags."
        )
    elif any(old[name] != new[name] for name in documents):
        yield f"The prose has changed since the report in {output}, and the archive has the new."
    if by_hand := edited(output, documents):
        yield f"The archive lacks your own changes to {listing(by_hand)} in {output}."
