"""The sampler's promises, on the smallest program: diagnostics, second tries and seeds."""

from dataclasses import replace

import numpy as np
import pytest
from arviz_stats.base.array import array_stats
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from pinkfoot.core.errors import ConvergenceError
from pinkfoot.parity.r_comparison import estimate
from pinkfoot.sampling import embedded
from pinkfoot.sampling.chains import Tuning
from pinkfoot.sampling.engines import resolve_engine
from pinkfoot.sampling.posterior import (
    LENIENT,
    STRICT,
    Diagnostics,
    diagnose,
    summarise,
)
from pinkfoot.sampling.sampler import sample

DATA = {
    "n_years": 8,
    "n_covariates": 0,
    "trials": [1000] * 8,
    "successes": [90, 210, 140, 60, 180, 120, 250, 100],
    "covariates": np.zeros((8, 0)),
}


def fit(seed=1, data=DATA, **tuning):
    names, engine = ["intercept", "precision"], resolve_engine("stanli")
    tuning = Tuning(**{"acceptance": 0.9, **tuning})
    return sample(
        "beta_binomial", data, None, engine, seed, summarise=names, keep=names, tuning=tuning
    )


@pytest.fixture
def spoil(monkeypatch):
    """Have the engine's first runs spoilt by the given functions. Returns every run's tuning."""
    real, tunings = embedded.run_chains, []

    def arrange(*changes):
        def run_chains(run, names):
            tunings.append(run.tuning)
            chains = real(run, names)
            return changes[len(tunings) - 1](chains) if len(tunings) <= len(changes) else chains

        monkeypatch.setattr(embedded, "run_chains", run_chains)
        return tunings

    return arrange


def diverge(chains):
    return replace(chains, divergences=1)


def strand_a_chain(chains):
    stranded = chains.draws["intercept"] + np.array([[0], [0], [0], [1]])
    return replace(chains, draws={**chains.draws, "intercept": stranded})


def test_a_fit_records_its_engine_seed_versions_and_diagnostics():
    result = fit(seed=7)
    assert (result.engine.name, result.seed) == ("stanli", 7)
    assert result.versions["stanli"] == result.engine.version
    assert "arviz-stats" in result.versions
    run, intercept = result.diagnostics, result.summaries["intercept"]
    assert intercept.rhat <= run.rhat <= 1.01
    assert 400 <= run.ess_bulk <= intercept.ess_bulk
    assert 400 <= run.ess_tail <= intercept.ess_tail
    assert (run.divergences, run.draws) == (0, len(result.draws["intercept"]))


def test_one_seed_gives_the_same_draws_and_another_seed_others():
    first, again, other = (fit(seed).draws["intercept"] for seed in (3, 3, 4))
    assert np.array_equal(first, again)
    assert not np.isin(first, other).any()


def test_too_short_a_run_is_repeated_for_longer():
    run = fit(draws=150).diagnostics
    assert run.attempts > 1
    assert run.draws == 4 * 150 * 2 ** (run.attempts - 1)
    assert not run.faults()


def test_a_run_that_stays_too_short_is_an_error():
    with pytest.raises(ConvergenceError, match=r"all 3 attempts.*bulk ESS is \d+, under 400"):
        fit(draws=10)


def test_one_divergence_brings_smaller_steps(spoil):
    tunings = spoil(diverge)
    run = fit().diagnostics
    assert (run.attempts, run.divergences) == (2, 0)
    assert [tuning.acceptance for tuning in tunings] == pytest.approx([0.9, 0.98])


@pytest.mark.parametrize(("change", "fault"), [(diverge, "diverged"), (strand_a_chain, "R-hat is")])
def test_a_fault_that_persists_is_an_error(spoil, change, fault):
    spoil(change, change, change)
    with pytest.raises(ConvergenceError, match=fault):
        fit(draws=500)


def test_chains_that_stay_apart_are_given_up_early(spoil):
    def scatter(chains):
        apart = chains.draws["intercept"] + np.arange(4)[:, None] * 10
        return replace(chains, draws={**chains.draws, "intercept": apart})

    tunings = spoil(scatter, strand_a_chain, strand_a_chain)
    for attempts in (1, 3):
        with pytest.raises(ConvergenceError, match="the chains stay apart"):
            fit(draws=500, max_depth=7)
        assert len(tunings) == attempts
    assert [tuning.max_depth for tuning in tunings] == [7, 7, 10]


def test_data_that_the_program_rejects_are_an_error():
    with pytest.raises(ConvergenceError, match="could not be sampled"):
        fit(data=DATA | {"trials": [-1] * 8})


@pytest.mark.parametrize(("gate", "rhat", "ess"), [(STRICT, 1.01, 400), (LENIENT, 1.05, 100)])
def test_each_limit_holds_exactly(gate, rhat, ess):
    borderline = Diagnostics(rhat, ess, ess, divergences=0, draws=4000, attempts=1)
    assert not borderline.faults(gate)
    for fault in (
        {"rhat": rhat + 0.0001},
        {"rhat": np.nan},
        {"ess_bulk": ess - 1},
        {"ess_tail": ess - 1},
        {"divergences": 1},
    ):
        assert len(replace(borderline, **fault).faults(gate)) == 1, fault


def test_the_monte_carlo_error_is_that_of_theory_for_correlated_draws():
    draws = lfilter([0.6], [1, -0.8], np.random.default_rng(1).standard_normal(40_000))
    effective = draws.size * (1 - 0.8) / (1 + 0.8)
    summary = summarise(draws)
    assert summary.ess_bulk == pytest.approx(effective, rel=0.15)
    assert summary.mcse == pytest.approx(effective**-0.5, rel=0.1)


def test_draws_that_alternate_do_not_flatter_the_error_of_a_spread():
    draws = lfilter([0.6], [1, 0.8], np.random.default_rng(1).standard_normal(40_000))
    effective = draws.size * (1 - 0.8**2) / (1 + 0.8**2)
    assert estimate(draws, "sd") == pytest.approx((1, (2 * effective) ** -0.5), rel=0.1)


@given(
    seed=st.integers(0, 1000),
    length=st.sampled_from([10, 41, 250, 1000]),
    memory=st.floats(-0.9, 0.99),
    apart=st.sampled_from([0, 0.3, 5]),
    decimals=st.sampled_from([1, 12]),
)
def test_the_diagnostics_are_those_of_arviz(seed, length, memory, apart, decimals):
    """On SIMULATED chains: skewed, correlated, perhaps stranded, and perhaps with many ties."""
    noise = np.random.default_rng(seed).standard_normal((4, length))
    chains = np.exp(lfilter([0.3], [1, -memory], noise)).round(decimals)
    chains[0] += apart
    ours = summarise(chains.ravel())
    theirs = (
        array_stats.mcse(chains),
        array_stats.rhat(chains),
        array_stats.ess(chains, method="bulk"),
        array_stats.ess(chains, method="tail", prob=(0.05, 0.95)),
    )
    found = (ours.mcse, ours.rhat, ours.ess_bulk, ours.ess_tail)
    assert found == pytest.approx(np.array(theirs), rel=1e-9)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_draw_that_is_no_number_fails_the_diagnostics(bad):
    draws = np.append(np.random.default_rng(1).standard_normal(3999), bad)
    assert diagnose([summarise(draws)], 0, 4000, 1).faults()
