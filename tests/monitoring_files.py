"""Small monitoring files for the reader's tests. The values are Johnson & Madsen's (2016)."""

import csv
import io
import tomllib

import openpyxl
import pytest

from pinkfoot.core.errors import InputError
from pinkfoot.monitoring.reading.headers import Names
from pinkfoot.monitoring.reading.reader import read_monitoring

CLEAN = """\
year,november_count,proportion_young,thaw_days,harvest_denmark,harvest_norway
1991,32500,0.222,9,3000,
1992,32000,0.062,4,2500,240
1993,34000,0.181,7,2300,850
"""
HEADER = CLEAN.splitlines()[0].split(",")
ROWS = [
    [1991, 32500, 0.222, 9, 3000, None],
    [1992, 32000, 0.062, 4, 2500, 240],
    [1993, 34000, 0.181, 7, 2300, 850],
]


def text_file(folder, text, encoding="utf-8", name="geese.csv"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


def workbook(rows=(HEADER, *ROWS), title="Counts"):
    book = openpyxl.Workbook()
    book.active.title = title
    for row in rows:
        book.active.append(row)
    return book


def saved(book, folder):
    book.save(folder / "geese.xlsx")
    return folder / "geese.xlsx"


def observed(path, names=HEADER):
    return [[row[name] for name in names] for row in read_monitoring(path).rows()]


def refusal(path, read=read_monitoring):
    with pytest.raises(InputError) as error:
        read(path)
    assert path.name in str(error.value)
    return str(error.value)


def warnings(path, names=None):
    return [each.text for each in read_monitoring(path, names).cautions]


def kinds(path, names=None):
    return [each.kind for each in read_monitoring(path, names).cautions]


def pasted(message):
    return Names(tomllib.loads(message[message.rindex("[columns]") :])["columns"])


def save_text(folder, rows, separator=",", name="geese.csv"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text_file(folder, text.getvalue(), name=name)


# Simulated, in years that no published record covers. The last row is as it stands in June.
FULL_HEADER = [
    *("year", "thaw_days", "may_count", "november_count", "proportion_young"),
    *("harvest_norway", "harvest_denmark"),
]
FULL = [
    [2031, 9, 61000, 68000, 0.12, 2100, 7400],
    [2032, 14, 63000, 71500, 0.15, 2400, 8100],
    [2033, 6, 64500, 69500, 0.09, 1900, 7700],
    [2034, 11, 62000, 70500, 0.13, 2300, 7900],
    [2035, 12, 65000, None, None, None, None],
]


def full(path, names=None):
    return [[row[name] for name in FULL_HEADER] for row in read_monitoring(path, names).rows()]
