"""What a result was computed from, so that it can be computed again."""

from dataclasses import dataclass

from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.cache import library_versions, source_digest
from pinkfoot.core.serialisation import digest
from pinkfoot.core.version import __version__
from pinkfoot.sampling import programs
from pinkfoot.sampling.engines import Engine


@dataclass(frozen=True)
class StanProgram:
    """A Stan program that was in force, and whether the user had edited it."""

    file: str
    fingerprint: str
    edited: bool


@dataclass(frozen=True)
class Provenance:
    """The code, data, settings and engine behind a result.

    The fingerprints are the first 16 digits of SHA-256 hashes.
    """

    pinkfoot: str
    code_fingerprint: str
    data_file: str
    data_fingerprint: str
    settings_file: str
    settings_fingerprint: str
    engine: Engine
    seed: int
    versions: dict[str, str]
    stan_programs: tuple[StanProgram, ...]
    draws_file: str | None
    draws_fingerprint: str | None
    draws_population_column: str | None


def provenance(inputs: Inputs) -> Provenance:
    engine = inputs.engine
    supplied, used = inputs.supplied(), map(engine.program, programs.names())
    return Provenance(
        __version__,
        source_digest("assessment")[:16],
        inputs.table.origin,
        inputs.table.fingerprint(),
        inputs.settings_name,
        digest(inputs.settings)[:16],
        engine,
        inputs.settings.seed,
        library_versions(),
        tuple(StanProgram(each.file, each.fingerprint, each.edited) for each in used),
        supplied.file if supplied else None,
        supplied.fingerprint if supplied else None,
        supplied.population_column if supplied else None,
    )
