"""A figure's own files, its picture for a phone, and their folder in the output."""

import csv
import io
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

from pinkfoot.core.errors import InputError
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Figure
from pinkfoot.rendering.figure_data import note, plot
from pinkfoot.rendering.pictures import picture
from pinkfoot.rendering.publish import Backup, publish

AWKWARD = '=HYPERLINK("x") <b> & --> Gås, and a name too long for one line of a phone'


def draw(canvas):
    left, right = canvas.subplots(1, 2)
    plot(left, AWKWARD, [2015, 2016, 2017], [-1.5, np.nan, 0], "o", dodge=0.27)
    plot(left, "Nothing", [2015], [np.nan])
    note(right, "Fit", [2016], [2], [1], [3], interval="80%")
    note(right, "Missing", 2017, None)
    left.set(ylabel="Height (m)")
    right.set(title="Two\nlines")
    style.legend_above(left)


@pytest.fixture(scope="module")
def drawn():
    return picture("sample", Figure(draw, f"{AWKWARD}\x07", narrows=True))


def test_the_csv_has_true_places_no_gaps_and_no_formula(drawn):
    assert drawn.csv.startswith(b"\xef\xbb\xbf")
    assert list(csv.reader(io.StringIO(drawn.csv.decode("utf-8-sig")))) == [
        ["panel", "series", "x_is", "x", "y_is", "y", "lower", "upper", "interval"],
        ["", f"'{AWKWARD}", "Year", "2015", "Height (m)", "-1.5", "", "", ""],
        ["", f"'{AWKWARD}", "Year", "2017", "Height (m)", "0", "", "", ""],
        ["Two lines", "Fit", "Year", "2016", "Height (m)", "2", "1", "3", "80%"],
        ["Two lines", "Missing", "Year", "2017", "Height (m)", "", "", "", ""],
    ]


def test_the_svg_is_the_same_each_time_and_keeps_text_as_text(drawn):
    assert picture("sample", Figure(draw, f"{AWKWARD}\x07")).svg == drawn.svg
    texts = [each.text for each in ElementTree.fromstring(drawn.svg).findall(".//{*}text")]
    assert AWKWARD in texts and "Nothing" not in texts


def test_a_long_legend_is_not_cut_off_on_a_phone(drawn):
    pixels = imread(io.BytesIO(drawn.narrow))
    assert pixels.shape[1] == 700 and pixels[:, [0, -1]].min() == pixels[[0, -1]].min() == 1


def put(folder, edition, names=("a", "b"), backup=None):
    files = {"r.html": edition.encode()} | {f"figures/{n}.csv": edition.encode() for n in names}
    return publish(folder, files, dict.fromkeys(("r.html", "figures"), edition), backup)


def held(folder):
    paths = [path for path in folder.glob("[!.]*/*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in paths}


def test_a_figure_that_is_no_longer_shown_goes_unless_it_was_edited(tmp_path):
    assert put(tmp_path, "old", "abc") == [tmp_path / "r.html", tmp_path / "figures"]
    for name in "cd":
        (tmp_path / "figures" / f"{name}.csv").write_bytes(b"mine")
    put(tmp_path, "new", "a")
    assert held(tmp_path) == {
        "figures/a.csv": "new",
        "figures/c.csv": "mine",
        "figures/d.csv": "mine",
    }
    with pytest.raises(InputError, match=r"your own work: figures/c\.csv"):
        put(tmp_path, "newer", "ac")
    assert (tmp_path / "r.html").read_text("utf-8") == held(tmp_path)["figures/a.csv"] == "new"


def test_a_folder_is_marked_as_outdated_or_backed_up_as_one(tmp_path):
    put(tmp_path, "old")
    put(tmp_path, "new", "a", lambda _, files, ours: Backup({n: f"{n}.kept" for n in ours}))
    put(tmp_path, "newer", "")
    assert held(tmp_path) == {
        "figures.kept/a.csv": "old",
        "figures.kept/b.csv": "old",
        "figures.outdated/a.csv": "new",
    }
    assert not (tmp_path / "figures").exists()


def test_unchanged_figures_are_not_touched_but_lost_ones_are_restored(tmp_path):
    put(tmp_path, "old")
    first = (tmp_path / "figures" / "a.csv").stat()
    put(tmp_path, "old")
    assert (tmp_path / "figures" / "a.csv").stat().st_mtime_ns == first.st_mtime_ns
    for lost in ("figures/b.csv", ".pinkfoot/manifest.json"):
        (tmp_path / lost).unlink()
        put(tmp_path, "old")
        assert held(tmp_path) == {"figures/a.csv": "old", "figures/b.csv": "old"}
    put(tmp_path, "new")
    assert set(held(tmp_path).values()) == {"new"}


def test_a_kept_page_links_to_those_that_are_kept_with_it(tmp_path):
    pages = {"a.html": b'<a href="b.html#x">', "b.html": b""}
    publish(tmp_path, pages, dict.fromkeys(pages, "1"))
    kept = Backup({"a.html": "a.old.html", "b.html": "b.old.html"})
    publish(tmp_path, pages, dict.fromkeys(pages, "2"), lambda *_: kept)
    assert (tmp_path / "a.old.html").read_bytes() == b'<a href="b.old.html#x">'
    assert (tmp_path / "a.html").read_bytes() == pages["a.html"]
