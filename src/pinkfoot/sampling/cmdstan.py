"""Run a Stan program with an installed CmdStan, through cmdstanpy."""

import logging
import os
import shutil
import tempfile
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

import cmdstanpy
import numpy as np
from filelock import FileLock

from pinkfoot.core import progress, workers
from pinkfoot.core.cache import cache_folder, writable_folder
from pinkfoot.core.errors import EngineError, PinkfootError
from pinkfoot.core.files import atomic_write
from pinkfoot.core.serialisation import digest
from pinkfoot.sampling.chains import CHAINS, Chains, Run
from pinkfoot.sampling.programs import Program, gist

OLDEST = (2, 32)  # the oldest that the programs have been run on
OLDEST_FOR_CMDSTANPY_2 = (2, 37)
_SUFFIX = ".exe" if os.name == "nt" else ""
_log = logging.getLogger(__name__)
# With a handler in place, cmdstanpy adds none of its own, and its chatter goes nowhere.
logging.getLogger("cmdstanpy").addHandler(logging.NullHandler())


def compiled(program: Program) -> tuple[cmdstanpy.CmdStanModel, str]:
    """Return a program's executable and its version of Stan. One that will not start is rebuilt."""
    name = f"{program.name}-{digest([program.source, _installation()])[:16]}{_SUFFIX}"
    if found := _started(cache_folder() / "cmdstan" / name):
        return found
    try:
        executable = writable_folder("cmdstan") / name
        # One lock for all programs: make also builds files that they share.
        with FileLock(executable.parent / "compile.lock"):
            if not (found := _started(executable)):
                _compile(program, executable)
    except (OSError, RuntimeError, ValueError) as error:
        _log.debug("%s", error)
        raise PinkfootError(f"CmdStan could not build {program.file} ({gist(error)})") from error
    if found := found or _started(executable):
        return found
    raise PinkfootError(f"CmdStan built {program.file}, but the program does not start")


def _started(executable: Path) -> tuple[cmdstanpy.CmdStanModel, str] | None:
    try:
        model = cmdstanpy.CmdStanModel(exe_file=executable)
        built = model.exe_info()
        return model, ".".join(built[f"stan_version_{p}"] for p in ("major", "minor", "patch"))
    except (KeyError, OSError, ValueError):
        return None
    except RuntimeError as error:  # cmdstanpy's refusal of a version that could not be read before
        raise PinkfootError(gist(error).rstrip(".")) from error


def _installation() -> tuple[str, object]:
    try:
        path, version = cmdstanpy.cmdstan_path(), cmdstanpy.cmdstan_version()
    except (OSError, ValueError):
        raise PinkfootError("no installation was found at CMDSTAN or in ~/.cmdstan") from None
    # cmdstanpy itself objects only after minutes of compiling.
    library = metadata.version("cmdstanpy")
    oldest, needed_by = OLDEST, "pinkfoot"
    if int(library.split(".")[0]) >= 2:
        oldest, needed_by = OLDEST_FOR_CMDSTANPY_2, f"cmdstanpy {library}"
    if version and version < oldest:
        have, need = (".".join(map(str, each)) for each in (version, oldest))
        raise PinkfootError(f"it is version {have}, and {needed_by} needs {need} or later")
    return path, version


def _compile(program: Program, executable: Path) -> None:
    doing = progress.step(
        f"Compiling {Path(program.file).name} with CmdStan, which is needed only once"
    )
    # make cannot take a space in a path, nor some compilers an å, so build away from the cache.
    with doing, tempfile.TemporaryDirectory(dir=_plain_folder()) as scratch:
        copy = Path(scratch) / f"{program.name}.stan"
        copy.write_text(program.source, encoding="utf-8")
        with atomic_write(executable) as draft:
            shutil.copy(cmdstanpy.compile_stan_file(copy), draft)


def _plain_folder() -> str:
    """Return a writable folder whose path make can read."""
    folders = (tempfile.gettempdir(), str(writable_folder("cmdstan")), cmdstanpy.cmdstan_path())
    plain = (f for f in folders if f.isascii() and " " not in f and os.access(f, os.W_OK))
    return next(plain, folders[0])


def run_chains(run: Run, names: Iterable[str]) -> Chains:
    """Return the draws of the variables in `names`."""
    model, _ = compiled(run.program)
    with tempfile.TemporaryDirectory() as scratch, progress.sampling(CHAINS) as is_watched:
        try:
            fit = model.sample(
                data=run.data,
                chains=CHAINS,
                seed=run.seed,
                inits=list(run.inits) or None,
                iter_warmup=run.tuning.warmup,
                iter_sampling=run.tuning.draws,
                adapt_delta=run.tuning.acceptance,
                max_treedepth=run.tuning.max_depth,
                metric="dense_e" if run.tuning.dense else "diag_e",
                inv_metric=run.inverse_metric,
                sig_figs=12,
                output_dir=scratch,
                parallel_chains=workers.threads(),
                show_progress=False,
                show_console=is_watched,
            )
        except (RuntimeError, ValueError) as error:
            raise EngineError(gist(error)) from error
        variables, sampler = fit.stan_variables(), fit.method_variables()
    found = {name: variables[name] for name in names if name in variables and variables[name].size}
    draws = {name: np.reshape(each, (CHAINS, -1, *each.shape[1:])) for name, each in found.items()}
    return Chains(draws, sampler["lp__"].T, divergences=int(sampler["divergent__"].sum()))
