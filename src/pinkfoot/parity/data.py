"""All that the check's computations may start from."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.settings.files import read_settings
from pinkfoot.assessment.settings.schema import Settings
from pinkfoot.core.project import bundled
from pinkfoot.core.serialisation import digest
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.parity.ledger import Source, used_ids
from pinkfoot.sampling.engines import Engine
from pinkfoot.strategy.settings import ModelName


@dataclass(frozen=True)
class CheckData:
    """The bundled data and settings. `printed` has only what a claim `uses`, so no target leaks."""

    monitoring: Monitoring
    review: Monitoring  # the older vintage of the data, which the paper and the review used
    temperature_sums: Mapping[int, float]  # May's degree-days above freezing
    settings: Mapping[int, Settings]
    printed: Mapping[str, float]
    r_fingerprint: str  # of R's stored results, so that a cached check notices new ones
    engine: Engine
    seed: int

    def inputs(self, year: int, model: ModelName | None = None) -> Inputs:
        """Return what the assessment of 2016 or 2019 sees."""
        settings = self.settings[year]
        settings = settings.model_copy(update={"model": model or settings.model, "seed": self.seed})
        table = self.monitoring.seen_by_may(year)
        return Inputs(year, table, settings, f"{year}.toml", engine_choice=self.engine)


def load_check_data(sources: Sequence[Source], engine: Engine) -> CheckData:
    used = used_ids(sources)
    settings = {y: read_settings(bundled("data", "settings", f"{y}.toml")) for y in (2016, 2019)}
    r_results = sorted(bundled("data", "r-reference").glob("*.*"))
    sums = csv.DictReader(bundled("data", "temperature-sums.csv").read_text("utf-8").splitlines())
    return CheckData(
        read_monitoring(bundled("data", "monitoring.csv")),
        read_monitoring(bundled("data", "review-2013.csv")),
        {int(row["year"]): float(row["degree_days"]) for row in sums},
        settings,
        {e.id: e.printed.value for source in sources for e in source.entries if e.id in used},
        digest([path.read_text("utf-8", "replace") for path in r_results])[:16],
        engine,
        settings[2019].seed,
    )
