"""The monitoring table's headings and values as readers see them."""

from pinkfoot.core.formatting import decimal, whole

HEADINGS = {
    "thaw_days": "Thaw days",
    "may_count": "May count",
    "november_count": "Nov. count",
    "census": "Census",
    "proportion_young": "Young",
    "harvest_norway": "Bag Norway",
    "harvest_denmark": "Bag Denmark",
    "harvest_total": "Bag total",
    "quota_issued": "Quota",
    "annual_survival": "Survival",
    "may_estimate": "May estimate",
    "may_estimate_lower": "Lower 95%",
    "may_estimate_upper": "Upper 95%",
    "denmark_share_before_november": "Danish share before Nov.",
    "crippling_rate": "Crippling",
}


def cell(name: str, value: float | None) -> str:
    if value is None or isinstance(value, int):
        return whole(value)
    if name == "thaw_days":
        return f"{value:.3g}"
    return decimal(value, 4 if name == "annual_survival" else 3)
