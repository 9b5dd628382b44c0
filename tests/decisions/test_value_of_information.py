"""Robust choices, EVPI and EVPXI, on tables small enough to work by hand."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from pinkfoot.core.errors import InputError
from pinkfoot.decisions.value_of_information import Performance

TABLE = Performance(
    ("bold", "safe", "middle"),
    ("a", "b", "c"),
    np.array([[10.0, 0, 6], [4, 4, 4], [7, 3, 5]]),
)
tables = arrays(float, (3, 4), elements=st.floats(-100, 100)).map(
    lambda values: Performance(tuple("xyz"), tuple("abcd"), values)
)
weights = st.lists(st.floats(0.01, 1), min_size=4, max_size=4)


def test_a_table_by_hand():
    assert TABLE.regret.tolist() == [[0, 4, 0], [6, 0, 2], [3, 1, 1]]
    assert (TABLE.maximin(), TABLE.minimax_regret()) == ("safe", "middle")
    assert TABLE.expected([1, 2, 1]).tolist() == [4, 4, 4.5]
    assert TABLE.evpi([1, 2, 1]) == 6 - 4.5
    assert TABLE.evpxi([1, 2, 1], ["first", "rest", "rest"]) == 2.5 + 3 - 4.5


@given(tables, weights)
def test_finer_information_is_never_worth_less(table, weights):
    none, some, more = (table.evpxi(weights, groups) for groups in ("aaaa", "aabb", "aabc"))
    assert none == pytest.approx(0, abs=1e-9)
    assert np.diff([none, some, more, table.evpi(weights)]).min() >= -1e-9


@given(tables, weights)
def test_evpi_is_the_least_expected_regret(table, weights):
    regret = table.regret @ np.array(weights) / sum(weights)
    assert table.evpi(weights) == pytest.approx(regret.min(), abs=1e-9)


@pytest.mark.parametrize("bad", [[1, 1], [0, 0, 0], [2, -1, 0], [1, np.nan, 1], [np.inf, 1, 1]])
def test_bad_weights_are_refused(bad):
    with pytest.raises(InputError, match="3 weights"):
        TABLE.evpi(bad)


def test_bad_groups_and_gaps_are_refused():
    with pytest.raises(InputError, match="a group for each"):
        TABLE.evpxi([1, 1, 1], "ab")
    with pytest.raises(InputError, match="a number for each"):
        replace(TABLE, values=np.full((3, 3), np.nan))
