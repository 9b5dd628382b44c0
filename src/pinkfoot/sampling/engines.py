"""Choose which of the two engines runs the Stan programs."""

import logging
import os
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path

from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.sampling.programs import Program, bundled_program

ENGINES = ("cmdstan", "stanli")
_SMALLEST_PROGRAM = "beta_binomial"
_log = logging.getLogger(__name__)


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
    """Return the named engine, else a usable CmdStan, else stanli.

    A CmdStan is usable if it is new enough and compiles a program. Asking by name for one that
    is not usable is an error, since falling back would change the draws unasked.
    """
    if name and name not in ENGINES:
        raise InputError(
            f"The engine, or PINKFOOT_ENGINE, must be cmdstan or stanli, not {name!r}."
        )
    if name == "cmdstan" or (not name and _cmdstan_may_be_installed()):
        try:
            return _cmdstan()
        except PinkfootError as error:
            if name:
                raise InputError(
                    f"CmdStan is not usable: {error}. The stanli engine needs no installation."
                ) from error
            _log.warning("CmdStan is not usable: %s. Using stanli.", error)
    return Engine("stanli", metadata.version("stanli"))


def _cmdstan_may_be_installed() -> bool:
    """Look where cmdstanpy would, which saves most users the time of importing it."""
    if os.environ.get("CMDSTAN"):
        return True
    try:
        return any(Path.home().glob(".cmdstan/cmdstan-*"))
    except (RuntimeError, OSError):  # no home folder, or one that cannot be read
        return False


def _cmdstan() -> Engine:
    from pinkfoot.sampling import cmdstan

    return Engine("cmdstan", cmdstan.stan_version(bundled_program(_SMALLEST_PROGRAM)))
