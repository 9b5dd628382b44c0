"""The ledger itself: a case for each table or claim of the four sources."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from ledger_allowances import derive

from pinkfoot.parity.audit import regression
from pinkfoot.parity.computations import QUICK, compute
from pinkfoot.parity.ledger import VERDICTS, read_ledger
from pinkfoot.parity.verdicts import category, headline

CLAIMS = [f"{source.name}/{claim}" for source in read_ledger() for claim in source.claims]


@pytest.mark.parametrize("claim", CLAIMS)
def test_each_number_has_its_recorded_verdict(claim, figures):
    found = [figure for key, figure in figures.items() if key.startswith(f"{claim}/")]
    assert found
    assert [regression(figure) for figure in found if figure.fault] == []


def test_each_number_has_a_computation_or_a_reason_for_none(figures):
    assert [key for key, f in figures.items() if f.computed is None and not f.explanation] == []


def test_each_verdict_means_what_it_says(checked):
    for figure in checked.figures:
        if figure.verdict == "unavailable":
            assert figure.computed is None and figure.explanation.startswith("Needs"), figure.id
            continue
        within = abs(figure.computed - figure.published) <= figure.tolerance
        assert within == (figure.verdict == "reproduced"), figure.id
        assert within or figure.explanation, figure.id


def test_the_results_that_differ_are_the_known_ones(checked):
    """These are counted, not a share, so that no number of easy successes can hide a new one."""
    differing = Counter(
        f.claim for f in checked.figures if f.verdict == "differs" and not f.same_as
    )
    assert differing == {
        "2013-review/needed": 2,
        "2013-review/pulse": 2,
        "2013-review/settles": 1,
        "2013-review/table-2": 8,
        "2013-review/temperature-sum": 1,
        "2014-paper/shapes": 1,
        "2014-paper/survival": 1,
        "2014-paper/table-1": 1,
        "2014-paper/table-4": 3,
        "2016-summary/appendix-b": 1,
        "2016-summary/growth": 1,
        "2016-summary/long-run": 2,
        "2016-summary/periods": 1,
        "2016-summary/prediction-error": 1,
        "2016-summary/status": 1,
        "2016-summary/weights": 3,
    }


def test_padding_the_ledger_adds_no_success_to_the_headline(checked):
    real = next(figure for figure in checked.figures if category(figure) == "from-data")
    padding = [replace(real, kind=kind) for kind in ("repeat", "arithmetic", "derived")]
    padding.append(replace(real, weak="It would pass at zero."))
    before = headline(checked.figures)
    assert headline([*checked.figures, *padding]) == replace(before, weak=before.weak + 1)


def test_a_copied_number_is_never_a_result(checked):
    inputs = {figure.id for figure in checked.inputs}
    copied = {
        "2016-summary/appendix-c/2015/census",
        "2013-review/stabilising/M0/survival",
        "2014-paper/thaw-masses/0",
    }
    assert copied <= inputs
    assert {figure.verdict for figure in checked.figures} == set(VERDICTS)
    assert sum(checked.counts["all"].values()) == len(checked.figures)


def test_a_computation_sees_only_the_printed_numbers_that_its_claim_declares(sources, data):
    claims = [claim for source in sources for claim in source.claims.values() if claim.uses]
    assert data.printed.keys() == {key for claim in claims for key in claim.uses}
    assert all(claim.rests_on for claim in claims)


def test_nothing_is_computed_or_noted_that_the_ledger_does_not_use(sources, data, figures):
    assert compute(data, [QUICK]).keys() <= figures.keys()
    for source in sources:
        assert source.notes.keys() <= {entry.note for entry in source.entries}


@pytest.mark.slow
def test_each_allowance_follows_from_its_reason(sources, data):
    derived = derive(data, sources)
    recorded = {e.id: e.allowance for source in sources for e in source.entries if e.allowance}
    # Two digits are recorded, and a posterior sd has Monte Carlo error of its own.
    assert recorded == pytest.approx({key: derived[key] for key in recorded}, rel=0.12)


def test_the_manual_and_the_readme_give_todays_counts(sources, checked):
    manual, readme = (
        " ".join((Path(__file__).parents[2] / name).read_text("utf-8").replace("**", "").split())
        for name in ("docs/reproducibility.md", "README.md")
    )
    titles = {source.name: source.title for source in sources} | {"all": "All"}
    for name, each in checked.headline.items():
        assert f"| {' | '.join([titles[name], *map(str, vars(each).values())])} |" in manual
    full = "{reproduced} reproduce, {erratum} are errata, {differs} differ and {unavailable} are"
    assert full.format(**checked.counts["all"]) in manual
    strict = (
        "{from_data} reproduce from data and {from_published} from published values. {differs} "
        "differ, and {unavailable} need data that were not published. "
        "The texts that we have hold {slips} slips. "
        "One simulated table gives {cells} of the {from_published}"
    )
    cells = sum(category(f) == "from-published" and "/table-2/" in f.id for f in checked.figures)
    assert strict.format(cells=cells, **vars(checked.headline["all"])) in readme


def test_no_substantive_result_of_the_summaries_reproduces_from_data_as_page_one_says(checked):
    assert [checked.headline[f"{year}-summary"].from_data for year in (2016, 2019)] == [0, 0]
