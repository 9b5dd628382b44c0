"""The table that says what a document was computed from."""

from collections.abc import Iterable, Mapping

from pinkfoot.core.formatting import listing
from pinkfoot.rendering.content import Table
from pinkfoot.sampling.engines import Engine


def provenance_table(
    program: str,
    inputs: Iterable[tuple[str, str]],
    engine: Engine | None,
    seed: int,
    versions: Mapping[str, str],
) -> Table:
    rows = [
        ("Program", f"pinkfoot {program}"),
        *inputs,
        ("Stan engine", f"{engine}, seed {seed}") if engine else ("Seed", str(seed)),
        ("Libraries", listing([f"{name} {version}" for name, version in versions.items()])),
    ]
    return Table(["Item", "Used"], rows, "ll")
