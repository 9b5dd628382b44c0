"""Choosing an engine, awkward folders, and every program on a real CmdStan where there is one."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pinkfoot
from pinkfoot.assessment.fitted_model import ipm_fit_for
from pinkfoot.assessment.fitting.estimates import fit
from pinkfoot.assessment.fitting.ipm import short_fit_task
from pinkfoot.assessment.records import load_inputs
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.core.project import bundled
from pinkfoot.estimation.sub_models import beta_binomial
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.sampling.engines import resolve_engine
from pinkfoot.sampling.sampler import sample

needs_cmdstan = pytest.mark.skipif(
    not (os.environ.get("CMDSTAN") or any(Path.home().glob(".cmdstan/cmdstan-*"))),
    reason="no CmdStan was found at CMDSTAN or in ~/.cmdstan",
)
REVIEW = bundled("data", "review-2013.csv")


@pytest.fixture
def no_choice(monkeypatch):
    monkeypatch.delenv("PINKFOOT_ENGINE")


@pytest.fixture
def mock_cmdstan(monkeypatch, tmp_path):
    """Return a function that installs a mock of this version, whose programs are this script."""
    monkeypatch.setenv("PINKFOOT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("CMDSTAN", str(tmp_path))
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "stanc").touch()

    def install(version, script=""):
        def compile_stan_file(source):
            source.write_text(f"#!/bin/sh\n{script}\n")
            source.chmod(0o755)
            return source

        (tmp_path / "makefile").write_text(f"CMDSTAN_VERSION := {version}\n")
        monkeypatch.setattr("cmdstanpy.compile_stan_file", compile_stan_file)

    if os.name == "nt":
        pytest.skip("the mock's programs are shell scripts")
    return install


WORKING = r"printf 'stan_version_%s = %s\n' major 2 minor 39 patch 0"


def test_the_default_is_stanli_even_beside_a_working_cmdstan(mock_cmdstan, no_choice, tmp_path):
    mock_cmdstan("2.39.0", WORKING)
    assert load_inputs(2016).engine.name == "stanli"
    assert not list(tmp_path.rglob("beta_binomial-*"))
    assert str(load_inputs(2016, engine="cmdstan").engine) == "CmdStan 2.39.0"


def test_the_environment_can_choose_cmdstan(mock_cmdstan, monkeypatch):
    mock_cmdstan("2.39.0", WORKING)
    monkeypatch.setenv("PINKFOOT_ENGINE", "cmdstan")
    assert load_inputs(2016).engine.name == "cmdstan"


@pytest.mark.parametrize(
    ("library", "version", "need"),
    [("1.3.0", "2.26", "pinkfoot needs 2.32"), ("2.0.0", "2.36", "cmdstanpy 2.0.0 needs 2.37")],
)
def test_an_old_cmdstan_is_named_before_anything_is_compiled(
    mock_cmdstan, monkeypatch, library, version, need
):
    mock_cmdstan(f"{version}.1")
    monkeypatch.setattr("importlib.metadata.version", lambda _: library)
    monkeypatch.setattr("cmdstanpy.compile_stan_file", lambda _: pytest.fail("it compiled"))
    with pytest.raises(InputError, match=f"version {version}, and {need} or later"):
        resolve_engine("cmdstan")


@pytest.mark.parametrize("damage", ["#!/bin/sh\nexit 127\n", "", "\x7fELF cut short"])
def test_a_program_that_no_longer_starts_is_rebuilt_or_refused(mock_cmdstan, tmp_path, damage):
    mock_cmdstan("2.39.0", WORKING)
    assert str(resolve_engine("cmdstan")) == "CmdStan 2.39.0"
    (program,) = (tmp_path / "cache").rglob("beta_binomial-*")
    program.write_text(damage)
    assert str(resolve_engine("cmdstan")) == "CmdStan 2.39.0"
    program.write_text(damage)
    mock_cmdstan("2.39.0", "exit 127")
    with pytest.raises(InputError, match="the program does not start"):
        resolve_engine("cmdstan")


def test_a_broken_cmdstan_matters_only_if_it_is_asked_for(no_choice, monkeypatch, tmp_path, cli):
    monkeypatch.setenv("CMDSTAN", str(tmp_path))
    unasked = cli("fit", "reproduction", "--json")
    assert json.loads(unasked.stdout)["engine"]["name"] == "stanli"
    assert "CmdStan" not in unasked.stderr
    asked_for = cli("fit", "reproduction", "--engine", "cmdstan")
    assert (asked_for.exit_code, asked_for.stdout) == (1, "")
    assert "CmdStan is not usable" in asked_for.stderr


def test_an_unknown_engine_is_named(monkeypatch):
    monkeypatch.setenv("PINKFOOT_ENGINE", "jags")
    with pytest.raises(InputError, match="PINKFOOT_ENGINE, must be cmdstan or stanli"):
        fit("reproduction")
    assert load_inputs(2016, engine="stanli").engine.name == "stanli"


@pytest.mark.parametrize(
    "engine", ["stanli", pytest.param("cmdstan", marks=[pytest.mark.slow, needs_cmdstan])]
)
def test_a_read_only_install_in_awkward_folders_gives_the_same_fit(engine, tmp_path):
    home = tmp_path / "Kortnæbbet gås"
    install, scratch = home / "på disk", home / "små filer"
    shutil.copytree(Path(pinkfoot.__file__).parent, install / "src" / "pinkfoot")
    for folder in ("stan", "data"):
        shutil.copytree(bundled(folder), install / folder)
    scratch.mkdir()
    before = sorted(install.rglob("*"))
    places = {"PYTHONPATH": install / "src", "PINKFOOT_CACHE": home / "gemt på", "TMPDIR": scratch}
    try:
        for path in (*before, install):
            path.chmod(0o555)
        done = subprocess.run(
            [
                sys.executable,
                "-B",
                "-m",
                "pinkfoot",
                "fit",
                "reproduction",
                "--json",
                "--engine",
                engine,
            ],
            env=os.environ | {name: str(path) for name, path in places.items()},
            cwd=install,
            capture_output=True,
        )
        # An administrator can write anywhere, so also see that nothing was.
        assert sorted(install.rglob("*")) == before
    finally:
        for path in (*before, install):
            path.chmod(0o755)
    assert done.returncode == 0, done.stderr
    there = json.loads(done.stdout)["models"]["young_density"]["parameters"]["adults"]
    here = fit("reproduction", engine=engine).models["young_density"].parameters["adults"]
    assert there["mean"] == here.mean


@pytest.mark.slow
@needs_cmdstan
def test_cmdstan_repeats_its_draws():
    engine = resolve_engine("cmdstan")
    data = beta_binomial.thaw_days_in_may(read_monitoring(REVIEW))
    first, again = (beta_binomial.posterior(data, engine, 5) for _ in range(2))
    assert np.array_equal(first.draws["precision"], again.draws["precision"])
    assert first.versions["cmdstan"] == engine.version


@pytest.mark.slow
@needs_cmdstan
@pytest.mark.parametrize(
    ("kind", "data"), [("reproduction", REVIEW), ("state-space", REVIEW), ("ipm", None)]
)
def test_the_engines_agree_on_every_program(kind, data):
    compiled, embedded = (fit(kind, data=data, engine=name) for name in ("cmdstan", "stanli"))
    assert compiled.engine.name == "cmdstan"
    assert compiled.models.keys() == embedded.models.keys()
    for name, model in compiled.models.items():
        for parameter, one in model.parameters.items():
            other = embedded.models[name].parameters[parameter]
            assert abs(one.mean - other.mean) <= 4 * np.hypot(one.mcse, other.mcse), parameter


@pytest.mark.slow
@needs_cmdstan
def test_cmdstan_makes_a_short_fit_from_the_pilots_start():
    inputs = load_inputs(2019, engine="cmdstan")
    full = ipm_fit_for(inputs)
    short = short_fit_task(inputs, full).result()
    assert short.engine.name == "cmdstan" and short.diagnostics.draws < full.diagnostics.draws
    for name, one in short.parameters.items():
        other = full.parameters[name]
        assert abs(one.mean - other.mean) <= 4 * np.hypot(one.mcse, other.mcse), name


@pytest.mark.slow
@needs_cmdstan
def test_cmdstan_says_why_it_could_not_sample():
    data = {"n_years": 1, "n_covariates": 1, "trials": [9], "successes": [-1], "covariates": [[0]]}
    with pytest.raises(ConvergenceError, match=r"successes\[1\] is -1"):
        sample("beta_binomial", data, None, resolve_engine("cmdstan"), 1, summarise=["intercept"])
