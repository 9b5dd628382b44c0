"""The errors that a user can act on. The command line prints them without a traceback."""


class PinkfootError(Exception):
    """The work could not be done; the message says why."""


class InputError(PinkfootError):
    """A file, setting or argument is wrong; the message names the place and the cause."""


class ConvergenceError(PinkfootError):
    """A fit or a strategy did not converge, so it has no result."""


class EngineError(ConvergenceError):
    """The sampler stopped without draws. The cause may pass, as when memory ran out."""
