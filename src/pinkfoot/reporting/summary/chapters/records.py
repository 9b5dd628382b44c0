"""The closing chapters: methods, the monitoring data with their sources, and the provenance."""

from dataclasses import replace

from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.provenance import Provenance
from pinkfoot.assessment.future_mays import strategy_mays
from pinkfoot.core.formatting import (
    MISSING,
    as_given,
    compound,
    decimal,
    extent,
    minus,
    whole,
    year_spans,
)
from pinkfoot.dynamics import nine_models
from pinkfoot.issuing.provenance import provenance_table
from pinkfoot.monitoring.columns import SCHEMA, Column
from pinkfoot.monitoring.table import Monitoring, citations
from pinkfoot.rendering.content import Content, Table, true_flags

_NO_SOURCE = "No source given"
_MOST_IN_ONE_TABLE = 9  # columns


def content(result: Assessment) -> Content:
    """Return these chapters' variables, tables and flags."""
    table, settings = result.inputs.table, result.inputs.settings
    may = settings.thaw_day_distribution
    variables = {
        "methods_sd": f"{settings.prediction_sd:g}",
        "methods_vulnerability": f"{nine_models.VULNERABILITY:g}",
        "methods_factor": f"{nine_models.PRE_HARVEST_FACTOR:g}",
        "methods_young_noise": _extremes(nine_models.YOUNG_NOISE.values),
        "methods_adult_noise": _extremes(nine_models.ADULT_NOISE.values),
        "methods_thaw_mean": decimal(may.mean, 1),
        "methods_width": whole(settings.objective.width),
    }
    tables = {
        "coefficients": _coefficients(),
        **data_tables(table, settings.model == "nine"),
        "provenance": _provenance(result.provenance, result.inputs.bundled),
    }
    if mays := strategy_mays(result.inputs).years if settings.future_thaw_days else ():
        variables["methods_mays"] = year_spans(mays)
    flags = {settings.objective.shape} | true_flags(
        ipm_edited=any(program.name == "ipm" for program in result.inputs.programs),
        chosen_mays=bool(mays),
        other_data="other-data" in tables,
        preliminary=bool(table.preliminary),
    )
    return Content(variables, tables, lists={"sources": source_lines(table)}, flags=flags)


def _extremes(values: tuple[float, ...]) -> str:
    return extent(values, lambda value: decimal(value, 2))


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
    header = ["Rate", "Depends on", "Intercept", "Per thaw day", "Per 1,000 geese"]
    return Table(header, rows, "llrrr")


def data_tables(table: Monitoring, with_census: bool = True) -> dict[str, Table]:
    """Return the columns that have values: in one table, or in a main one and another."""
    if with_census:
        marks = table.preliminary
        # Either of a winter's counts may yet become the larger.
        winters = {*marks.get("november_count", []), *(y - 1 for y in marks.get("may_count", []))}
        years = [*marks.get("census", []), *(winters - table.given("census").keys())]
        columns = {**table.columns, "census": table.census}
        table = replace(table, columns=columns, preliminary={**marks, "census": years})
    observed = [column for column in SCHEMA.values() if table.given(column.name)]
    observed.sort(key=lambda column: (column.is_decision, not column.is_main))
    main = [column for column in observed if column.is_main or len(observed) <= _MOST_IN_ONE_TABLE]
    tables = {"data": _observations(table, main)}
    if others := [column for column in observed if column not in main]:
        tables["other-data"] = _observations(table, others)
    return tables


def _observations(table: Monitoring, columns: list[Column]) -> Table:
    def cell(column: Column, year: int) -> str:
        text = column.text(table.value(column.name, year))
        return compound("{value}", table.mark(year, column.name), value=text)

    rows = [[as_given(year), *(cell(column, year) for column in columns)] for year in table.years]
    header = ["Year", *(column.heading for column in columns)]
    return Table(header, [row for row in rows if {*row[1:]} - {MISSING}])


def source_lines(table: Monitoring) -> list[str]:
    """Return a line for each source, and last for the values that have none."""
    sources = {
        name: {y: table.sources.get(name, {}).get(y) or _NO_SOURCE for y in table.given(name)}
        for name in SCHEMA
    }
    lines = citations(sources)
    return [lines[source] for source in sorted(lines, key=lambda source: source == _NO_SOURCE)]


def _provenance(record: Provenance, bundled: bool) -> Table:
    data = record.data_file + " (bundled)" * bundled
    inputs = [
        ("Data", f"{data}, fingerprint {record.data_fingerprint}"),
        ("Settings", f"{record.settings_file}, fingerprint {record.settings_fingerprint}"),
    ]
    if record.draws_file:
        draws = f"{record.draws_file}, with this May in {record.draws_population_column}"
        inputs.append(("Draws", f"{draws}, fingerprint {record.draws_fingerprint}"))
    edited = [f"{p.file}, fingerprint {p.fingerprint}" for p in record.stan_programs if p.edited]
    inputs.append(("Stan programs", f"Edited: {'; '.join(edited)}" if edited else "As released"))
    program = f"{record.pinkfoot}, fingerprint {record.code_fingerprint}"
    return provenance_table(program, inputs, record.engine, record.seed, record.versions)
