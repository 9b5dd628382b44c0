"""The benchmarks' peers solve our problems, and their checks and limits work. Nothing is timed."""

import sys
from dataclasses import replace
from functools import partial

import numpy as np
import psutil
import pytest
from quantecon_peer import needs_quantecon

from benchmarks import mallards, sampler, solver
from benchmarks.measure import Meter, NoResultError
from benchmarks.peers import PEERS, Peer, textbook_form
from benchmarks.problems import YEARS, published_problem, regridded, with_more_actions
from benchmarks.table import Check, Row, markdown
from pinkfoot.strategy.harvest import solve_strategy
from pinkfoot.strategy.problem import GridProblem


@pytest.fixture(scope="module", params=YEARS)
def coarse(request):
    """A published problem on fewer points, with the peers' setting for it."""
    problem = regridded(published_problem(request.param), 0.15)
    # On so coarse a grid, rounding alone would otherwise lead to extinction.
    problem = replace(problem, grid=replace(problem.grid, keep_alive=True))
    return solve_strategy(problem), solver.SWEEPS[request.param]


def test_the_peers_matrix_gives_our_expectation(coarse):
    problem = coarse[0].problem
    ours = GridProblem(problem)
    values = np.random.default_rng(1).random(ours.rewards.shape[:2])
    values[:, 0] = values[:, 1]  # for the peers, extinction leads to the smallest living state
    expected = ours.expect(ours.shock_probabilities @ values).ravel()
    theirs = textbook_form(problem).transitions @ values.ravel()
    np.testing.assert_allclose(theirs, expected, rtol=1e-12)


@pytest.mark.parametrize(
    "peer",
    [pytest.param(p, marks=needs_quantecon if p.package == "quantecon" else ()) for p in PEERS],
    ids=lambda peer: peer.name,
)
@pytest.mark.slow
def test_a_peer_finds_our_strategy(coarse, peer):
    pytest.importorskip(peer.package, reason=f"{peer.name} comes with the bench extra")
    ours, sweeps = coarse
    check = solver.same_strategy(ours, peer.policy(ours.problem, sweeps))
    assert check.passed, check.evidence


def test_a_strategy_one_step_too_cautious_is_not_the_same(coarse):
    ours, _ = coarse
    assert not solver.same_strategy(ours, np.maximum(ours.policy - 1, 0)).passed


@needs_quantecon
@pytest.mark.parametrize("build", [mallards.all_shocks_at_once, mallards.factored_by_hand])
@pytest.mark.slow
def test_discrete_dp_finds_our_mallard_strategy(build):
    actions, values = mallards.ours()
    assert mallards.same_answer((actions, values), theirs := mallards.theirs(build)).passed
    assert not mallards.same_answer((actions, values * 1.000001), theirs).passed


def test_a_posterior_is_the_same_only_within_monte_carlo_error():
    ours, theirs = np.random.default_rng(1).normal(size=(2, 2, 2000))
    assert sampler.same_posterior({"survival": ours}, {"survival": theirs}).passed
    assert not sampler.same_posterior({"survival": ours}, {"survival": theirs + 0.2}).passed


def test_the_larger_problems_are_ten_times_as_large_over_the_same_range():
    problem = published_problem(2016)
    finer, actions = regridded(problem, 10).grid, with_more_actions(problem, 10).actions
    assert finer.size == pytest.approx(10 * problem.grid.size, rel=0.01)
    assert [axis[-1] for axis in finer.axes] == [axis[-1] for axis in problem.grid.axes]
    assert (len(actions), actions[-1]) == (10 * len(problem.actions), problem.actions[-1])


def test_an_absent_peer_is_reported_and_meets_no_target(monkeypatch):
    monkeypatch.setattr(solver, "PEERS", [Peer("Nothing", "no_such_package", PEERS[0].solve)])
    monkeypatch.setattr(solver, "YEARS", [2019])
    (row,) = solver.rows(Meter())
    assert row.peer == "Nothing is not installed"
    assert "| not measured |" in markdown([row])


def test_a_different_answer_meets_no_target():
    row = Row("work", "1 s", "99 s", met=True, check=Check(False, "far apart"))
    assert markdown([row]).endswith("| **no** | **no**: far apart |")


def test_memory_is_what_the_work_adds_to_its_process():
    ones = Meter().call(partial, np.ones, 5_000_000, repeat=False)
    assert ones.peak_bytes == pytest.approx(ones.answer.nbytes, rel=0.2)


@pytest.mark.parametrize(
    ("meter", "program", "reason"),
    [
        (Meter(limit_seconds=0.2), "import time; time.sleep(60)", "stopped at 0.2 s"),
        (Meter(limit_bytes=1e8), "import time; x = b'x' * 2 * 10**8; time.sleep(60)", "0.1 GB"),
        (Meter(), "raise SystemExit('no licence')", "failed with code 1: no licence"),
    ],
)
def test_a_program_that_passes_a_limit_or_fails_gives_no_result(meter, program, reason):
    before = set(psutil.Process().children())
    with pytest.raises(NoResultError, match=reason):
        meter.command([sys.executable, "-c", program])
    assert set(psutil.Process().children()) <= before
