"""Simulated tables, written in random styles, read back exactly; noise never gives a traceback."""

import contextlib
import csv
import io

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from monitoring_files import (
    CLEAN,
    HEADER,
    ROWS,
    kinds,
    observed,
    save_text,
    saved,
    text_file,
    workbook,
)
from workbooks import FORMATS, Page, write

from pinkfoot.core.errors import InputError
from pinkfoot.monitoring.plausibility import extreme_values
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.monitoring.temperatures.thaw_days import count_thaw_days

bags = st.none() | st.just(0) | st.integers(50, 40_000)
observations = st.tuples(
    st.integers(20_000, 2_000_000),
    st.none() | st.integers(0, 999).map(lambda n: n / 1000),
    st.none() | st.integers(0, 62).map(lambda n: n / 2),
    bags,
    bags,
)
tables = st.lists(observations, min_size=1, max_size=5).map(
    lambda rows: [[1990 + n, *row] for n, row in enumerate(rows)]
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("simulated")


def written(draw, name, value):
    if value is None:
        return draw(st.sampled_from(["", "NA", "-", "n/a", "–"]))
    if name == "year":
        return str(value)
    if isinstance(value, int):
        return f"{value:,}".replace(",", draw(st.sampled_from(["", ",", ".", " ", "\xa0", "'"])))
    is_percent = name == "proportion_young" and draw(st.booleans())
    text = f"{100 * value:.1f}%" if is_percent else f"{value:.3f}"
    return text.replace(".", draw(st.sampled_from(".,")))


def dressed(draw, table, keep_numbers=False):
    """Return the table's cells in a random order and spelling, with a title and a footnote."""
    order = draw(st.permutations(range(len(HEADER))))
    case = draw(st.sampled_from([str.lower, str.upper, str.title]))
    rows = [[case(HEADER[c]) for c in order]]
    for row in draw(st.permutations(table)):
        rows += [[]] * draw(st.integers(0, 1))
        rows.append(
            [
                row[c] if keep_numbers and draw(st.booleans()) else written(draw, HEADER[c], row[c])
                for c in order
            ]
        )
    title = [["Simulated geese, 1990; by year"]] * draw(st.integers(0, 1))
    return title + rows + [["* Counted on 1 November"]] * draw(st.integers(0, 1))


@settings(max_examples=100)
@given(
    tables,
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.data(),
)
def test_text_in_any_style_reads_back(folder, table, delimiter, encoding, quoting, data):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(dressed(data.draw, table))
    assert observed(text_file(folder, text.getvalue(), encoding)) == table


@settings(max_examples=20)
@given(tables, st.data())
def test_a_workbook_in_any_style_reads_back(folder, table, data):
    assert observed(saved(workbook(dressed(data.draw, table, keep_numbers=True)), folder)) == table


# Each column's name as two words, in English, Norwegian, Danish and Dutch.
TWO_WORDS = {
    "november_count": ["November count", "høst bestand", "efterår tælling", "najaar telling"],
    "proportion_young": ["young proportion", "ungfugl andel", "unge andel", "jongen aandeel"],
    "thaw_days": ["thaw days", "tine dager", "tø dage", "dooi dagen"],
    "harvest_denmark": ["Denmark bag", "Danmark felt", "dansk udbytte", "Denemarken afschot"],
    "harvest_norway": ["Norway harvest", "norsk uttak", "Norge nedlagt", "Noorwegen afschot"],
}
LAYOUTS = ("one row", "two rows", "across", "long")


def laid_out(draw, table, layout):
    """Return the table's rows in a layout, with random names, word order and years or seasons."""
    order = draw(st.permutations(range(1, len(HEADER))))
    words = {
        c: draw(st.permutations(draw(st.sampled_from(TWO_WORDS[HEADER[c]])).split())) for c in order
    }
    names = {c: " ".join(words[c]) for c in order}
    season = draw(st.sampled_from(["{0}", "{0}/{2}", "{0}–{1}"]))
    years = [season.format(row[0], row[0] + 1, str(row[0] + 1)[2:]) for row in table]
    body = [[year, *(row[c] for c in order)] for year, row in zip(years, table, strict=True)]
    if layout == "two rows":
        corner = draw(st.permutations(["Year", None]))
        return [*([corner[n], *(words[c][n] for c in order)] for n in (0, 1)), *body]
    if layout == "long":
        lines = [
            [year, names[c], row[c]] for year, row in zip(years, table, strict=True) for c in order
        ]
        return [["Year", "Variable", "Value"], *draw(st.permutations(lines))]
    rows = [["Year", *names.values()], *body]
    return rows if layout == "one row" else [list(line) for line in zip(*rows, strict=True)]


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=30)
@given(tables.filter(lambda t: len(t) > 1), st.sampled_from(["csv", "frame", *FORMATS]), st.data())
def test_every_layout_in_every_format_reads_back(folder, layout, table, form, data):
    rows = laid_out(data.draw, table, layout)
    if form == "frame":
        source = pd.DataFrame(rows[1:], columns=rows[0])
    else:
        source = save_text(folder, rows) if form == "csv" else write(folder, form, Page(rows))
    assert observed(source) == table


@settings(max_examples=80)
@given(st.integers(1, 5), st.text("abdefgnoy NDK_%", max_size=12))
@example(4, "bag DK")
@example(4, "Danebod")
@example(2, "bag")
def test_a_stream_under_any_header_is_read_or_holds_the_advice_back(folder, column, header):
    path = save_text(folder, [[*HEADER[:column], header, *HEADER[column + 1 :]], *ROWS])
    try:
        table = read_monitoring(path)
    except InputError as error:
        # A refusal must point at this header, or at its column if it has none.
        assert f'"{header.strip()}"' in str(error) or f"column {'ABCDEF'[column]}" in str(error)
    else:
        is_read = sum(len(table.given(name)) for name in table.columns) == 14
        assert is_read or "half-understood" in kinds(path)


@given(st.integers(1, 5), st.text("qxz", min_size=3, max_size=12))
def test_a_meaningless_header_holds_the_advice_back_and_the_rest_is_read(folder, column, header):
    path = save_text(folder, [[*HEADER[:column], header, *HEADER[column + 1 :]], *ROWS])
    assert "half-understood" in kinds(path)
    assert observed(path) == [[*row[:column], None, *row[column + 1 :]] for row in ROWS]


@settings(max_examples=150)
@given(st.integers(0, 2), st.integers(0, 5), st.text('0123456789.,;- %"e\n#x', max_size=7))
def test_one_spoilt_cell_never_changes_another_in_silence(folder, row, column, noise):
    def with_cell(text):
        cells = [line.split(",") for line in CLEAN.splitlines()]
        cells[row + 1][column] = str(text)
        return text_file(folder, "\n".join(map(",".join, cells)))

    # A sound value there is read without a word, so refusing or doubting every file cannot pass.
    expected = [list(each) for each in ROWS]
    expected[row][column] = [ROWS[row][0], 33_000, 0.1, 5, 2_600, 500][column]
    path = with_cell(expected[row][column])
    assert (observed(path), kinds(path)) == (expected, [])

    path = with_cell(noise)
    with contextlib.suppress(InputError):
        if not kinds(path) and column > 0:
            found = observed(path)
            found[row][column] = expected[row][column]
            assert found == expected


@settings(max_examples=100)
@given(
    st.sampled_from([b"", CLEAN.encode(), b"date;temp\n", b"PK\x03\x04", b"\xff\xfe"]),
    st.binary(max_size=60) | st.text('0129.,;-/ \t\n"%NAyear', max_size=60).map(str.encode),
)
def test_any_bytes_give_a_result_or_an_input_error(folder, start, rest):
    path = folder / "noise.csv"
    path.write_bytes(start + rest)
    for read in (lambda: extreme_values(read_monitoring(path)), lambda: count_thaw_days(path)):
        try:
            read()
        except InputError as error:
            assert "noise.csv" in str(error)
