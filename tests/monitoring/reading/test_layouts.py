"""Headers in other words and over two rows, seasons, long and turned tables, and DataFrames."""

import pandas as pd
import pytest
from monitoring_files import FULL, FULL_HEADER, full, kinds, refusal, save_text, warnings
from workbooks import FORMATS, Page, Percent, write

from pinkfoot.monitoring import published
from pinkfoot.monitoring.reading.headers import Names
from pinkfoot.monitoring.reading.reader import read_monitoring

HEADERS = [
    "Year|Days above 0 °C in May|Count (spring)|Autumn total|Juv. share|Shot in Norway|DK bag",
    "Årstall|Antall tinedager|Telling mai|Høstbestand|Ungfuglandel|Jaktuttak Norge|Danmark, felt",
    "År|Tødage|Forårstælling|Efterårstælling|Andel unge|Jagtudbytte Norge|Nedlagt i Danmark",
    "Aar|Toedage|Majtaelling|Novemberoptaelling|Ungfugle|Norge|Danmark",
    "Jaar|Dooidagen|Meitelling|Najaarstelling|Aandeel jongen|Afschot Noorwegen|Denemarken afschot",
    "Jaktår|Tinedager|Mai|November|Andel unge|Felt vilt Norge|Vildtudbytte Danmark",
    "yr|thawDays|countMay|countNov|propJuv|bag_no|No. of geese shot Denmark",
]


@pytest.mark.parametrize("header", HEADERS)
def test_usual_names_in_four_languages(tmp_path, header):
    path = save_text(tmp_path, [header.split("|"), *FULL], ";")
    assert (full(path), warnings(path)) == (FULL, [])


@pytest.mark.parametrize(
    "header",
    [
        *(
            "Quota Norway %",
            "Norway count",
            "November harvest",
            "Juveniles shot",
            "No shot Denmark",
        ),
        *("Predicted May count", "May count SE", "Age ratio", "Days below zero", "Days < 0"),
        *("Total", "No", "May temperature", "Hunters Denmark", "Harvest rate", "Bag %"),
    ],
)
def test_a_header_that_means_something_else_is_not_read(header):
    assert Names().recognise(header) is None


TWO_ROWS = [
    (
        ["Year", "Thaw days", "Count", None, "Young", "Bag", None],
        [None, None, "May", "November", "share", "Norway", "Denmark"],
    ),
    (
        [None, "Weather", "Population", None, None, "Harvest", None],
        ["Year", "Thaw days", "Spring", "Autumn", "Proportion young", "Norway", "Denmark"],
    ),
    (
        ["Geese of Svalbard", None, None, None, None, "Norway", "Denmark"],
        ["Year", "Thaw days", "May", "Nov", "Prop(Y)", "Harvest", "Harvest"],
    ),
    (
        ["År", "Mai", None, "November", None, "Felt", None],
        [None, "Tinedager", "Telling", "Telling", "Andel ungfugl", "Norge", "Danmark"],
    ),
]


@pytest.mark.parametrize("header", TWO_ROWS, ids=range(len(TWO_ROWS)))
@pytest.mark.parametrize("suffix", ["csv", *FORMATS])
def test_a_header_over_two_rows(tmp_path, header, suffix):
    rows = [*header, *FULL]
    merges = [(0, 5, 6)] * (header[0][6] is None)
    is_text = suffix == "csv"
    path = (
        save_text(tmp_path, rows) if is_text else write(tmp_path, suffix, Page(rows, merges=merges))
    )
    assert (full(path), warnings(path)) == (FULL, [])


@pytest.mark.parametrize(
    ("upper", "lower"),
    [
        (["Licences sold", None], ["Norway", "Denmark"]),
        (["Harvest", None], ["Trøndelag", "Jutland"]),
        (["Harvest", None], [None, None]),
    ],
)
def test_two_rows_that_do_not_name_the_bags_give_no_bag(tmp_path, upper, lower):
    path = save_text(tmp_path, [[*FULL_HEADER[:5], *upper], [None] * 5 + lower, *FULL])
    assert [row[5:] for row in full(path)] == [[None, None]] * 5
    assert kinds(path) == ["half-understood"]


def test_countries_beside_the_netherlands_are_counts_and_not_bags(tmp_path):
    header = [*FULL_HEADER[:5], "Norway", "Denmark", "Netherlands"]
    assert "half-understood" in kinds(save_text(tmp_path, [header, *([*r, 900] for r in FULL)]))


@pytest.mark.parametrize("suffix", FORMATS)
def test_each_workbook_format_keeps_percentages(tmp_path, suffix):
    rows = [[*row[:4], row[4] and Percent(row[4]), *row[5:]] for row in FULL]
    header = [*FULL_HEADER[:4], "Young (%)", *FULL_HEADER[5:]]
    assert full(write(tmp_path, suffix, Page([header, *rows]))) == FULL


def as_seasons(rows):
    return [[f"{row[0]}/{(row[0] + 1) % 100:02}", *row[1:]] for row in rows]


def test_a_last_season_with_only_its_may_shows_that_may_comes_first(tmp_path):
    path = save_text(tmp_path, [FULL_HEADER, *as_seasons(FULL)])
    assert full(path) == FULL
    assert (
        "2035/36 is taken to give the number of thaw days and May count of May 2035"
        in (warnings(path)[0])
    )


def test_seasons_of_two_digits(tmp_path):
    rows = [[row[0][2:], *row[1:]] for row in as_seasons(FULL)]
    assert full(save_text(tmp_path, [FULL_HEADER, *rows])) == FULL
    rows = [["Season", "Nov"], ["99/00", 43100], ["00/01", 45000]]
    assert read_monitoring(save_text(tmp_path, rows)).years.tolist() == [1999, 2000]


def test_seasons_that_do_not_show_which_may_is_meant_are_asked_about(tmp_path):
    path = save_text(tmp_path, [FULL_HEADER, *as_seasons(FULL[:-1])])
    assert kinds(path) == ["half-understood"]
    assert '"may_count" = "may_count:before"' in warnings(path)[0]
    names = Names({"thaw_days": "thaw_days:before", "may_count": "may_count:after"})
    assert [row[:3] for row in full(path, names)[::4]] == [[2031, 9, None], [2035, None, 62000]]
    assert kinds(path, names) == []


def test_the_published_record_shows_a_may_count_that_follows_its_season(tmp_path):
    may, days = published.series("may_count"), published.series("thaw_days")
    rows = [[year, days[year], may[year + 1], 0.1] for year in range(2010, 2016)]
    path = save_text(tmp_path, [["Season", "days", "May", "Prop(Y)"], *as_seasons(rows)])
    table = read_monitoring(path)
    assert (table.value("may_count", 2016), table.value("thaw_days", 2015)) == (
        may[2016],
        days[2015],
    )
    assert "the May count of May 2016" in table.cautions[-1].text


def test_a_year_that_is_the_end_of_its_season_is_named(tmp_path):
    rows = [[f"{row[0] - 1}/{row[0]}", *row] for row in FULL]
    assert "row-too-low" in kinds(save_text(tmp_path, [["Season", *FULL_HEADER], *rows]))


def test_labels_in_two_columns_or_under_a_heading_with_the_years_across(tmp_path):
    years, days, may, november, young, norway, denmark = map(list, zip(*FULL, strict=True))
    start = [["Thaw days", *days], ["May", *may], ["Nov", *november], ["Young", *young]]
    rows = [[None, *years], *start, ["Harvest"], ["Norway", *norway], ["Denmark", *denmark]]
    assert full(save_text(tmp_path, rows)) == FULL
    assert full(save_text(tmp_path, [*rows[:5], *rows[6:]])) == FULL
    totals = ["Harvest total", *(n and n + d for n, d in zip(norway, denmark, strict=True))]
    assert full(save_text(tmp_path, [*rows, totals])) == FULL
    assert full(save_text(tmp_path, [*rows, ["Total", *totals[1:]]])) == FULL
    rows[5] = ["Quota"]
    assert "Norwegian quota, and not as a bag" in warnings(save_text(tmp_path, rows))[0]
    rows = [["What", "Where", *years], *([row[0], None, *row[1:]] for row in start)]
    rows += [["Bag", "Norway", *norway], [None, "Denmark", *denmark]]
    assert full(save_text(tmp_path, rows)) == FULL


def long_rows():
    return [
        [row[0], name, n] for row in FULL for name, n in [*zip(FULL_HEADER, row, strict=True)][1:]
    ]


def test_a_fault_in_a_rearranged_table_names_the_files_own_cell(tmp_path):
    across = [list(column) for column in zip(FULL_HEADER, *FULL, strict=True)]
    across[1][3] = 40
    assert 'row 2 ("thaw_days"), column D (2033), cell D2' in refusal(
        write(tmp_path, "xlsx", Page(across))
    )
    rows = [["year", "variable", "value"], *long_rows()]
    rows[7][2] = 40
    assert 'row 8 ("thaw_days"), column C (2032): "40"' in refusal(save_text(tmp_path, rows))


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("2034,may_count,1000", '"may_count" of 2034 is also given in row 21'),
        ("2035,november_count,70,000", "it has 4 cells"),
        (",november_count,70000", "no year"),
        ("2035,november_cuont,70000", "misspelling of november_count"),
    ],
)
def test_slips_in_a_long_table(tmp_path, line, expected):
    path = save_text(tmp_path, [["year", "variable", "value"], *long_rows()])
    path.write_bytes(path.read_bytes() + line.encode())
    assert expected in refusal(path)


def test_a_long_table_with_each_year_once_and_counts_for_all_countries(tmp_path):
    rows = [[year if name == "thaw_days" else None, name, n] for year, name, n in long_rows()]
    rows = [[*row, None if "harvest" in row[1] else "All"] for row in rows]
    assert full(save_text(tmp_path, [["year", "variable", "estimate", "country"], *rows])) == FULL


def test_a_long_table_with_a_country_and_a_source(tmp_path):
    rows = [["Land", "År", "Variabel", "Værdi", "Kilde"], ["Norge", 2031, "Udbytte", 2100, "A"]]
    rows += [["Danmark", 2031, "Udbytte", 7400, "B"], [None, 2031, "Maj", 61000, None]]
    table = read_monitoring(save_text(tmp_path, rows))
    assert (table.harvest.tolist(), table.value("may_count", 2031)) == ([9500], 61000)
    assert table.sources["harvest_denmark"] == {2031: "B"}


FRAME = pd.DataFrame(FULL, columns=FULL_HEADER)
FRAMES = {
    "plain": FRAME,
    "year as index": FRAME.set_index("year"),
    "unnamed index": FRAME.set_index("year").rename_axis(None),
    "year twice": FRAME.set_index("year", drop=False),
    "nullable": FRAME.convert_dtypes(),
    "32 bits": FRAME.astype("float32"),
    "text": FRAME.astype(str),
    "shuffled": FRAME.iloc[::-1],
    "turned": FRAME.set_index("year").T,
    "long": FRAME.melt("year"),
    "stacked": FRAME.set_index("year").stack().reset_index(),
    "dates": FRAME.assign(year=pd.to_datetime(FRAME.year.astype(str), format="%Y")),
    "dates as index": FRAME.iloc[:, 1:].set_axis(pd.date_range("2031", periods=5, freq="YS")),
    "two levels": FRAME.set_axis(pd.MultiIndex.from_arrays(TWO_ROWS[3]), axis=1),
}


@pytest.mark.parametrize("form", FRAMES)
def test_a_dataframe(form):
    assert (full(FRAMES[form]), warnings(FRAMES[form])) == (FULL, [])
