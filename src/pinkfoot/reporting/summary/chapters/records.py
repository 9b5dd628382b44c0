"""The closing chapters: methods, the monitoring data with their sources, and the provenance."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.provenance import Provenance
from pinkfoot.core.formatting import MISSING, decimal, minus, whole, year_spans
from pinkfoot.dynamics import nine_models
from pinkfoot.monitoring.table import ALL_COLUMNS, LABELS, PROPORTIONS, QUOTA, Monitoring
from pinkfoot.rendering.content import Content, Table
from pinkfoot.reporting.provenance import provenance_table

_HEADINGS = {
    "thaw_days": "Thaw days",
    "may_count": "May count",
    "november_count": "November count",
    "census": "Census",
    "proportion_young": "Proportion young",
    "harvest_norway": "Bag, Norway",
    "harvest_denmark": "Bag, Denmark",
    "harvest_total": "Bag, total",
    "may_estimate": "May estimate",
    "may_estimate_lower": "Lower limit",
    "may_estimate_upper": "Upper limit",
    "denmark_share_before_november": "Early Danish share",
    "crippling_rate": "Crippling rate",
    "annual_survival": "Annual survival",
    QUOTA: "Quota issued",
}
_NO_SOURCE = "No source given"
_MAIN = (*tuple(_HEADINGS)[:8], QUOTA)


def content(result: Assessment) -> Content:
    table, settings = result.inputs.table, result.inputs.settings
    shown = replace(table, columns={**table.columns, "census": table.census})
    observed = [column for column in _HEADINGS if np.isfinite(shown[column]).any()]
    main = [column for column in observed if column in _MAIN or len(observed) <= len(_MAIN)]
    may = settings.thaw_day_distribution
    variables = {
        "methods_sd": f"{settings.prediction_sd:g}",
        "methods_vulnerability": f"{nine_models.VULNERABILITY:g}",
        "methods_factor": f"{nine_models.PRE_HARVEST_FACTOR:g}",
        "methods_young_noise": _extremes(nine_models.YOUNG_NOISE.values),
        "methods_adult_noise": _extremes(nine_models.ADULT_NOISE.values),
        "methods_thaw_mean": decimal(float(may.probabilities @ may.values), 1),
        "methods_width": whole(settings.objective.width),
    }
    tables = {
        "coefficients": _coefficients(),
        "data": _observations(shown, main),
        "provenance": _provenance(result.provenance, result.inputs.bundled),
    }
    chapter = Content(variables, tables, lists={"sources": _sources(table)})
    chapter.flags.add(settings.objective.shape)
    if any(program.name == "ipm" for program in result.inputs.programs):
        chapter.flags.add("ipm_edited")
    if (mays := settings.future_thaw_days) and (first := mays.from_year):
        last = mays.to_year or result.advice.year
        used = [year for year in table.given("thaw_days") if first <= year <= last]
        variables["methods_mays"] = year_spans(used)
        chapter.flags.add("chosen_mays")
    if others := [column for column in observed if column not in main]:
        tables["other-data"] = _observations(table, others)
        chapter.flags.add("other_data")
    return chapter


def _extremes(values: tuple[float, ...]) -> str:
    return f"{decimal(min(values), 2)} to {decimal(max(values), 2)}"


def _coefficients() -> Table:
    rows = []
    rates = (
        ("Survival", "population", nine_models.SURVIVAL_MODELS),
        ("Reproduction", "adults", nine_models.REPRODUCTION_MODELS),
    )
    for rate, density, regressions in rates:
        for each in regressions:
            terms = (each.intercept, each.per_thaw_day, each.per_thousand_birds)
            cells = [minus(decimal(term, 4)) if term else MISSING for term in terms]
            rows.append([rate, each.describe(density), *cells])
    return Table(
        ["Rate", "Depends on", "Intercept", "Per thaw day", "Per 1,000 geese"], rows, "llrrr"
    )


def _format(column: str) -> Callable[[float], str]:
    if column == "thaw_days":
        return lambda days: MISSING if np.isnan(days) else f"{days:g}"
    return decimal if column in PROPORTIONS else whole


def _observations(table: Monitoring, columns: list[str]) -> Table:
    rows = [
        [str(year), *(_format(column)(table[column][row]) for column in columns)]
        for row, year in enumerate(table.years)
        if any(np.isfinite(table[column][row]) for column in columns)
    ]
    return Table(
        ["Year", *(_HEADINGS[column] for column in columns)], rows, "l" + "r" * len(columns)
    )


def _sources(table: Monitoring) -> list[str]:
    """Return a line for each source, with the columns and years that it supplied."""
    years: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for column in ALL_COLUMNS:
        for year in table.years[np.isfinite(table[column])].tolist():
            source = table.sources.get(column, {}).get(year) or _NO_SOURCE
            years[source][LABELS[column]].append(year)
    return [
        f"{source}: {'; '.join(f'{name} {year_spans(spans)}' for name, spans in supplied.items())}."
        for source, supplied in sorted(years.items(), key=lambda item: item[0] == _NO_SOURCE)
    ]


def _provenance(record: Provenance, bundled: bool) -> Table:
    inputs = [
        (
            "Data",
            f"{record.data_file}{' (bundled)' * bundled}, fingerprint {record.data_fingerprint}",
        ),
        ("Settings", f"{record.settings_file}, fingerprint {record.settings_fingerprint}"),
    ]
    if record.draws_file:
        draws = f"{record.draws_file}, with this May in {record.draws_population_column}"
        inputs.append(("Draws", f"{draws}, fingerprint {record.draws_fingerprint}"))
    edited = [f"{p.file}, fingerprint {p.fingerprint}" for p in record.stan_programs if p.edited]
    inputs.append(("Stan programs", f"Edited: {'; '.join(edited)}" if edited else "As released"))
    program = f"{record.pinkfoot}, fingerprint {record.code_fingerprint}"
    return provenance_table(program, inputs, record.engine, record.seed, record.versions)
