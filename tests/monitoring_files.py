"""Small monitoring files for the reader's tests. The values are Johnson & Madsen's (2016)."""

import openpyxl
import pytest

from pinkfoot.errors import InputError
from pinkfoot.monitoring.reader import read_monitoring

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
