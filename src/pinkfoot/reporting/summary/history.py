"""The earlier reports on the geese: how they state their quota, and which was issued."""

from pathlib import Path

from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.formatting import listing, whole
from pinkfoot.issuing.history import Results, Subject, issued_reports, reports
from pinkfoot.monitoring.columns import LABELS


class _Geese(Subject):
    headline = ("state", "predicted")
    labels = LABELS

    def advice(self, results: Results) -> str:
        quota = results["quota"]
        if not quota["total"]:
            return "a closed season"
        shares = f"{whole(quota['norway'])} for Norway and {whole(quota['denmark'])} for Denmark"
        kill = " as the whole kill" * (quota["is"] == "kill")
        return f"{whole(quota['total'])} geese{kill} ({shares})"

    def brief(self, results: Results) -> str:
        """Return the quota in words. Older files lack some of the keys."""
        quota = results["quota"]
        total, kill = quota["total"], " as the whole kill" * (quota.get("is") == "kill")
        return f"{total:,d}{kill} (Norway {whole(quota.get('norway'))})"

    def is_tie(self, one: Results, other: Results) -> bool:
        return bool(one["quota"]["tied"] and one["quota"]["near_tie"] == other["quota"]["total"])

    def unchosen(self, old: Results, new: Results) -> list[str]:
        lacked = super().unchosen(old, new)
        for section in ("priors", "simulation"):
            known = old.get(section, {})
            lacked += [f"{section}.{key}" for key in new.get(section, {}) if key not in known]
        # Lists that were fitted to the table's Mays change with those, which are named themselves.
        if (new.get("future_thaw_days") or {}).get("from_year"):
            lacked += ["future_thaw_days.days", "future_thaw_days.probabilities"]
        return lacked

    def other_changes(self, old: Results, new: Results) -> list[str]:
        # A rule may take this from last year's report, and not from the table.
        before, now = ((each["quota"]["rule"] or {}).get("issued") for each in (old, new))
        if not (before and now) or before == now:
            return []
        return [f"the quota in force, from {whole(before)} to {whole(now)}"]


GEESE = _Geese()


def issued_results(folder: Path, year: int, issued: float | None = None) -> Results | None:
    """Return the results of the issued report. Without a record, the quota `issued` may tell."""
    if recorded := issued_reports(GEESE, folder, year):
        return _presumably_issued([*recorded.values()])
    found = [*reports(GEESE, folder, year).values()]
    return _presumably_issued([each for each in found if each["quota"]["total"] == issued] or found)


def _presumably_issued(found: list[Results]) -> Results | None:
    """Return the last one written that June, or else the first look back from a later table."""
    in_time = [each for each in found if not each.get("inputs", {}).get("has_later_data")]
    return in_time[-1] if in_time else next(iter(found), None)


def advised_in(folder: Path, year: int) -> tuple[int | None, tuple[Caution, ...]]:
    """Return the quota of the year's issued report, with a caution if there were several."""
    found = [*(issued_reports(GEESE, folder, year) or reports(GEESE, folder, year)).values()]
    if not (issued := _presumably_issued(found)):
        return None, ()
    quota: int = issued["quota"]["total"]
    quotas = dict.fromkeys(each["quota"]["total"] for each in found)
    text = (
        f"Reports for {year} gave quotas of {listing([*map(whole, quotas)])}, and {whole(quota)} "
        f"is taken as the one issued. Enter the real one as quota_issued in the row for {year}."
    )
    return quota, (caution("issued-quota", text, [year]),) if len(quotas) > 1 else ()
