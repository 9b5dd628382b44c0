"""A population's table, as users save it. The numbers are made up."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from workbooks import FORMATS, Page, write

from pinkfoot import InputError
from pinkfoot.populations.description import Description
from pinkfoot.populations.table import doubtful_values, read_table


def described(**more):
    given = {"format": 1, "name": "Seals", "unit": "pups", "goal": 1, "state": ["pups"]}
    given |= {"count": "pups", "columns": {"pups": {"header": "Pups born"}}}
    return Description.model_validate(given | {"actions": {"unit": "seals", "values": [0]}} | more)


def read(folder, cells, separator=";", **more):
    rows = [f"{year}{separator}{cell}" for year, cell in enumerate(cells, 2001)]
    (folder / "t.csv").write_text("\n".join([f"Year{separator}pups", *rows]), encoding="utf-8")
    return read_table(folder / "t.csv", described(**more))


@pytest.mark.parametrize(
    ("cells", "separator", "meant"),
    [
        (["69", "52,5", "NA"], ";", [69, 52.5]),
        (["1,234", "0,5"], ";", [1.234, 0.5]),
        (["1,234", "1,234,567"], ";", [1234, 1234567]),
        (["1.234", "1.234,5"], ";", [1234, 1234.5]),
        (["1.234", '"5,678"'], ",", [1.234, 5678]),
        (["1 234", "14%"], "\t", [1234, 0.14]),
    ],
)
def test_marks_are_told_from_the_other_cells(tmp_path, cells, separator, meant):
    assert [*read(tmp_path, cells, separator).given("pups").values()] == meant


def test_a_mark_that_could_be_either_is_never_guessed(tmp_path):
    with pytest.raises(InputError, match=r'row 2 \(2001\).*"1.234" may have decimals or thousands'):
        read(tmp_path, ["1.234", "950"])
    assert read(tmp_path, ["1.234", "950"], decimal_mark=",").given("pups")[2001] == 1234


@given(
    st.lists(st.integers(0, 10**9), min_size=2, max_size=5),
    st.integers(0, 4),
    st.booleans(),
    st.booleans(),
)
def test_a_number_is_read_as_written_or_refused(tmp_path_factory, digits, places, grouped, nordic):
    numbers = [each / 10**places for each in digits]
    cells = [f"{each:{',' * grouped}.{places}f}" for each in numbers]
    cells = [each.translate(str.maketrans(".,", ",.")) if nordic else each for each in cells]
    try:
        table = read(tmp_path_factory.mktemp("table"), cells)
    except InputError as error:
        assert "decimals or thousands" in str(error)
    else:
        assert [*table.given("pups").values()] == pytest.approx(numbers)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_workbook_with_a_title_and_the_years_across(tmp_path, suffix):
    rows = [["Simulated seals"], [None, 2001, 2002, 2003], ["Pups born", 1.234, None, 2_500_000]]
    table = read_table(write(tmp_path, suffix, Page(rows)), described())
    assert table.given("pups") == {2001: 1.234, 2003: 2_500_000}


def test_a_workbooks_fault_names_the_cell(tmp_path):
    rows = [["Year", "pups"], [2001, 5], [2002, "many"], [2003, 6]]
    with pytest.raises(InputError, match="cell B3"):
        read_table(write(tmp_path, "xlsx", Page(rows)), described())


def test_a_dataframe():
    frame = pd.DataFrame({"year": [2002, 2001], "Pups born": [7, None]})
    assert read_table(frame, described()).given("pups") == {2002: 7}


@pytest.mark.parametrize(
    ("last", "said"), [(71, ""), (27, "is a leap from 66"), (710, "is a leap")]
)
def test_a_slip_of_the_pen_is_doubted(tmp_path, last, said):
    doubts = [each.text for each in doubtful_values(read(tmp_path, [60, 65, 58, 70, 62, 66, last]))]
    assert len(doubts) == bool(said) and said in "".join(doubts)


@pytest.mark.parametrize(("last", "said"), [(7, "under a third"), (710, "over 3 times")])
def test_so_is_one_in_a_column_that_is_not_the_count(tmp_path, last, said):
    (doubt,) = doubtful_values(read(tmp_path, [60, 65, 58, 70, 62, 66, last], count=None))
    assert said in doubt.text and doubt.years == (2007,)
