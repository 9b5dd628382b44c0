import os
import re
import shutil
import tempfile

import pytest
from click.testing import CliRunner
from hypothesis import settings

from pinkfoot.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """Give the run one empty cache, shared by its workers, so that each fit is made once."""
    os.environ.setdefault("PINKFOOT_ENGINE", "stanli")
    os.environ.setdefault("PINKFOOT_RENDERER", "embedded")  # the tests of Quarto ask for it
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
    os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")  # the tests' own processes fill the cores
    if "PINKFOOT_CACHE" not in os.environ:
        folder = os.environ["PINKFOOT_CACHE"] = tempfile.mkdtemp(prefix="pinkfoot-tests-")
        config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


def pytest_collection_modifyitems(items):
    """Start the longest files first, so that neither core is left alone with one at the end."""
    longest = (
        *(
            "engines",
            "later_years",
            "progress_summary",
            "issuing",
            "round_trip",
            "installed",
            "project",
        ),
        *("what_if", "released", "released_0_2", "draft"),
    )
    places = {f"test_{name}.py": place for place, name in enumerate(longest)}
    items.sort(key=lambda item: places.get(item.path.name, len(places)))


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and os.environ.get("PINKFOOT_TEST_SLOW") != "1":
        pytest.skip("PINKFOOT_TEST_SLOW is not 1")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With PINKFOOT_TEST_TOOLS=1, fail a test that skips for want of Quarto, CmdStan or Jupyter."""
    report = yield
    if os.environ.get("PINKFOOT_TEST_TOOLS") == "1" and isinstance(report.longrepr, tuple):
        _, _, reason = report.longrepr
        if re.search("Quarto|CmdStan|Jupyter", reason):
            report.outcome = "failed"
            report.longrepr = f"PINKFOOT_TEST_TOOLS is 1, so this test must run. {reason}"
    return report


@pytest.fixture
def cli():
    """Run a command in this process. A traceback fails the test."""

    def run(*arguments):
        return CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False)

    return run
