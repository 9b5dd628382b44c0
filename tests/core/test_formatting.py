"""Counts with their nouns, and ranges whose ends read alike."""

import pytest

from pinkfoot.core.formatting import Formatted, extent, percent, plural, with_interval, year_spans


@pytest.mark.parametrize(
    ("number", "text"),
    [(1, "1 day"), (1.0, "1 day"), (0, "0 days"), (1.5, "1.5 days"), (2_000_000, "2,000,000 days")],
)
def test_only_one_is_singular(number, text):
    assert plural(number, "day") == text


def test_ends_that_read_alike_are_written_once():
    assert extent([0.512, 0.508], percent) == "51%"
    assert extent([0.52, 0.508], percent) == "51% to 52%"
    assert year_spans([2016, 2018, 2019]) == "2016 and 2018–2019"


def test_an_interval_without_width_is_not_written_but_keeps_its_limits_for_the_workbook():
    shown = with_interval(5100, 5090, 5110)
    assert shown == "5,100"
    assert [Formatted(shown).parts[end].value for end in ("lower", "upper")] == [5100, 5100]
