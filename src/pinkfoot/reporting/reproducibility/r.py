"""The reproducibility report's comparison with R."""

from collections.abc import Sequence

from pinkfoot.core.formatting import decimal, listing, minus, whole
from pinkfoot.parity.ipm_twin import QUOTA_STEP
from pinkfoot.parity.r_comparison import GROUPS, RComparison
from pinkfoot.parity.r_rows import RRow
from pinkfoot.rendering.content import Content, Strong, Table


def r_content(comparison: RComparison) -> Content:
    rows = comparison.rows
    quota = next(row for row in rows if row.group == "ipm_quota")
    return Content(
        variables={
            "r_values": str(len(rows)),
            "r_agreeing": str(sum(row.agrees for row in rows)),
            "r_quota_stan": whole(quota.ours),
            "r_quota_jags": whole(quota.r),
            "r_quota_step": whole(QUOTA_STEP),
            "r_versions": listing([f"{name} {v}" for name, v in comparison.versions.items()]),
        },
        tables={"r-groups": _groups(rows), "r-means": _means(rows)},
    )


def _groups(rows: Sequence[RRow]) -> Table:
    lines = []
    for group, (what, how, tolerance) in GROUPS.items():
        found = [row for row in rows if row.group == group]
        agreeing = f"{sum(row.agrees for row in found)} of {len(found)}"
        gap = max((abs(row.ours - row.r) / row.tolerance for row in found), default=0)
        lines.append(
            [what, how, tolerance, Strong(agreeing) if gap > 1 else agreeing, decimal(gap, 2)]
        )
    return Table(["Results", "In R by", "Tolerance", "Agree", "Largest gap"], lines, "lllrr")


def _means(rows: Sequence[RRow]) -> Table:
    lines = []
    for row in rows:
        if row.group == "three_stage" and row.quantity.endswith("/mean"):
            model, parameter, _ = row.quantity.split("/")
            name = parameter.replace("_", ", ", 1).replace("_", " ")
            numbers = (row.ours, row.r, row.tolerance)
            ours, r, tolerance = (minus(decimal(n, 5)) for n in numbers)
            cells = [ours if row.agrees else Strong(ours + "†"), r, tolerance]
            lines.append([f"{model[-1]}: {name}", *cells])
    return Table(["Model and parameter", "Stan", "JAGS", "Tolerance"], lines, "lrrr")
