"""Thaw days from simulated temperatures: LYR thaws on 10 days of May, and NYA on 5."""

import datetime
import json

import pytest
from monitoring_files import CLEAN, refusal, saved, text_file, workbook

from pinkfoot.monitoring.temperatures.thaw_days import count_thaw_days

# Each station has one day at exactly 0 °C, which is not a thaw day. 30 April and 1 June are warm.
DAYS = [
    (station, datetime.date(2016, 4, 30) + datetime.timedelta(n), (n - zero) / 2 if n else 3.0)
    for station, zero in (("LYR", 21), ("NYA", 26))
    for n in range(33)
]


def lines(days=DAYS, date_format="%Y-%m-%d", header="station;date;mean_temp"):
    return "\n".join([header, *(f"{s};{d:{date_format}};{t}" for s, d, t in days)]) + "\n"


def count(folder, text):
    return count_thaw_days(text_file(folder, text, "cp1252"))


FORMS = [
    lines(),
    lines(date_format="%d.%m.%Y"),
    lines(date_format="%d/%m/%Y"),
    lines(date_format="%m/%d/%Y"),
    lines(date_format="%Y%m%d"),
    lines(date_format="%Y-%m-%dT00:00:00Z"),
    lines(date_format="%d-%b-%Y"),
    lines(date_format="%d;%m;%Y", header="Name;Day;Month;Year;Temperature (°C)"),
    lines(header="Navn;Tid(norsk normaltid);Middeltemperatur (døgn)").replace(".", ","),
    lines(DAYS[::-1]) + "Total;;-250\nData from 01.06.2016;;\n",
]


@pytest.mark.parametrize("text", FORMS, ids=range(len(FORMS)))
def test_the_mean_of_the_stations_counts(tmp_path, text):
    result = count(tmp_path, text)
    assert result.thaw_days == {2016: 7.5}
    assert result.stations == {"LYR": {2016: 10}, "NYA": {2016: 5}}
    assert result.warnings == ()


def test_a_workbook_of_dates_from_one_station(tmp_path):
    book = workbook([["date", "temp"], *(day[1:] for day in DAYS[:33])])
    assert count_thaw_days(saved(book, tmp_path)).thaw_days == {2016: 10}


def test_missing_days_are_named_with_the_range_they_leave_open(tmp_path):
    text = lines().replace("LYR;2016-05-31;5.0", "LYR;2016-05-31;NA")
    result = count(tmp_path, text.replace("LYR;2016-05-30;4.5\n", ""))
    assert result.thaw_days == {2016: 6.5}
    (warning,) = result.warnings
    assert "30–31 May at LYR" in warning
    assert "between 6.5 and 7.5" in warning


def test_a_misspelt_station_does_not_drag_the_mean_down(tmp_path):
    result = count(tmp_path, lines().replace("LYR;2016-05-01", "Aa;2016-05-01"))
    assert result.thaw_days == {2016: 7.5}
    assert "Aa is left out of the mean in 2016" in result.warnings[1]


def test_a_year_without_temperatures_is_missing_not_zero(tmp_path):
    result = count(tmp_path, lines() + "LYR;2017-05-01;NA\n")
    assert result.thaw_days == {2016: 7.5}
    assert result.warnings == ("May temperatures are missing for 2017.",)


def test_a_repeated_row_counts_once(tmp_path):
    result = count(tmp_path, lines() + "lyr;2016-05-31;5.0\n")
    assert result.thaw_days == {2016: 7.5}
    assert "row 68 repeats row 33" in result.warnings[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (lines() + "LYR;2016-05-31;-1\n", "row 68: 2016-05-31 has another temperature in row 33"),
        (lines() + "LYR;2016-05-32;1\n", "not a date in the calendar"),
        (lines() + "LYR;42491;1\n", "Format the column as dates"),
        (lines() + ";2017-05-01;1\n", "the station is not named"),
        (lines().replace(";-10.0", ";-99"), 'row 3, column "mean_temp": "-99" is not a daily'),
        (lines().replace(";", ",").replace(".", ","), "it has 4 cells"),
        (lines(DAYS[1:5], "%d/%m/%Y"), "could start with the day or with the month"),
        (lines([(s, d, 32 + 1.8 * t) for s, d, t in DAYS]), "too warm for Svalbard in °C"),
        (lines(DAYS[:1]), "no temperatures for May"),
        (lines(header="station;date;max_temp"), "no column gives the daily mean temperature"),
    ],
    ids=range(10),
)
def test_faults(tmp_path, text, expected):
    assert expected in refusal(text_file(tmp_path, text), count_thaw_days)


def station_columns(header="date;SN99840;Ny-Ålesund", more=""):
    pairs = zip(DAYS[:33], DAYS[33:], strict=True)
    return "\n".join([header, *(f"{a[1]};{a[2]};{b[2]}{more}" for a, b in pairs)])


def test_a_column_for_each_station(tmp_path):
    result = count(tmp_path, station_columns())
    assert result.stations == {"Ny-Ålesund": {2016: 5}, "SN99840": {2016: 10}}
    assert result.warnings == ()
    two_rows = station_columns("Date;Mean temperature;\n;Longyearbyen;Ny-Ålesund")
    assert count(tmp_path, two_rows).thaw_days == {2016: 7.5}


@pytest.mark.parametrize(
    "other", ["Mean", "Middel", "Difference", "Precipitation", "Max temp SN99840"]
)
def test_another_measure_is_not_taken_for_a_station(tmp_path, other):
    result = count(tmp_path, station_columns(f"date;SN99840;SN99910;{other}", ";3"))
    assert result.thaw_days == {2016: 7.5}
    assert other in result.warnings[0]


def test_columns_beside_a_mean_are_named(tmp_path):
    result = count(tmp_path, station_columns("date;LYR;NYA;Mean temp", ";3"))
    assert 'and not "LYR" and "NYA"' in result.warnings[0]


def test_the_mean_between_a_minimum_and_a_maximum(tmp_path):
    text = "\n".join(["date;min;mean;max", *(f"{d};{t - 3};{t};{t + 3}" for _, d, t in DAYS[:33])])
    assert count(tmp_path, text).thaw_days == {2016: 10}


def test_a_station_typed_without_its_accent_is_the_same(tmp_path):
    text = lines().replace("NYA;2016-05-1", "Ny Alesund;2016-05-1").replace("NYA;", "Ny-Ålesund;")
    result = count(tmp_path, text)
    assert (len(result.stations), result.thaw_days, result.warnings) == (2, {2016: 7.5}, ())


def test_frosts_two_exports(tmp_path):
    rows = [(f"SN{99840 + 70 * (s == 'NYA')}:0", f"{d}T00:00:00.000Z", t) for s, d, t in DAYS]
    wide = [
        "sourceId,referenceTime,mean(air_temperature P1D)",
        *(f"{s},{d},{t}" for s, d, t in rows),
    ]
    long = ["sourceId,referenceTime,elementId,value,unit,timeOffset,qualityCode"]
    for s, d, t in rows:
        long += [f"{s},{d},mean(air_temperature P1D),{t + n},degC,PT{n}H,0" for n in (6, 0)]
        long += [f"{s},{d},sum(precipitation_amount P1D),4,mm,PT6H,6"]
    for text in (wide, long):
        result = count(tmp_path, "\n".join(text))
        assert result.stations == {"SN99840": {2016: 10}, "SN99910": {2016: 5}}
        assert not [warning for warning in result.warnings if "doubtful" in warning]


def test_flagged_values_are_named_with_the_range_they_leave_open(tmp_path):
    text = lines(header="station;date;mean_temp;flag").replace("\n", ";0\n")
    text = text.replace("flag;0", "flag").replace("LYR;2016-05-31;5.0;0", "LYR;2016-05-31;5.0;6")
    result = count(tmp_path, text.replace("NYA;2016-05-02;-12.0", "NYA;2016-05-02;-12.0*"))
    assert result.thaw_days == {2016: 7.5}
    (warning,) = result.warnings
    assert "31 May at LYR and 2 May at NYA as doubtful" in warning
    assert "between 7 and 8" in warning


@pytest.mark.parametrize(
    "name",
    [
        "SN18700",
        "Oslo lufthavn",
        "Ålesund",
        "Svalbard",
        "SN99754",
        "Longyearbyen 99860",
        "Longyearbyen - Platåberget",
    ],
)
def test_an_unpublished_station_is_named(tmp_path, name):
    for text in (lines().replace("NYA", name), station_columns(f"date;SN99840;{name}")):
        result = count(tmp_path, text)
        (warning,) = result.warnings
        assert f'"{name}" is read as a station, but is not one of the two published' in warning
        assert result.thaw_days == {2016: 7.5}


def test_a_station_is_known_by_its_name_or_its_number(tmp_path):
    text = lines(header="station;name;date;mean_temp").replace("LYR", "1;Svalbard lufthavn")
    (warning,) = count(tmp_path, text.replace("NYA", "SN18700;Blindern")).warnings
    assert '"SN18700" / "Blindern" is read' in warning


@pytest.mark.parametrize(
    "name",
    ["SN99840", "99840", "SN99840:0", "Svalbard Lufthavn", "Svalbard Airport", "Longyearbyen"],
)
def test_one_station_under_two_names_counts_once(tmp_path, name):
    twice = lines(DAYS + [(name, *day[1:]) for day in DAYS[:33]])
    renamed = lines().replace("LYR;2016-05-2", f"{name};2016-05-2")
    for text in (twice, renamed):
        result = count(tmp_path, text)
        assert result.stations == {"LYR": {2016: 10}, "NYA": {2016: 5}}
        (warning,) = result.warnings
        assert "is the same station as LYR, and counts once" in warning


def test_one_station_in_two_columns_counts_once(tmp_path):
    rows = [f"{a[1]};{a[2]};{b[2]};{b[2]}" for a, b in zip(DAYS[:33], DAYS[33:], strict=True)]
    text = "\n".join(["date;SN99840;SN99910;Ny-Ålesund", *rows])
    assert count(tmp_path, text).thaw_days == {2016: 7.5}


def frost(code, last="5.0", others=0):
    """Return Frost's long form, in which the airport's last day of May has this code and value."""
    rows = [f"{s};{d};mean(air_temperature P1D);{t};{others}" for s, d, t in DAYS]
    rows[31] = f"LYR;2016-05-31;mean(air_temperature P1D);{last};{code}"
    return "\n".join(["sourceId;referenceTime;elementId;value;qualityCode", *rows])


@pytest.mark.parametrize(
    ("code", "grade"),
    [
        *((code, "slightly uncertain") for code in (2, 4)),
        *((code, "very uncertain") for code in (5, "6.0")),
        (9, "doubtful"),
    ],
)
def test_frosts_uncertain_values_are_counted_and_graded(tmp_path, code, grade):
    result = count(tmp_path, frost(code, others=1))
    assert result.thaw_days == {2016: 7.5}
    (warning,) = result.warnings
    assert f"flags 31 May at LYR as {grade}" in warning


@pytest.mark.parametrize("value", ["5.0", "-99.9"])
def test_frosts_erroneous_values_are_missing(tmp_path, value):
    result = count(tmp_path, frost(7, value))
    assert result.thaw_days == {2016: 7}
    assert "erroneous" in result.warnings[0]
    assert "missing for 31 May at LYR" in result.warnings[1]


def test_a_file_of_erroneous_values_is_refused_as_such(tmp_path):
    assert refusal(text_file(tmp_path, frost(7, others=7)), count_thaw_days).count("code 7") == 1


def test_one_is_a_doubt_in_a_flag_that_is_not_frosts(tmp_path):
    (warning,) = count(tmp_path, frost(1).replace("qualityCode", "flag")).warnings
    assert "31 May at LYR as doubtful" in warning


@pytest.mark.parametrize(("indent", "encoding"), [(None, "utf-8"), (2, "utf-8-sig"), (2, "utf-16")])
def test_frosts_json_gets_one_message(tmp_path, indent, encoding):
    data = [{"sourceId": s, "referenceTime": str(d), "value": t} for s, d, t in DAYS]
    for content in (data, {"@type": "ObservationResponse", "data": data}):
        path = text_file(tmp_path, json.dumps(content, indent=indent), encoding)
        (line,) = refusal(path, count_thaw_days).splitlines()
        assert "this is JSON" in line


def test_a_monitoring_table_gets_one_message(tmp_path):
    (line,) = refusal(text_file(tmp_path, CLEAN), count_thaw_days).splitlines()
    assert "pinkfoot data" in line


def test_the_command(cli, tmp_path):
    path = text_file(tmp_path, lines(DAYS[2:]))
    result = cli("thaw-days", path, "--json")
    assert json.loads(result.stdout)["thaw_days"] == {"2016": 7.5}
    assert "1 May at LYR" in result.stderr
    assert cli("thaw-days", path).stdout.splitlines()[-1].split() == ["2016", "7.5", "10", "5"]
