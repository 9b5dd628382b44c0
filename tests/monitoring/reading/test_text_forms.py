"""Each way of writing the same table gives the same values."""

import subprocess
import sys

import numpy as np
import pytest
from monitoring_files import CLEAN, ROWS, observed, text_file, warnings

from pinkfoot.monitoring.reading.reader import read_monitoring

APPENDIX_C = """\
Year\tN\tProp(Y)\tTempDays\tHarvDen\tHarvNor
1991\t32500\t0.222\t9\t3000\tNA
1992\t32000\t0.062\t4\t2500\t240
1993\t34000\t0.181\t7\t2300\t850
"""
DANISH = """\
sep=;
Kortnæbbet gås, Svalbard;;;;;

År;Nov. count (birds);Young (%);Thaw days;Harvest DK;Harvest NO
1993;34.000;18,1;7,0;2.300;850
;;;;;
1992;32.000;6,2;4,0;2.500;240
1991;32.500;22,2;9,0;3.000;-
* Kilde: DCE, 2016
"""
ALIGNED = """\
Year  November count  Prop(Y)  Thaw days  HarvDen  HarvNor
1991          32 500   22.2 %          9    3 000        –
1992          32 000    6.2 %          4    2 500      240
1993          34 000   18.1 %          7    2 300      850
"""
FROM_R = """\
"Year" "censusN" "Prop.Y." "TempDays" "HarvDen" "HarvNor"
"1" 1991 32500 0.222 9 3000 NA
"2" 1992 32000 0.062 4 2500 240
"3" 1993 34000 0.181 7 2300 850
"""
HEADER_LINE, *LINES = CLEAN.splitlines(keepends=True)
FORMS = {
    "clean": CLEAN,
    "danish spreadsheet": DANISH,
    "aligned": ALIGNED,
    "R's write.table": FROM_R,
    "tabs": CLEAN.replace(",", "\t"),
    "upper case": CLEAN.upper(),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "padded": CLEAN.replace(",", " , "),
    "quoted thousands": CLEAN.replace("32500", '"32,500"'),
    "point for thousands beside decimal points": CLEAN.replace("32500", "32.500"),
    "no-break space": CLEAN.replace("32500", "32\u00a0500").replace("3000", "3\u202f000"),
    "exponent": CLEAN.replace("32500", "3.25E+04"),
    "kept as text": CLEAN.replace("32500", "'32500").replace("240", '="240"'),
    "row numbers": "," + HEADER_LINE + "".join(f"{n},{line}" for n, line in enumerate(LINES)),
    "repeated header": HEADER_LINE + LINES[0] + HEADER_LINE + LINES[1] + LINES[2],
    "row of units": HEADER_LINE + ",birds,share,days,birds,birds\n" + "".join(LINES),
    "title like a header": "Year, harvest and census of geese\n" + CLEAN,
    "footnotes": CLEAN + "\n1) Counted on 1 November\n2016 values are provisional\n",
    "markdown": (HEADER_LINE + "---,---\n" + "".join(LINES)).replace(",", " | "),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_values_and_no_warning(tmp_path, form):
    path = text_file(tmp_path, FORMS[form])
    assert observed(path) == ROWS
    assert warnings(path) == []


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(tmp_path, encoding):
    text = "År;Nov;Kilde\n1991;32\u00a0500;Ny-Ålesund – tælling\n"
    table = read_monitoring(text_file(tmp_path, text, encoding))
    assert table.value("november_count", 1991) == 32500
    assert table.sources["november_count"] == {1991: "Ny-Ålesund – tælling"}


def test_a_file_edited_in_two_encodings_keeps_both(tmp_path):
    path = tmp_path / "mixed.csv"
    path.write_bytes("year,days,source\n1991,9,Kéry\n".encode() + "1992,4,Kéry".encode("cp1252"))
    assert read_monitoring(path).sources["thaw_days"] == {1991: "Kéry", 1992: "Kéry"}


@pytest.mark.parametrize("gap", ["\t", " ", "    "])
def test_appendix_c_under_a_caption_that_names_its_columns(tmp_path, gap):
    caption = "By year: N and Prop(Y) with TempDays, HarvDen and HarvNor (the bags).\n\n"
    path = text_file(tmp_path, caption + APPENDIX_C.replace("\t", gap))
    table = read_monitoring(path)
    assert table.census.tolist() == [32500, 32000, 34000]
    assert np.isnan(table["november_count"]).all(), "N does not say which month was counted"
    np.testing.assert_array_equal(table.harvest, [np.nan, 2740, 3150])


def test_the_reviews_table(tmp_path):
    text = "Year\tcensusN\tcensusN _{juv}\tSurvival\tHarvDen\n1990\t26000\t3224\t0.9201\t1800\n"
    names = ["november_count", "proportion_young", "annual_survival", "harvest_denmark"]
    assert observed(text_file(tmp_path, text), names) == [[26000, 0.124, 0.9201, 1800]]


def test_the_reviews_listing(tmp_path):
    table = read_monitoring(text_file(tmp_path, "year y0 y12 harvest\n1990 3224 22776 1800\n"))
    assert table.value("november_count", 1990) == 26000
    assert table.value("proportion_young", 1990) == 0.124
    assert table.harvest.tolist() == [1800]


def test_three_decimals_throughout_a_column_are_not_thousands(tmp_path):
    path = text_file(tmp_path, "year,HarvNor\n1999,920.000\n2000,1400.000\n")
    assert observed(path, ["harvest_norway"]) == [[920], [1400]]


def test_a_zero_bag_is_kept_and_a_missing_one_is_not_zero(tmp_path):
    table = read_monitoring(text_file(tmp_path, CLEAN.replace(",240", ",0")))
    np.testing.assert_array_equal(table.harvest, [np.nan, 2500, 3150])


def test_a_columns_source_overrides_the_rows_and_stays_text(tmp_path):
    text = "year,days,nov,source,days_source\n1991,9,32500,<b>$x</b> @a,Met\n1992,4,,DCE,\n"
    table = read_monitoring(text_file(tmp_path, text))
    assert table.sources == {
        "thaw_days": {1991: "Met", 1992: "DCE"},
        "november_count": {1991: "<b>$x</b> @a"},
    }
    assert table.origin == "geese.csv"


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (CLEAN.replace("\n", ",7\n").replace("norway,7", "norway,foxes"), '"foxes"'),
        (CLEAN.replace("\n", ",7\n").replace("norway,7", "norway,"), "column G was not read"),
        (CLEAN.replace("\n", ",7\n").replace("norway,7", "norway,thaw_days_sd"), "thaw_days_sd"),
        (CLEAN + "Mean,32833,0.155,6.7,2600,545\n", 'row 5 ("Mean")'),
        (CLEAN + "#1994,33000,0.124,7,2600,420\n", 'row 5 ("#1994")'),
        (CLEAN.replace("3000,", "3000"), "row 2 has 5 cells"),
        (CLEAN.replace(",850", ",850,"), "row 4 has 7 cells"),
        (CLEAN.replace("2300", "2300.4"), "rounded in 1993"),
    ],
)
def test_what_is_left_out_or_changed_is_noted(tmp_path, text, note):
    path = text_file(tmp_path, text)
    assert observed(path) == ROWS
    (warning,) = warnings(path)
    assert note in warning


def test_reading_text_imports_no_heavy_library():
    code = (
        "import sys; from pinkfoot.monitoring import locate, plausibility;"
        "from pinkfoot.monitoring.reading import reader;"
        "plausibility.extreme_values(reader.read_monitoring(locate.BUNDLED_TABLE));"
        "print(sorted({'pandas', 'scipy', 'openpyxl'} & set(sys.modules)))"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "[]"


def test_a_census_beside_one_count_is_named_and_so_is_a_difference(tmp_path):
    text = CLEAN.replace("\n", ",32500\n").replace("norway,32500", "norway,N")
    assumed, overruled = warnings(text_file(tmp_path, text))
    assert "is taken as the census" in assumed and "of 1992–1993" in overruled
