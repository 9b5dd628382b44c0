"""What 0.3.0 wrote for another population still opens."""

import json
import zipfile
from pathlib import Path

import pytest
from sample_document import document_text

import pinkfoot

ARCHIVE = Path(__file__).parent / "0.3.0" / "lynx-2021.zip"


@pytest.mark.slow
def test_the_archive_verifies():
    assert pinkfoot.verify(ARCHIVE, edited_stan=True, run_python=True).verified


def test_its_folder_gives_a_report_with_every_key_that_it_had(tmp_path, monkeypatch):
    zipfile.ZipFile(ARCHIVE).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    old, written = (
        json.loads(Path("results.json").read_bytes()),
        pinkfoot.report(2021, formats=["html"]),
    )
    for part in ("forecast", "advice", "fit", "provenance"):
        assert old[part].keys() <= written.results[part].keys()
    assert (
        old.keys() <= written.results.keys()
        and old["inputs"]["data"] == written.results["inputs"]["data"]
    )
    assert "The forecast for 2022 is 67 family groups" in document_text(written.paths[0])
