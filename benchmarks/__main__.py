"""Run the benchmarks, and print their table."""

import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterator
from importlib import metadata
from importlib.util import find_spec
from itertools import chain
from pathlib import Path

import click
import psutil

from benchmarks import commands, long_fit, mallards, report, sampler, scaling, solver
from benchmarks.measure import Meter, NoResultError
from benchmarks.peers import PEERS
from benchmarks.table import Check, Row, markdown

NAMES = ("solver", "mallards", "sampler", "engines", "report", "quota", "compare", "scaling")
CORES = sampler.JAGS_CHAINS


def benchmarks(jags: sampler.Jags, scratch: Path) -> dict[str, Callable[[], Iterator[Row]]]:
    meter = jags.meter
    return {
        "solver": lambda: solver.rows(meter),
        "mallards": lambda: mallards.rows(meter),
        "sampler": lambda: sampler.rows(meter, jags),
        "engines": lambda: commands.engine_rows(meter, scratch),
        "report": lambda: report.rows(meter, scratch),
        "quota": lambda: commands.quota_rows(meter, scratch),
        "compare": lambda: commands.compare_rows(meter, scratch),
        "scaling": lambda: chain(scaling.rows(meter, scratch), long_fit.rows(meter)),
    }


def keep_to_equal_cores() -> int:
    """Hold this process and all that it starts to CORES cores, where the system allows it."""
    process = psutil.Process()
    if not hasattr(process, "cpu_affinity"):
        return os.cpu_count() or 1
    process.cpu_affinity(process.cpu_affinity()[:CORES])
    return len(process.cpu_affinity())


def conditions(meter: Meter, cores: int) -> str:
    packages = ["numpy", "scipy", *(peer.package for peer in PEERS if find_spec(peer.package))]
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in packages)
    return (
        f"{'Processor' if meter.cpu else 'Wall-clock'} times on {cores} cores of "
        f"{platform.system()} {platform.machine()}; Python {platform.python_version()}, {versions}."
    )


def _until_stopped(name: str, rows: Iterator[Row]) -> Iterator[Row]:
    """Keep the rest of a long run if our own side of one benchmark fails."""
    try:
        yield from rows
    except NoResultError as reason:
        yield Row(name, str(reason), "", met=False, check=Check(False, "pinkfoot gave none"))


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
@click.option("--cpu", is_flag=True, help="Count processor time, for a busy machine.")
@click.option(
    "--jags-iterations",
    type=click.IntRange(min=2000),
    default=sampler.ITERATIONS,
    show_default=True,
    help="For each chain. Fewer serve only to try the benchmarks out.",
)
def main(names: tuple[str, ...], cpu: bool, jags_iterations: int) -> None:
    """Measure pinkfoot beside its peers: all the benchmarks, or those named.

    The exit code is 1 if two answers differ or pinkfoot fails. A missed target is only shown.
    """
    if cpu and os.name == "nt":
        raise click.UsageError("--cpu needs the time of child processes, which Windows lacks.")
    meter, cores = Meter(cpu), keep_to_equal_cores()
    rows = []
    with tempfile.TemporaryDirectory(prefix="pinkfoot-", ignore_cleanup_errors=True) as scratch:
        for name, run in benchmarks(sampler.Jags(meter, jags_iterations), Path(scratch)).items():
            if names and name not in names:
                continue
            click.echo(f"Measuring {name}.", err=True)
            for row in _until_stopped(name, run()):
                click.echo(f"  {row.work}: {row.ratio or row.peer or row.ours}", err=True)
                rows.append(row)
    # As bytes, so that the table is UTF-8 wherever it is sent.
    click.echo(f"{conditions(meter, cores)}\n\n{markdown(rows)}".encode())
    sys.exit(any(row.disagrees for row in rows))


if __name__ == "__main__":
    main(prog_name="python run.py bench")
