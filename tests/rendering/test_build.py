import io

import matplotlib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from one_document import build
from PIL import Image
from sample_document import sample_content

from pinkfoot.rendering import style
from pinkfoot.rendering.build import column_widths
from pinkfoot.rendering.content import Content, Strong, Table


def test_figures_have_the_texts_width_and_ignore_the_users_matplotlib_settings():
    png = build(sample_content()).figures["counts"].png
    assert Image.open(io.BytesIO(png)).width == round(style.WIDTH_INCHES * style.DOTS_PER_INCH)
    with matplotlib.rc_context({"axes.facecolor": "black", "savefig.bbox": "tight"}):
        assert build(sample_content()).figures["counts"].png == png


def test_control_characters_become_spaces_and_strong_cells_stay_strong():
    built = build(Content(tables={"t": Table(["a\x0b"], [[Strong("b\nc\ue000")]], "l")}))
    assert built.tables["t"] == Table(["a "], [["b c "]], "l")
    assert isinstance(built.tables["t"].rows[0][0], Strong)


def test_a_ragged_table_or_an_unformatted_number_is_refused():
    with pytest.raises(ValueError, match="table short"):
        build(Content(tables={"short": Table(["a", "b"], [["1"]], "lr")}))
    with pytest.raises(TypeError, match="quota"):
        build(Content(variables={"quota": 25000.0}))


@given(st.integers(1, 9), st.data())
def test_column_widths_fill_the_page(columns, data):
    line = st.lists(st.text(max_size=200), min_size=columns, max_size=columns)
    header, *rows = data.draw(st.lists(line, min_size=1, max_size=4))
    widths = column_widths(Table(header, rows, "l" * columns))
    assert sum(widths) == pytest.approx(1) and min(widths) > 0


def test_a_long_note_wraps_before_an_interval_does():
    interval = "74,800 (70,100–79,900)"
    widths = column_widths(Table(["Count", "Note"], [[interval, "word " * 100]], "rl"))
    # The page holds 96 digits.
    assert len(interval) < 96 * widths[0] < len(interval) + 4
