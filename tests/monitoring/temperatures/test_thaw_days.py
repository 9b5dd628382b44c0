"""Thaw days from simulated temperatures: station A thaws on 10 days of May, and B on 5."""

import datetime
import json

import pytest
from monitoring_files import CLEAN, refusal, saved, text_file, workbook

from pinkfoot.monitoring.temperatures.thaw_days import count_thaw_days

# Each station has one day at exactly 0 °C, which is not a thaw day. 30 April and 1 June are warm.
DAYS = [
    (station, datetime.date(2016, 4, 30) + datetime.timedelta(n), (n - zero) / 2 if n else 3.0)
    for station, zero in (("A", 21), ("B", 26))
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
    assert result.stations == {"A": {2016: 10}, "B": {2016: 5}}
    assert result.warnings == ()


def test_a_workbook_of_dates_from_one_station(tmp_path):
    book = workbook([["date", "temp"], *(day[1:] for day in DAYS[:33])])
    assert count_thaw_days(saved(book, tmp_path)).thaw_days == {2016: 10}


def test_missing_days_are_named_with_the_range_they_leave_open(tmp_path):
    text = lines().replace("A;2016-05-31;5.0", "A;2016-05-31;NA")
    result = count(tmp_path, text.replace("A;2016-05-30;4.5\n", ""))
    assert result.thaw_days == {2016: 6.5}
    (warning,) = result.warnings
    assert "30–31 May at A" in warning
    assert "between 6.5 and 7.5" in warning


def test_a_misspelt_station_does_not_drag_the_mean_down(tmp_path):
    result = count(tmp_path, lines().replace("A;2016-05-01", "Aa;2016-05-01"))
    assert result.thaw_days == {2016: 7.5}
    assert "Aa is left out of the mean in 2016" in result.warnings[0]


def test_a_year_without_temperatures_is_missing_not_zero(tmp_path):
    result = count(tmp_path, lines() + "A;2017-05-01;NA\n")
    assert result.thaw_days == {2016: 7.5}
    assert result.warnings == ("May temperatures are missing for 2017.",)


def test_a_repeated_row_counts_once(tmp_path):
    result = count(tmp_path, lines() + "a;2016-05-31;5.0\n")
    assert result.thaw_days == {2016: 7.5}
    assert "row 68 repeats row 33" in result.warnings[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (lines() + "A;2016-05-31;-1\n", "row 68: 2016-05-31 has another temperature in row 33"),
        (lines() + "A;2016-05-32;1\n", "not a date in the calendar"),
        (lines() + "A;42491;1\n", "Format the column as dates"),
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
    text = lines().replace("B;2016-05-1", "Ny Alesund;2016-05-1").replace("B;", "Ny-Ålesund;")
    result = count(tmp_path, text)
    assert (len(result.stations), result.thaw_days, result.warnings) == (2, {2016: 7.5}, ())


def test_frosts_two_exports(tmp_path):
    rows = [(f"SN{99840 + 70 * (s == 'B')}:0", f"{d}T00:00:00.000Z", t) for s, d, t in DAYS]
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
    text = lines(header="station;date;mean_temp;qualityCode").replace("\n", ";0\n")
    text = text.replace("Code;0", "Code").replace("A;2016-05-31;5.0;0", "A;2016-05-31;5.0;6")
    result = count(tmp_path, text.replace("B;2016-05-02;-12.0", "B;2016-05-02;-12.0*"))
    assert result.thaw_days == {2016: 7.5}
    (warning,) = result.warnings
    assert "31 May at A and 2 May at B as doubtful" in warning
    assert "between 7 and 8" in warning


def test_a_monitoring_table_gets_one_message(tmp_path):
    (line,) = refusal(text_file(tmp_path, CLEAN), count_thaw_days).splitlines()
    assert "pinkfoot data" in line


def test_the_command(cli, tmp_path):
    path = text_file(tmp_path, lines(DAYS[2:]))
    result = cli("thaw-days", path, "--json")
    assert json.loads(result.stdout)["thaw_days"] == {"2016": 7.5}
    assert "1 May at A" in result.stderr
    assert cli("thaw-days", path).stdout.splitlines()[-1].split() == ["2016", "7.5", "10", "5"]
