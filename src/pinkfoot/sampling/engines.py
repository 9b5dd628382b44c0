"""Choose which of the two engines runs the Stan programs."""

from dataclasses import dataclass, field
from importlib import metadata

from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.sampling.programs import Program, bundled_program

ENGINES = ("cmdstan", "stanli")
_SMALLEST_PROGRAM = "beta_binomial"


@dataclass(frozen=True)
class Engine:
    """An engine that is known to work here. The two give different draws for one seed."""

    name: str
    version: str
    edited: tuple[Program, ...] = field(default=(), repr=False, metadata={"internal": True})

    def program(self, name: str) -> Program:
        """Return the user's edited program of this name, else pinkfoot's own."""
        return next((p for p in self.edited if p.name == name), None) or bundled_program(name)

    def __str__(self) -> str:
        return f"{'CmdStan' if self.name == 'cmdstan' else self.name} {self.version}"


def resolve_engine(name: str | None) -> Engine:
    """Return the named engine. The default is stanli, which is quicker and always there.

    A CmdStan that is too old or cannot compile is an error, since falling back would change the
    draws unasked.
    """
    if name and name not in ENGINES:
        raise InputError(
            f"The engine, or PINKFOOT_ENGINE, must be cmdstan or stanli, not {name!r}."
        )
    if name != "cmdstan":
        return Engine("stanli", metadata.version("stanli"))
    from pinkfoot.sampling import cmdstan

    try:
        _, version = cmdstan.compiled(bundled_program(_SMALLEST_PROGRAM))
    except PinkfootError as error:
        raise InputError(
            f"CmdStan is not usable: {error}. The stanli engine needs no installation."
        ) from error
    return Engine("cmdstan", version)
