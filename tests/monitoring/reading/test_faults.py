"""A fault is refused with its file, its place and its cause."""

import pytest
from monitoring_files import CLEAN, refusal, text_file

from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.spreadsheets.cells import MAX_CELLS, MAX_FILE_BYTES
from pinkfoot.spreadsheets.years import MAX_YEARS


@pytest.mark.parametrize(
    ("old", "new", "column", "cause"),
    [
        ("32000", "72.5", "november_count", "thousands. Write whole birds: 72500"),
        ("32000", "32", "november_count", "thousands"),
        ("32000", '"32,00"', "november_count", "thousands"),
        ("32000", "0", "november_count", "not a possible count"),
        ("32000", "32.000.000", "november_count", "more than 10,000,000"),
        ("32000", "32000¹", "november_count", "not a number"),
        ("32000", "32_000", "november_count", "not a number"),
        ("32000", "3 20 00", "november_count", "not a number"),
        ("32000", "c. 32000", "november_count", "not a number"),
        ("32000", "inf", "november_count", "not a number"),
        ("32000", "1e999", "november_count", "not a number"),
        ("32000", "#REF!", "november_count", "spreadsheet error"),
        ("0.062", "13.8", "proportion_young", "Write 0.138 or 13.8%"),
        ("0.062", "138%", "proportion_young", "not a proportion"),
        ("0.062", "-0.1", "proportion_young", "not a proportion"),
        ("0.062", "1", "proportion_young", "means 100%"),
        (",4,", ",40,", "thaw_days", "from 0 to 31"),
        (",4,", ",-1,", "thaw_days", "from 0 to 31"),
        (",4,", ",4%,", "thaw_days", "percentage"),
        (",240", ",-240", "harvest_norway", "negative"),
        (",240", ",−240", "harvest_norway", "negative"),
        (",240", ",0.24", "harvest_norway", "thousands"),
        (",240", ",240.000", "harvest_norway", "more than twice"),
        ("2500,240", "12,240", "harvest_denmark", "thousands"),
    ],
)
def test_bad_value(tmp_path, old, new, column, cause):
    message = refusal(text_file(tmp_path, CLEAN.replace(old, new)))
    assert f'geese.csv, row 3 (1992), column "{column}": ' in message
    assert cause in message


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("1993", "1992", 'row 4, column "year": the year 1992 is a duplicate: it is also in row 3'),
        ("1993", "1994", "skip from 1992 to 1994, so 1993 is missing"),
        ("1993", "2993", "1993–2992 are missing"),
        ("1993", "93", '"93" is not a calendar year'),
        ("1993", "1993/95", '"1993/95" is not a calendar year'),
        ("1993", "1993 (provisional)", "is not a calendar year"),
        ("1993", "", 'row 4, column "year": the row has values but no year'),
        ("harvest_norway", "harvest_norwya", "misspelling of harvest_norway"),
        ("thaw_days", "TmpDays", "misspelling of thaw_days"),
        ("proportion_young", "young (%)", "could be 0.222% or 22.2%"),
        ("harvest_denmark", "HarvNor", "both mean harvest_norway"),
        ("thaw_days", "", "column D: this column has numbers but no header"),
        ("year", "anno", '"anno" = "year"'),
        ("34000", "34,000", "row 4: it has 7 cells, but the header has 6"),
        ("1993,34000,0.181,7,2300,850", "1993;34000;0.181", 'row 4: "1993;34000;0.181" is not sep'),
        ("1993,34000,0.181,7,2300,850", "1993 NA NA 7", "not separated"),
        (",240", ',"240', 'row 3, column "harvest_norway": the cell starts with a quotation mark'),
        ("year,", "1990,26000,0.124,1,1800,\nyear,", "row 1: these values stand above the header"),
        ("1993,", "year,may_count\n1993,", "row 4: a second table starts here"),
    ],
)
def test_bad_layout(tmp_path, old, new, expected):
    assert expected in refusal(text_file(tmp_path, CLEAN.replace(old, new)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "empty"),
        ("year,may_count\n", "no observations"),
        ("year,may_count\n2015,NA\n", "no observations"),
        ("1991,32500\n1992,32000\n", "no header row"),
        ("%PDF-1.7", "neither text nor"),
        ("year N HarvDen HarvNor\n1992 32000 240\n", "write NA for no value"),
        ("year,may_cuont\n2015,59000\n", "misspelling of may_count"),
        ("year,crippling_rate,cripling_rate\n2015,,0.1\n", "misspelling of crippling_rate"),
        ("year,HarvDen,HarvNor,harvest\n1992,2500,240,2500\n", "national bags come to 2,740"),
        ("year,y0,y12,censusN\n1990,3224,22776,27000\n", "add up to 26,000"),
        ("year,y0,censusN,Prop(Y)\n1990,3224,26000,0.2\n", "is 0.124"),
        ("year,y0,censusN\n1990,32240,26000\n", "cannot be part"),
        ("year,y0,Nov\n1990,3224,26000\n1991,0.222,32500\n", "Name the column proportion_young"),
        ("year,y0\n1990,3224\n", "without the count"),
        ("year,y12\n1990,22776\n", "without the young"),
        ("year,may_estimate,may_estimate_lower\n2019,75300,64500\n", "both of its limits"),
        (
            "year,may_estimate,may_estimate_lower,may_estimate_upper\n2019,75300,86000,64500\n",
            "not inside its interval",
        ),
    ],
)
def test_bad_file(tmp_path, text, expected):
    assert expected in refusal(text_file(tmp_path, text))


def test_all_faults_are_listed_at_once_in_row_order(tmp_path):
    text = """\
year,november_count,proportion_young,thaw_days,harvest_denmark,harvest_norwy
1991,32.5,0.222,9,3000,
1992,32000,6.2,40,2500,240
1992,34000,0.181,7,-2300,850
1995,35000,0.236,9,2800,790
"""
    title, *faults = refusal(text_file(tmp_path, text)).splitlines()
    assert title.endswith("has 7 faults:")
    rows = [fault.split()[1].strip(",") for fault in faults if fault.startswith("  row")]
    assert rows == list("1233445")


def test_a_missing_file_and_a_folder(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.csv")
    assert "folder" in refusal(tmp_path)


def test_the_limit_on_years(tmp_path):
    def years(count):
        return text_file(tmp_path, "year,N\n" + "".join(f"{1990 + n},6e4\n" for n in range(count)))

    assert len(read_monitoring(years(MAX_YEARS)).years) == MAX_YEARS
    assert "at most 1,000" in refusal(years(MAX_YEARS + 1))


def test_the_limits_on_size(tmp_path):
    assert "larger than 10 MB" in refusal(text_file(tmp_path, " " * (MAX_FILE_BYTES + 1)))
    assert "row 1 is longer" in refusal(text_file(tmp_path, "x" * 200_000))
    assert "1,000,000 cells" in refusal(
        text_file(tmp_path, CLEAN + ("," * 9_999 + "\n") * (MAX_CELLS // 10_000))
    )


def test_a_fault_that_fills_a_column_is_not_listed_for_every_row(tmp_path):
    text = "year,nov\n" + "".join(f"{year},72.5\n" for year in range(1990, 2020))
    *lines, last = refusal(text_file(tmp_path, text)).splitlines()
    assert (len(lines), last.strip()) == (6, "and 25 more.")


@pytest.mark.parametrize(
    "text",
    [
        "station;day;month;year;mean_temp\n"
        + "".join(f"A;{d};5;2016;-1.5\n" for d in range(1, 32)),
        "year;days;temp\n" + "".join(f"2016;{day};-1.5\n" for day in range(1, 32)),
        "date,A,B\n2016-05-01,1,2\n",
        'format = 1\nmodel = "ipm"\n',
    ],
    ids=range(4),
)
def test_a_file_of_another_kind_gets_one_message(tmp_path, text):
    (line,) = refusal(text_file(tmp_path, text)).splitlines()
    assert "pinkfoot thaw-days" in line
