import io
import pickle

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from one_document import build
from openpyxl import load_workbook
from sample_document import sample_content, sample_project

from pinkfoot.core.formatting import (
    Formatted,
    as_given,
    chance,
    chances,
    compound,
    decimal,
    hundreds,
    minus,
    percent,
    signed,
    whole,
    whole_percents,
    with_interval,
)
from pinkfoot.core.serialisation import digest
from pinkfoot.rendering.build import column_widths
from pinkfoot.rendering.content import Strong, Table
from pinkfoot.rendering.plan import Document, plan
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.workbook import _cell, _read_number, sheets, workbook
from pinkfoot.reporting.what_if.page import whole_percents_along

TEXTS = ["=1+1", "2020", "+45 1234", "@x", "#N/A", "14%"]
PROSE = """
::: {#tbl-counts .generated}
Of {{< var quota >}} geese, unlike @tbl-typed.
:::

| Code | Geese | Danish |
|---|--:|---|
| 007 | 1,200 | 1,5 |
| =A1 | – | 2 |

: Typed. {#tbl-typed}

::: {.content-hidden}
| Secret |
|---|
| 1 |
:::
"""


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    content = sample_content()
    mean, sd = minus(decimal(-0.5, 1)), decimal(0.1, 1)
    numbers = [
        with_interval(74_812, 70_100, 79_900),
        Strong(chance(0.001)),
        compound("{value} ({spread}), n = {n}", value=mean, spread=sd, n=whole(2)),
        compound("{value}", "†", value=percent(0.027, 1, "+")),
        whole(None),
        as_given(7),
    ]
    content.tables["counts"] = Table(["Name", "Value"], [*zip(TEXTS, numbers, strict=True)], "lr")
    source = sample_project(tmp_path_factory.mktemp("book"), PROSE) / "report" / "sample.qmd"
    built = pickle.loads(pickle.dumps(build(content)))
    planned = plan({"sample": Document(Prose.read(source), built, "s")}, ["sample"])
    return load_workbook(io.BytesIO(workbook(["=Title"], sheets(planned.chosen))))


def rows(sheet):
    return list(sheet.iter_rows(min_row=3, max_col=7, values_only=True))


def test_each_shown_table_has_a_sheet_with_its_caption(book):
    assert book.sheetnames == ["Contents", "Table 1", "Table 2"]
    assert book["Table 1"]["A1"].value == "Table 1. Of 12,345 geese, unlike Table 2."


def test_users_text_stays_text(book):
    assert [row[0] for row in rows(book["Table 1"])[1:]] == TEXTS
    assert [row[:3] for row in rows(book["Table 2"])[1:]] == [
        ("007", 1200, "1,5"),
        ("=A1", None, "2"),
    ]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_every_number_in_a_cell_gets_a_column(book):
    assert [row[1:] for row in rows(book["Table 1"])] == [
        ("Value", *(f"Value: {part}" for part in ("lower", "upper", "sd or SE", "n", "mark"))),
        (74_800, 70_100, 79_900, None, None, None),
        (0.001, None, None, None, None, None),
        (-0.5, None, None, 0.1, 2, None),
        (0.027, None, None, None, None, "†"),
        (None,) * 6,
        (7, None, None, None, None, None),
    ]


@given(st.integers(-(10**12), 10**12), st.floats(-1e6, 1e6), st.integers(0, 5))
def test_a_cell_has_the_number_and_format_that_its_text_shows(count, number, places):
    assert whole(count).parts["value"].value == count
    assert minus(decimal(number, places)).parts["value"].value == round(number, places)
    shown = [signed(count), decimal(number, places), percent(number, places, "+")]
    for text in (*shown, hundreds(number), as_given(round(number / 100, 2) + 0.0)):
        assert repr(_cell(text.parts["value"])) == repr(_read_number(text))


def test_numbers_survive_bold_type_and_the_cache():
    cell = pickle.loads(pickle.dumps(Strong(minus(with_interval(-1234, -2000, 40)))))
    assert (cell, type(cell)) == ("−1,200 (−2,000–0)", Strong)
    assert [part.value for part in cell.parts.values()] == [-1200, -2000, 0]


def test_a_cell_that_lacks_one_of_its_numbers_is_text():
    cell = compound("{value} ({spread})", value=whole(5), spread=whole(None))
    assert cell == "5 (–)" and not Formatted(cell).parts


def test_chances_that_print_alike_give_the_workbook_different_cache_keys():
    low, lower = (_cell(chance(each).parts["value"]) for each in (0.004, 0.001))
    assert digest(low) != digest(lower)


@given(st.lists(st.floats(0, 1), min_size=2, max_size=9).filter(lambda shares: sum(shares) > 0.01))
def test_the_parts_of_a_whole_sum_to_a_hundred(shares):
    percents = whole_percents(shares)
    assert sum(percents) == 100
    assert all(abs(p - 100 * s / sum(shares)) < 1 for p, s in zip(percents, shares, strict=True))


def test_chances_that_would_each_round_up_do_not():
    assert chances(0.1285, 0.826, 0.0455) == ["13%", "83%", "4%"]
    assert chances(0.0, 0.004, 0.996) == ["<1%", "<1%", ">99%"]


def test_a_bold_number_gets_more_room_than_a_plain_one():
    plain, bold = (
        Table(["a", "b"], [[kind("22,000"), "word " * 50]], "rl") for kind in (str, Strong)
    )
    assert column_widths(bold, 1.25)[0] > 1.15 * column_widths(plain, 1.25)[0]


@given(
    st.lists(
        st.sampled_from([0, 0.005, 0.125, 1 / 3, 0.5]) | st.floats(0, 1), min_size=3, max_size=3
    )
)
def test_the_what_if_page_rounds_its_chances_as_the_documents_do(shares):
    assume(sum(shares) > 0.01)
    assert whole_percents_along(np.array(shares)[:, None])[:, 0].tolist() == whole_percents(shares)
