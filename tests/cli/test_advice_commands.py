import json
import re
import subprocess
import sys

import pytest

import pinkfoot


def test_quota_prints_the_advice_for_a_reader(cli):
    result = cli("quota", "--year", 2016)
    assert result.stdout.splitlines()[0] == "Quota for 2016: 25,000 (Norway 7,500, Denmark 17,500)"
    assert re.search(r"November count, 2015 +74,800 +[\d,]+ +\d\d,[05]00", result.stdout)
    # The nine models take November's count for that winter, so May's has no bearing.
    assert "May 2015" not in result.stderr and "Not shown" in result.stderr


def test_json_is_one_object_with_whole_birds(cli):
    result = json.loads(cli("quota", "--year", 2016, "--json").stdout)
    assert (result["quota"], result["norway"], result["denmark"]) == (25_000, 7_500, 17_500)
    assert [type(result["predicted"][key]) for key in ("median", "lower", "upper")] == [int] * 3


def test_a_given_state_and_weights_are_used(cli):
    state = ("--young", "10,000", "--adults", 50_000, "--days", 8, "--weights", "0,0,0,0,0,0,1,0,0")
    result = json.loads(cli("predict", "--harvest", 10_000, *state, "--json").stdout)
    assert result["predicted"]["median"] == round(60_000 * 0.951 * (1 + 1.1 * 0.172) - 10_000)
    assert (result["model"], result["source"]) == ("nine", "given")


def test_a_closed_season_is_called_one(cli):
    assert "Quota for 2019: 0 (closed season)" in cli("quota", "--population", 40_000).stdout


def test_weights_say_whether_they_are_computed(cli):
    result = json.loads(cli("weights", "--year", 2016, "--json").stdout)
    assert list(result["weights"]) == [f"M{number}" for number in range(9)]
    assert sum(result["weights"].values()) == pytest.approx(1)
    assert "published weights" in cli("weights").stdout
    assert "published weights" not in cli("weights", "--refit").stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("quota", "--population", "72.500"), "whole birds"),
        (("quota", "--population", "72,5"), "whole birds"),
        (("quota", "--weights", "a,b"), "nine numbers"),
        (("quota", "--days", "40"), "0 to 31"),
        (("predict", "--harvest", "-5"), "from 0 to"),
        (("weights", "--data", "absent.csv"), "absent.csv"),
        (("report", "--year", "2016", "--retrospective"), "refits the IPM"),
    ],
)
def test_bad_flags_end_with_a_message(cli, arguments, cause):
    result = cli(*arguments)
    assert result.exit_code != 0
    assert cause in result.stderr
    assert result.stdout == ""


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "pydantic"}),
        (["quota", "--year", "2016"], {"pandas", "scipy.stats", "matplotlib", "stanli"}),
    ],
)
def test_quick_commands_import_nothing_heavy(arguments, unwanted):
    script = (
        "import sys; from pinkfoot.cli import main; "
        f"main({arguments}, standalone_mode=False); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert unwanted.isdisjoint(loaded.stdout.decode(errors="replace").split())


def test_every_public_name_resolves():
    assert all(getattr(pinkfoot, name).__doc__ for name in pinkfoot.__all__)
