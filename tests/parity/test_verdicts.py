"""The strict count: what it leaves out, and that all it keeps can fail."""

from dataclasses import replace

import numpy as np
import pytest
from ledger_mutations import MUTATIONS
from scipy import stats

from pinkfoot.core.cache import cached
from pinkfoot.parity.ledger import KINDS, SUBSTANTIVE
from pinkfoot.parity.paper_strategies import column_errors, whole_table
from pinkfoot.parity.verdicts import FAULTS, category, headline, judge


@pytest.fixture(scope="module")
def claims(sources):
    return {f"{s.name}/{key}": claim for s in sources for key, claim in s.claims.items()}


@pytest.fixture(scope="module")
def substantive(checked):
    return [figure for figure in checked.figures if figure.kind in SUBSTANTIVE]


@pytest.fixture(scope="module")
def red(sources, data):
    """For each fault, the ids that it turns red."""
    found = {}
    for fault, mutation in MUTATIONS.items():
        with pytest.MonkeyPatch.context() as patch:
            values = mutation(data, patch)
        found[fault] = {f.id for f in judge(sources, values) if f.fault and f.id in values}
    return found


def test_every_result_has_a_kind_that_fits_what_it_starts_from(checked):
    assert {figure.kind for figure in checked.figures} == set(KINDS)
    for figure in checked.figures:
        assert (figure.kind == "repeat") == bool(figure.same_as), figure.id
        assert not (figure.kind == "from-data" and figure.rests_on), figure.id


@pytest.mark.parametrize(
    ("key", "kind"),
    [
        ("2014-paper/table-4/M0/M1", "derived"),
        ("2014-paper/table-3/M0/worst", "derived"),
        ("2019-summary/quota/norway", "derived"),
        ("2013-review/mortality/1995/deaths", "arithmetic"),
        ("2019-summary/quota/total", "from-published"),
        ("2013-review/survival/alpha", "from-data"),
        ("2016-summary/prediction-error/years", "input"),
        ("2016-summary/capacity-range/models", "input"),
    ],
)
def test_the_rule_gives_these_kinds(figures, key, kind):
    assert figures[key].kind == kind


def test_the_headline_counts_nothing_twice_and_no_arithmetic(checked, substantive):
    strict = checked.headline["all"]
    errata = [figure for figure in substantive if figure.verdict == "erratum"]
    counted = strict.from_data + strict.from_published + strict.differs + strict.unavailable
    assert counted + strict.weak + len(errata) == len(substantive) + len(checked.whole_tables)
    padding = [replace(f, kind=kind) for kind in KINDS[2:] for f in substantive]
    assert headline([*checked.figures, *padding], checked.whole_tables.keys()) == strict


def test_twelve_upper_limits_are_one_slip(checked):
    limits = [f for f in checked.figures if "/posterior/" in f.id and f.verdict == "erratum"]
    assert (len(limits), headline(limits).slips) == (12, 1)


def test_no_counted_number_would_pass_at_zero(sources, checked):
    at_zero = judge(sources, dict.fromkeys((figure.id for figure in checked.figures), 0.0))
    passing = {figure.id for figure in at_zero if figure.verdict == "reproduced"}
    assert "2014-paper/information/reproduction" in passing
    assert not passing & {f.id for f in checked.figures if category(f) in SUBSTANTIVE}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_exactly_the_claims_that_say_so(fault, red, claims, substantive):
    failing = {figure.claim for figure in substantive if figure.id in red[fault]}
    assert failing == {key for key, claim in claims.items() if fault in claim.fails_if}


@pytest.mark.slow
def test_every_counted_claim_fails_in_a_counted_number(red, substantive):
    counted = [figure for figure in substantive if category(figure) in SUBSTANTIVE]
    ever_red = set().union(*red.values())
    assert {f.claim for f in counted if f.id in ever_red} == {f.claim for f in counted}


@pytest.mark.slow
def test_a_number_that_passes_with_the_wrong_strategy_is_weak(red, claims, substantive):
    for figure in substantive:
        claim = claims[figure.claim]
        if figure.verdict == "reproduced" and "strategy" in claim.fails_if and not claim.weak:
            passes = figure.id not in red["strategy"]
            assert figure.weak if passes else "wrong strategy" not in figure.weak, figure.id
    cells = [figure.id for figure in substantive if figure.claim == "2014-paper/table-3"]
    assert len(set(cells) - red["strategy"]) > len(cells) / 2


def test_table_3_fails_as_a_whole_but_far_less_than_with_the_wrong_strategy(checked):
    found = checked.whole_tables["2014-paper/table-3"]
    assert found.limit < found.chi_square < found.wrong_strategy / 10


def test_the_whole_table_test_accepts_simulated_tables_with_the_error_it_assumes(figures):
    errors, random = cached(column_errors), np.random.default_rng(1)
    rows, found = [*(f"M{n}" for n in range(9)), "equal"], []
    for _ in range(20):
        simulated = {}
        for model, covariance in enumerate(errors):
            keys = [f"2014-paper/table-3/{row}/M{model}" for row in rows]
            cells = random.multivariate_normal([figures[k].computed for k in keys], covariance)
            simulated |= dict(zip(keys, cells, strict=True))
        found.append(whole_table(simulated, errors).chi_square)
    assert stats.kstest(found, stats.chi2(90).cdf).pvalue > 0.01
