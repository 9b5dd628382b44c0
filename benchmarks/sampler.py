"""The lowest bulk effective sample size (ESS) a second: our Stan fits and the exact JAGS model."""

import io
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module

import numpy as np
from arviz_stats.base import array_stats  # type: ignore[attr-defined]

from benchmarks.measure import Measured, Meter, NoResultError
from benchmarks.table import Check, Row, duration, figure
from pinkfoot.core.arrays import Floats
from pinkfoot.core.project import Project, bundled
from pinkfoot.estimation.ipm.fit import fit_ipm
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.estimation.three_stage.data import usable_series
from pinkfoot.estimation.three_stage.fit import fit_state_space
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.sampling.chains import CHAINS
from pinkfoot.sampling.engines import Engine, resolve_engine

IPM = 0  # beside the review's models, which go by their numbers
FASTER = {1: 100, 2: 100, 3: 100, IPM: 30}
JAGS_CHAINS = 2
ITERATIONS = 200_000  # a chain, as in the review
# The review discards half, but JAGS does better with a short burn-in.
_BURN_IN = 0.05
# Of all 32 means, one would be this far out by chance in about one run of five hundred.
_SAME_MEAN = 4

Draws = Mapping[str, Floats]  # for each parameter, [chain, draw]


def our_work(model: int, engine: Engine) -> Callable[[], Draws]:
    series = usable_series(read_monitoring(bundled("data", "review-2013.csv")))
    table = read_monitoring(bundled("data", "monitoring.csv"))
    # A fit imports these when it first needs them. Neither side is charged for starting up.
    for module in ("curvature", "cmdstan" if engine.name == "cmdstan" else "embedded"):
        import_module(f"pinkfoot.sampling.{module}")

    def fit() -> Draws:
        if model == IPM:
            fitted = fit_ipm(table, IpmForm(), engine, seed=1).draws
            draws: Draws = {name: fitted[name] for name in IpmForm().parameters}
        else:
            draws = fit_state_space(series, model, engine, seed=1).draws
        return {name: values.reshape(CHAINS, -1) for name, values in draws.items()}

    return fit


def has_jags() -> bool:
    check = ["Rscript", "-e", "library(rjags)"]
    return bool(shutil.which("Rscript")) and not subprocess.call(check, stderr=subprocess.DEVNULL)


@dataclass(frozen=True)
class Jags:
    """Runs each model once, however many rows need it."""

    meter: Meter
    iterations: int = ITERATIONS

    def __str__(self) -> str:
        return f"JAGS, {JAGS_CHAINS} × {self.iterations:,} iterations"

    @cache  # noqa: B019  (there is one instance, and it lives as long as the program)
    def run(self, model: int) -> Measured[Draws]:
        """JAGS would run its chains in turn, so each gets a process and a core of its own."""
        if not has_jags():
            raise NoResultError("R with rjags is not installed")
        start, own_start = self.meter.now(), time.process_time()
        with ThreadPoolExecutor(JAGS_CHAINS) as pool:
            chains = list(pool.map(lambda seed: self._chain(model, seed), range(JAGS_CHAINS)))
        watching = time.process_time() - own_start if self.meter.cpu else 0
        seconds = self.meter.now() - start - watching
        tables = [np.genfromtxt(io.BytesIO(c.answer), delimiter=",", names=True) for c in chains]
        draws = {name: np.array([t[name] for t in tables]) for name in tables[0].dtype.names or ()}
        return Measured(draws, seconds, sum(chain.peak_bytes for chain in chains))

    def _chain(self, model: int, seed: int) -> Measured[bytes]:
        warmup = round(_BURN_IN * self.iterations)
        script = ["jags_ipm_chain.R"] if model == IPM else ["jags_chain.R", str(model)]
        numbers = map(str, (warmup, self.iterations - warmup, seed))
        return self.meter.command(["Rscript", f"benchmarks/{script[0]}", *script[1:], *numbers])


def lowest_ess(draws: Draws) -> float:
    return min(float(array_stats.ess(chains, method="bulk")) for chains in draws.values())


def same_posterior(ours: Draws, theirs: Draws) -> Check:
    """Compare each parameter's mean, in Monte Carlo standard errors of the difference."""
    errors = max(
        abs(ours[name].mean() - theirs[name].mean())
        / np.hypot(array_stats.mcse(ours[name]), array_stats.mcse(theirs[name]))
        for name in {*ours, *theirs}
    )
    return Check(bool(errors <= _SAME_MEAN), f"means within {errors:.1f} Monte Carlo errors")


def rows(meter: Meter, jags: Jags) -> Iterator[Row]:
    engine = resolve_engine(Project.current().engine)
    for model, faster in FASTER.items():
        if engine.name == "cmdstan":
            our_work(model, engine)()  # compiles the program, which a user waits for only once
        ours = meter.call(our_work, model, engine, repeat=False)
        work = f"Lowest bulk ESS a second, {'the IPM' if model == IPM else f'model {model}'}"
        row = Row(work, f"{_rate(ours)} with {engine}", "", target=f"{faster}× more")
        try:
            theirs = jags.run(model)
        except NoResultError as reason:
            yield replace(row, peer=f"{jags}: {reason}")
            continue
        ratio = lowest_ess(ours.answer) / lowest_ess(theirs.answer) * theirs.seconds / ours.seconds
        yield replace(
            row,
            peer=f"{_rate(theirs)} with {jags}",
            ratio=f"{figure(ratio)}× more",
            met=ratio >= faster,
            check=same_posterior(ours.answer, theirs.answer),
        )


def _rate(run: Measured[Draws]) -> str:
    ess = lowest_ess(run.answer)
    return f"{figure(ess / run.seconds)} ({ess:,.0f} in {duration(run.seconds)})"
