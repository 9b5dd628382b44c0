"""Reading a ledger and judging its numbers, on a made-up source."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pinkfoot.core.errors import InputError
from pinkfoot.parity.ledger import Printed, read_ledger
from pinkfoot.parity.verdicts import Explained, judge

CLAIMS = """
format = 1
title = "Made-up source"
citation = "Nobody"
[claims.exact]
place = "Page 1"
title = "Exact"
[claims.run]
place = "Page 2"
title = "Simulated"
allowance = "its error."
[notes.why]
title = "Why"
text = "Because."
"""
HEADER = "claim,row,column,printed,step,allowance,verdict,ours,note,same_as,what,place"


def ledger(folder, *rows, claims=CLAIMS):
    (folder / "s.toml").write_text(claims, encoding="utf-8")
    (folder / "s.csv").write_text("\n".join([HEADER, *rows]), encoding="utf-8")
    return read_ledger(folder)


@pytest.mark.parametrize(
    ("text", "step", "low", "high"),
    [
        ("0.050", None, 0.0495, 0.0505),
        ("-1,934", None, -1934.5, -1933.5),
        ("17,000", 1000, 16_500, 17_500),
        ("3.0%", None, 2.95, 3.05),
        ("15 to 20", None, 15, 20),
        ("<0.05", None, 0, 0.05),
        (">0.9", None, 0.9, 1),
    ],
)
def test_a_printed_number_stands_for_all_that_would_be_printed_so(text, step, low, high):
    printed = Printed.parse(text, step)
    ends = (printed.value - printed.slack, printed.value + printed.slack)
    assert ends == pytest.approx((low, high))


@given(st.floats(-1e6, 1e6), st.integers(0, 5))
def test_a_number_lies_within_the_slack_of_its_own_print(value, places):
    printed = Printed.parse(f"{value:,.{places}f}")
    assert abs(printed.value - value) <= printed.slack + 1e-9


@pytest.mark.parametrize(
    ("row", "value", "verdict", "fault"),
    [
        ("exact,a,,1.20,,,reproduced,,,,A", 1.204, "reproduced", ""),
        ("exact,a,,1.20,,,reproduced,,,,A", 1.206, "differs", "now differs"),
        ("exact,a,,1.20,,,reproduced,,,,A", math.nan, "unavailable", "now unavailable"),
        ("exact,a,,1.20,,,reproduced,,,,A", None, "unavailable", "now unavailable"),
        ("run,a,,1.20,,0.1,reproduced,,,,A", 1.30, "reproduced", ""),
        ("run,a,,1.20,,0.1,reproduced,,,,A", 1.31, "differs", "now differs"),
        ("exact,a,,1.20,,,differs,1.300,why,,A", 1.301, "differs", ""),
        ("exact,a,,1.20,,,differs,1.300,why,,A", 1.32, "differs", "has moved"),
        ("exact,a,,1.20,,,differs,1.300,why,,A", 1.2, "reproduced", "now reproduced"),
        ("exact,a,,1.20,,,erratum,2.100,why,,A", Explained(2.1, 1.2), "erratum", ""),
        ("exact,a,,1.20,,,erratum,2.100,why,,A", Explained(2.1, 1.3), "differs", "explanation"),
        ("exact,a,,1.20,,,erratum,2.100,why,,A", 5.0, "differs", "has moved"),
        ("exact,a,,1.20,,,unavailable,,why,,A", 1.2, "unavailable", ""),
        ("exact,a,,1.20,,,input,,,,A", 1.2, "input", ""),
        ("exact,a,,1.20,,,input,,,,A", 1.3, "input", "another value"),
        ("exact,a,,1.20,,,input,,,,A", None, "input", "no value"),
    ],
)
def test_the_verdict_comes_from_the_numbers(tmp_path, row, value, verdict, fault):
    (figure,) = judge(
        ledger(tmp_path, row), {} if value is None else {f"s/{row.split(',')[0]}/a": value}
    )
    assert figure.verdict == verdict
    assert fault in figure.fault and bool(fault) == bool(figure.fault)


def test_a_repeat_is_held_to_its_own_print(tmp_path):
    rows = "exact,a,,1.2,,,reproduced,,,,A", "exact,b,,1.25,,,reproduced,,,s/exact/a,B"
    figures = judge(ledger(tmp_path, *rows), {"s/exact/a": 1.21})
    assert [figure.verdict for figure in figures] == ["reproduced", "differs"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("exact,b,,many,,,reproduced,,,,B", "not a number"),
        ("exact,b,,5 to 2,,,reproduced,,,,B", "backwards"),
        ("exact,b,,1,,,fine,,,,B", "not a verdict"),
        ("exact,b,,1,,,differs,,why,,B", "needs our value"),
        ("exact,b,,1,,,unavailable,,,,B", "needs a note"),
        ("exact,b,,1,,,unavailable,,whence,,B", "'whence' is missing or unknown"),
        ("exact,b,,1,,0.5,reproduced,,,,B", "needs a reason"),
        ("run,b,,1,,inf,reproduced,,,,B", "not a positive number"),
        ("run,b,,1,-5,,reproduced,,,,B", "not a positive number"),
        ("other,b,,1,,,reproduced,,,,B", "'other' is missing or unknown"),
        ("exact,a,,1,,,reproduced,,,,B", "twice"),
        ("exact,b,,1,000,,,reproduced,,,,B,", "more cells"),
    ],
)
def test_a_fault_in_a_row_is_named(tmp_path, row, cause):
    with pytest.raises(InputError, match=rf"s\.csv, row 3: .*{cause}"):
        ledger(tmp_path, "exact,a,,1,,,reproduced,,,,A", row)


def test_a_fault_in_the_claims_or_between_rows_is_named(tmp_path):
    with pytest.raises(InputError, match=r"s\.toml: format 2 is unknown"):
        ledger(tmp_path, claims=CLAIMS.replace("format = 1", "format = 2"))
    with pytest.raises(InputError, match="s/exact/b repeats s/exact/a"):
        ledger(tmp_path, "exact,a,,1,,,input,,,,A", "exact,b,,1,,,reproduced,,,s/exact/a,B")
