"""Arguments in, text or JSON out. Commands import their work late, so that --help is quick."""

import io
import os
import signal
import sys
from typing import Any

import click

from pinkfoot.cli import commands
from pinkfoot.cli.terminal import show_progress
from pinkfoot.core.errors import PinkfootError
from pinkfoot.core.formatting import printable
from pinkfoot.core.version import __version__
from pinkfoot.core.workers import collect_garbage_seldom


class _Commands(click.Group):
    """The group of commands, which turns their errors into messages without a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except PinkfootError as error:
            raise click.ClickException(printable(str(error))) from None
        except KeyboardInterrupt:
            signal.signal(signal.SIGINT, signal.SIG_DFL)  # another gives no traceback either
            # Not click's 1, which from check and verify means that numbers disagree.
            click.echo("\nStopped.", err=True)
            ctx.exit(130)
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}") from None


@click.group(
    cls=_Commands, commands=commands.ALL, context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(__version__, prog_name="pinkfoot")
def main() -> None:
    """Harvest assessment for Svalbard's pink-footed geese, and for other hunted populations."""
    # On matrices this small, threads gain little, and make a run thrice as slow on a busy computer.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collect_garbage_seldom()
    for stream in (sys.stdout, sys.stderr):
        # A legacy code page must not turn a dash or a Greek letter into a crash.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    show_progress()
