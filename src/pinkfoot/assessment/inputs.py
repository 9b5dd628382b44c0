"""What one assessment may see: its year, its settings and the data up to that May."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pinkfoot.assessment.draws import SuppliedDraws, supplied_draws
from pinkfoot.assessment.review import reviewed
from pinkfoot.assessment.settings.schema import Acknowledgement, Settings
from pinkfoot.core.cautions import Caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.engines import Engine, resolve_engine
from pinkfoot.sampling.programs import Program

# The edition of the defaults, which an archive records. Under 1, that of pinkfoot 0.2.0, future
# Mays are the published ones, the share shot before November is fixed, two variants differ, the
# decision table has no row for a near tie, and national quotas and preliminary marks go unread.
DEFAULTS = 2


@dataclass(frozen=True)
class Inputs:
    """One year's table and settings, with the cautions that reading them raised."""

    year: int
    table: Monitoring
    settings: Settings
    settings_name: str
    cautions: tuple[Caution, ...] = ()
    acknowledged: tuple[Acknowledgement, ...] = ()
    data_file: str | None = None
    bundled: bool = False
    programs: tuple[Program, ...] = ()  # the user's edited ones
    draws: Path | SuppliedDraws | None = None  # a file, until it has been read
    engine_choice: Engine | str | None = None  # a name, until the engine has been looked for
    defaults: int = DEFAULTS
    has_own_settings: bool = True  # or a later year's, for a replay under that year's model

    @property
    def engine(self) -> Engine:
        """The Stan engine, with the user's edited programs. CmdStan may first have to compile."""
        if isinstance(self.engine_choice, Engine):
            return self.engine_choice
        return replace(resolve_engine(self.engine_choice), edited=self.programs)

    def with_engine(self) -> "Inputs":
        """Return the inputs with their engine found, so that a cache key holds its version."""
        return replace(self, engine_choice=self.engine)

    def with_settings(self, **changes: object) -> "Inputs":
        return replace(self, settings=self.settings.model_copy(update=changes))

    def supplied(self) -> SuppliedDraws | None:
        """Return the draws of another fit, if there are any for this year."""
        if not isinstance(self.draws, Path):
            return self.draws
        return supplied_draws(self.draws, self.settings, self.table, self.year)

    def reviewed(self, cautions: Iterable[Caution]) -> tuple[Caution, ...]:
        return reviewed(cautions, self.table, self.year, self.acknowledged)

    def about(self, more: Iterable[Caution] = ()) -> dict[str, Any]:
        """Return what a result says of its data: our cautions with `more`, and the file."""
        cautions = self.reviewed((*self.cautions, *more))
        return {"cautions": cautions, "data_file": self.data_file, "bundled": self.bundled}

    @property
    def thaw_days(self) -> float | None:
        """This May's thaw days: the table's, else the published figure in the settings."""
        observed, published = self.table.value("thaw_days", self.year), self.settings.published
        return published.thaw_days if observed is None and published else observed

    def census(self, year: int) -> float | None:
        found = self.table.census[self.table.years == year]
        return float(found[0]) if np.isfinite(found).any() else None

    def lacking_population(self) -> list[str]:
        """Name what the model needs to know today's population, and the table lacks."""
        table, last = self.table, self.year - 1
        if self.settings.model == "nine":
            needed = {
                f"a count in November {last} or May {self.year}": self.census(last),
                f"the proportion of young in {last}": table.value("proportion_young", last),
            }
            return [name for name, value in needed.items() if value is None]
        published = self.settings.published
        if self.draws or (published and published.ipm and not published.data_fingerprint):
            return []
        latest = (("may_count", self.year), ("may_estimate", self.year), ("november_count", last))
        if all(table.value(column, year) is None for column, year in latest):
            return [f"a may_count or may_estimate for {self.year}, or a november_count for {last}"]
        return []

    def lacking_thaw_days(self) -> list[str]:
        return [f"the thaw days of May {self.year}"] if self.thaw_days is None else []

    def lacking(self) -> list[str]:
        return self.lacking_population() + self.lacking_thaw_days()

    def require(self, lacking: list[str]) -> None:
        """Raise InputError if anything is lacking."""
        if lacking:
            raise InputError(
                f"{self.table.origin}: {self.year} cannot be assessed without {listing(lacking)}."
            )
