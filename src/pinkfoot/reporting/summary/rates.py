"""The workbook's sheet of yearly rates, which the documents show only as figures."""

from pinkfoot.issuing.history import RESULTS, Results
from pinkfoot.rendering.workbook import WorkbookCell, WorkbookSheet

_CAPTION = (
    "The yearly rates in pinkfoot’s own fit of the IPM: medians and 95% credible intervals, not "
    "rounded. A year runs from its May to the next. survival is natural survival, age_ratio is "
    "young for each older bird before the hunt, and unexplained is the change in numbers that the "
    "rest leave unexplained. The others are shares of the older birds."
)
_NOT_THE_ADVICE = {
    "published": " The advice rests on published estimates, and not on this fit.",
    "draws": " The advice rests on the supplied draws, and not on this fit.",
}


def rates_sheets(results: Results) -> list[WorkbookSheet]:
    """Return the sheet, or none if the year has no fit of our own."""
    if not (rates := results["rates"]):
        return []
    columns = [(name, limit) for name in rates[0] if name != "year" for limit in rates[0][name]]
    rows = [[WorkbookCell("year"), *(WorkbookCell(f"{name}: {limit}") for name, limit in columns)]]
    for each in rates:
        numbers = (WorkbookCell(each[name][limit], "0.000") for name, limit in columns)
        rows.append([WorkbookCell(each["year"]), *numbers])
    caption = _CAPTION + _NOT_THE_ADVICE.get(results["source"], "")
    return [WorkbookSheet("Yearly rates", RESULTS, caption, rows)]
