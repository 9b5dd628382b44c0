"""What differs between the archived run and ours, apart from the results."""

from collections.abc import Iterator
from copy import deepcopy

from pinkfoot.archiving.layout import Manifest, this_platform
from pinkfoot.archiving.stored import Flat
from pinkfoot.reporting.summary.history import Results, changed_inputs


def in_the_inputs(archived: Results, ours: Results, has_own_seed: bool) -> Iterator[str]:
    """Name each value in the archive's files that is not what its results were computed from."""
    inputs = [deepcopy(each["inputs"]) for each in (archived, ours)]
    for each in inputs:
        # The archive may hold the draws under another name.
        each["settings"]["draws"].pop("file", None)
        if has_own_seed:
            each["settings"].pop("seed", None)
    yield from changed_inputs(*inputs)


def in_the_draws(archived: Flat, ours: Flat) -> Iterator[str]:
    key = "provenance.draws_fingerprint"
    if archived.get(key) != ours.get(key):
        yield "the supplied draws"


def in_the_run(manifest: Manifest, archived: Flat, ours: Flat) -> Iterator[str]:
    """Name what differs in the code, the engine, the seed, the libraries and the platform."""

    def both(*keys: str) -> list[str]:
        sides = (archived, ours)
        return [" ".join(str(s.get(f"provenance.{key}"))[:40] for key in keys) for s in sides]

    pairs = {
        "pinkfoot": both("pinkfoot"),
        "the code's fingerprint": both("code_fingerprint"),
        "the engine": both("engine.name", "engine.version"),
        "the seed": both("seed"),
        "the platform": [manifest.platform[:40], this_platform()],
    }
    for key, value in ours.items():
        name = key.removeprefix("provenance.")
        if name.startswith("versions."):
            pairs[name.removeprefix("versions.")] = both(name)
        elif name.startswith("stan_programs.") and name.endswith(".file"):
            pairs[value] = both(name.replace(".file", ".fingerprint"))
    yield from (f"{name}, from {old} to {new}" for name, (old, new) in pairs.items() if old != new)


def same_draws(archived: Flat, ours: Flat) -> bool:
    """One seed gives other draws on another processor, and the samplers' diagnostics show it."""
    before, now = ({k: v for k, v in s.items() if ".diagnostics." in k} for s in (archived, ours))
    return before == now
