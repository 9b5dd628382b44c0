"""From a model to its optimal policy, transitions included: we, DiscreteDP and mdpsolver."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec

from benchmarks.measure import Measured, Meter, NoResultError
from benchmarks.peers import PEERS, Peer
from benchmarks.problems import YEARS, published_problem, regridded
from benchmarks.table import Check, Row, cost, figure
from pinkfoot.core.arrays import Integers
from pinkfoot.strategy.harvest import HarvestStrategy, long_run, performance_table, solve_strategy
from pinkfoot.strategy.problem import HarvestProblem

# Times as fast, and as small. The 2014 problem has none: most of it is work that both sides do.
TARGETS = {2016: (30, 10), 2019: (30, 10)}
PEER_SECONDS = 90
# The peers' quickest number of evaluation sweeps for each problem.
SWEEPS = {2014: 5, 2016: 20, 2019: 30}
# The peers stop early and break near-ties their own way, so a few actions may differ harmlessly.
_SAME_YEARS, _SAME_REWARD = 0.99, 1e-5


def our_work(problem: HarvestProblem) -> Callable[[], HarvestStrategy]:
    return partial(solve_strategy, problem)


def peer_work(peer: Peer, problem: HarvestProblem, sweeps: int) -> Callable[[], Integers]:
    # A small problem first, so that importing and compiling are not held against the peer.
    peer.policy(regridded(problem, 0.05), sweeps)
    return partial(peer.policy, problem, sweeps)


def same_strategy(ours: HarvestStrategy, policy: Integers) -> Check:
    """Compare the actions in the states that are visited, and what following them earns."""
    problem = ours.problem
    alike = long_run(problem, ours.policy).mean(1.0 * (policy == ours.policy))
    both = {"ours": ours, "theirs": replace(ours, policy=policy)}
    our_reward, their_reward = performance_table(both, {"model": problem}).values[:, 0]
    gap = abs(their_reward / our_reward - 1)
    return Check(
        bool(alike >= _SAME_YEARS and gap <= _SAME_REWARD),
        f"same action in {alike:.2%} of years, reward differs by {gap:.0e}",
    )


def rows(meter: Meter) -> Iterator[Row]:
    for year in YEARS:
        problem = published_problem(year)
        ours = meter.call(our_work, problem)
        finished, notes = [], []
        for peer in PEERS:
            try:
                finished.append(theirs := _peer_run(meter, peer, problem, SWEEPS[year]))
                notes.append(f"{peer.name} {cost(theirs.seconds, theirs.peak_bytes)}")
            except NoResultError as reason:
                notes.append(f"{peer.name} {reason}")
        target = TARGETS.get(year)
        row = Row(
            f"Optimal policy, {year}",
            cost(ours.seconds, ours.peak_bytes),
            "; ".join(notes),
            target=f"{target[0]}× faster, 1/{target[1]} of the memory" if target else "",
        )
        yield _compared(row, ours, finished, target) if finished else row


def _peer_run(meter: Meter, peer: Peer, problem: HarvestProblem, sweeps: int) -> Measured[Integers]:
    if find_spec(peer.package) is None:
        raise NoResultError("is not installed")
    limit = meter.limit_seconds if meter.cpu else PEER_SECONDS
    return replace(meter, limit_seconds=limit).call(peer_work, peer, problem, sweeps)


def _compared(
    row: Row,
    ours: Measured[HarvestStrategy],
    peers: list[Measured[Integers]],
    target: tuple[int, int] | None,
) -> Row:
    """Hold us to the faster peer, and every peer to our answer."""
    peers = sorted(peers, key=lambda peer: peer.seconds)
    faster, smaller = peers[0].seconds / ours.seconds, peers[0].peak_bytes / ours.peak_bytes
    checks = [same_strategy(ours.answer, peer.answer) for peer in peers]
    return replace(
        row,
        ratio=f"{figure(faster)}× faster, 1/{figure(smaller)} of the memory",
        met=target and faster >= target[0] and smaller >= target[1],
        check=min(checks, key=lambda check: check.passed),
    )
