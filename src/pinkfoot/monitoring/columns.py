"""The columns of the monitoring table: one record each, and the lists that follow from them.

A new column needs only its record to be read, checked, shown and listed in the annex. The records'
order is that of the fingerprint and of JSON, so insert a new one anywhere but move none.
"""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from pinkfoot.core.formatting import as_given, decimal, whole

DAYS_IN_MAY = 31


@dataclass(frozen=True)
class Column:
    """One yearly series: what it measures, how it is named, and which values are plausible."""

    name: str
    label: str  # in a sentence
    heading: str  # in the annex
    # A count is of the population, and a bag of birds shot or to be shot, which may be none.
    kind: Literal["days", "count", "bag", "proportion"]
    # Spring's values are known when the year is assessed, at the end of May. A hunting season
    # belongs to the year in which it opens.
    season: Literal["spring", "autumn"]
    _: KW_ONLY
    is_decision: bool = False  # no observation: in no fit, and no part of the fingerprint
    is_main: bool = False  # printed in the first table
    terminal_heading: str = ""  # if not the annex's
    decimals: int = 3  # of a proportion on the terminal

    # Headers that mean it besides its name, whatever their case and punctuation.
    headers: tuple[str, ...] = ()
    # Ideas of reading/words.py that mean it in any language and order: "needed (optional)".
    ideas: tuple[str, ...] = ()
    # The sizes that a core stream is written in. Advice waits while an unread column may be it.
    typical: tuple[float, ...] = ()

    impossible: tuple[float, ...] = ()  # the ends of a proportion that are refused
    usual_range: tuple[float, float] | None = None
    largest_factor: float | None = None  # by which a value may differ from the years around it
    part_season_below: float | None = None  # a last bag's share of the usual one

    @property
    def is_birds(self) -> bool:
        return self.kind in ("count", "bag")

    def text(self, value: float | None, on_terminal: bool = False) -> str:
        """Return a value as the annex or the terminal prints it."""
        if value is None or self.is_birds:
            return whole(value)
        if self.kind == "days":
            return f"{value:.3g}" if on_terminal else as_given(value)
        return decimal(value, self.decimals if on_terminal else 3)


# The published record stays within every usual range and largest factor.
# fmt: off
_RECORDS = (
    Column(
        "thaw_days", "number of thaw days", "Thaw days", "days", "spring",
        is_main=True,
        headers=("TempDays", "temperature days", "days"),
        ideas=(
            "thaw (days may number)",
            "temperature days (thaw may number above zero)",
            "days above zero (may number thaw)",
        ),
        typical=(9,),
    ),
    Column(
        "may_count", "May count", "May count", "count", "spring",
        is_main=True,
        headers=("May", "count May", "spring count"),
        ideas=("may (count number total)",),
        typical=(60_000, 60),
        largest_factor=1.5,
    ),
    Column(
        "may_estimate", "mark-resight estimate", "May estimate", "count", "spring",
        ideas=("may estimate (count)",),
        largest_factor=1.5,
    ),
    Column(
        "may_estimate_lower", "lower limit of the mark-resight estimate", "Lower limit",
        "count", "spring",
        terminal_heading="Lower 95%",
        ideas=("may estimate lower (count limit percent)",),
    ),
    Column(
        "may_estimate_upper", "upper limit of the mark-resight estimate", "Upper limit",
        "count", "spring",
        terminal_heading="Upper 95%",
        ideas=("may estimate upper (count limit percent)",),
    ),
    Column(
        "november_count", "November count", "November count", "count", "autumn",
        is_main=True,
        terminal_heading="Nov. count",
        headers=("censusN", "November", "Nov", "Nov count", "count November", "autumn count"),
        ideas=("november (count number total)",),
        typical=(60_000, 60),
        largest_factor=1.5,
    ),
    Column(
        "census", "census", "Census", "count", "autumn",
        is_main=True,
        headers=("N", "population size"),
        largest_factor=1.5,
    ),
    Column(
        "proportion_young", "proportion of young", "Proportion young", "proportion", "autumn",
        is_main=True,
        terminal_heading="Young",
        headers=("Prop(Y)", "prop young", "proportion of young", "percent young"),
        ideas=("young share (percent november)", "young percent (november)"),
        typical=(0.13, 13),
        impossible=(1,),
        usual_range=(0.03, 0.35),  # the record spans 0.049–0.236
    ),
    Column(
        "harvest_norway", "Norwegian bag", "Bag, Norway", "bag", "autumn",
        is_main=True,
        terminal_heading="Bag Norway",
        headers=("HarvNor", "Norway harvest", "bag Norway", "Norwegian bag", "harvest NO"),
        ideas=("norway (hunt number)", "norway bag (hunt number total)"),
        typical=(1_800,),
        largest_factor=4.0,
        part_season_below=0.55,
    ),
    Column(
        "harvest_denmark", "Danish bag", "Bag, Denmark", "bag", "autumn",
        is_main=True,
        terminal_heading="Bag Denmark",
        headers=("HarvDen", "Denmark harvest", "bag Denmark", "Danish bag", "harvest DK"),
        ideas=("denmark (hunt number)", "denmark bag (hunt number total)"),
        typical=(6_000,),
        largest_factor=3.0,
        part_season_below=0.7,
    ),
    Column(
        "harvest_total", "total bag", "Bag, total", "bag", "autumn",
        is_main=True,
        terminal_heading="Bag total",
        headers=("harvest", "total harvest", "total bag", "bag total", "HarvDen+HarvNor"),
        ideas=("bag (hunt number total)", "bag norway and denmark (hunt number total)"),
        largest_factor=3.0,
        part_season_below=0.7,
    ),
    Column(
        "denmark_share_before_november", "share of the Danish bag taken before the November count",
        "Early Danish share", "proportion", "autumn",
        terminal_heading="Danish share before Nov.",
    ),
    Column(
        "crippling_rate", "crippling rate", "Crippling rate", "proportion", "autumn",
        terminal_heading="Crippling",
        impossible=(1,),
        usual_range=(0.0, 0.5),  # beyond it, more birds would be lost than retrieved
    ),
    Column(
        "annual_survival", "annual survival", "Annual survival", "proportion", "autumn",
        terminal_heading="Survival",
        decimals=4,
        headers=("Survival",),
        ideas=("survival",),
        impossible=(0, 1),
        usual_range=(0.6, 0.99),  # the record spans 0.85–0.97
    ),
    Column(
        "quota_issued", "quota issued", "Quota issued", "bag", "autumn",
        is_decision=True,
        is_main=True,
        terminal_heading="Quota",
        ideas=("quota (issued total bag hunt)",),
    ),
    Column(
        "quota_norway", "Norwegian quota", "Quota, Norway", "bag", "autumn",
        is_decision=True,
        terminal_heading="Quota NO",
        headers=("Norway's quota", "Norges kvote"),
        ideas=("quota norway (issued total bag hunt)",),
    ),
    Column(
        "quota_denmark", "Danish quota", "Quota, Denmark", "bag", "autumn",
        is_decision=True,
        terminal_heading="Quota DK",
        headers=("Denmark's quota", "Danmarks kvote"),
        ideas=("quota denmark (issued total bag hunt)",),
    ),
)
# fmt: on
SCHEMA = {column.name: column for column in _RECORDS}

ALL_COLUMNS = tuple(SCHEMA)
LABELS = {name: column.label for name, column in SCHEMA.items()}
DECISIONS = tuple(name for name in SCHEMA if SCHEMA[name].is_decision)
# The observations, and those of one season or kind.
COLUMNS = tuple(name for name in SCHEMA if name not in DECISIONS)
SPRING_COLUMNS = tuple(name for name in COLUMNS if SCHEMA[name].season == "spring")
AUTUMN_COLUMNS = tuple(name for name in COLUMNS if SCHEMA[name].season == "autumn")
COUNTS = tuple(name for name in COLUMNS if SCHEMA[name].kind == "count")

BAGS = ("harvest_norway", "harvest_denmark")
TOTAL = "harvest_total"
LIMITS = ("may_estimate_lower", "may_estimate_upper")
QUOTA = "quota_issued"
QUOTAS = ("quota_norway", "quota_denmark")
QUOTA_OF = dict(zip((*BAGS, TOTAL), (*QUOTAS, QUOTA), strict=True))


def known_by(column: str, year: int) -> int:
    """Return the first year whose assessment can see a value."""
    return year + (column not in SPRING_COLUMNS)
