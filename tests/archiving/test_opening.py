"""What `verify` refuses before it computes anything, and what it allows. The zips are made up."""

import io
import json
import os
import zipfile
from pathlib import Path

import pytest
from archives import signed, with_json, with_text, zipped
from hypothesis import given
from hypothesis import strategies as st

import pinkfoot
from pinkfoot.archiving.verifying import edited_stan_in, unpack_inputs
from pinkfoot.core.cache import cache_folder
from pinkfoot.core.project import bundled
from pinkfoot.issuing import opening
from pinkfoot.issuing.layout import is_safe
from pinkfoot.issuing.recomputing import workspace

MANIFEST = {
    **{"format": 1, "pinkfoot": "0.1.0", "platform": "Linux", "versions": {}, "year": 2016},
    **{"data": "data/monitoring.csv", "draws": None, "engine": "stanli", "seed": None},
    "retrospective": False,
}
INPUTS = {"data": {}, "settings": {"priors": {}, "simulation": {}, "draws": {}}}
FILES = signed(
    {
        "manifest.json": json.dumps(MANIFEST).encode(),
        "results.json": json.dumps({"format": 1, "quota": {"total": 1}, "inputs": INPUTS}).encode(),
        "data/monitoring.csv": b"year,november_count\n2015,many\n",
        "data/settings/2016.toml": b'model = "nine"\n',
        "stan/ipm.stan": bundled("stan", "ipm.stan").read_bytes(),
    }
)


def opened(files):
    return opening.opened(zipped(io.BytesIO(), files), "a.zip")


def without(name):
    return {key: content for key, content in FILES.items() if key != name}


def with_draws(path):
    return FILES | {"data/settings/2015.toml": f"[draws]\nyear = 2015\nfile = '{path}'".encode()}


REFUSED = {
    "no manifest": (without("manifest.json"), "no manifest.json"),
    "no results": (without("results.json"), "no results.json"),
    "no table": (without("data/monitoring.csv"), "lacks data/monitoring.csv"),
    "no settings": (without("data/settings/2016.toml"), "no settings"),
    "newer": (with_json(FILES, "manifest.json", "format", 2), "format 2.*Upgrade"),
    "newer results": (with_json(FILES, "results.json", "format", 2), "format 2.*Upgrade"),
    "not JSON": (FILES | {"results.json": b"\xff{"}, "results.json is damaged"),
    "a list": (FILES | {"manifest.json": b"[]"}, "manifest.json is damaged"),
    "deep": (FILES | {"results.json": b"[" * 100_000}, "results.json is damaged"),
    "not a number": (with_json(FILES, "results.json", "x", float("nan")), "damaged"),
    "a key twice": (with_text(FILES, "results.json", '"total"', '"total": 2, "total"'), "damaged"),
    "vast number": (with_json(FILES, "results.json", "x", 10**400), "damaged"),
    "quota as text": (with_json(FILES, "results.json", "quota.total", "1"), "at quota.total"),
    "table outside": (with_json(FILES, "manifest.json", "data", "../t.csv"), "lacks ../t.csv"),
    "upwards": (FILES | {"data/../../x": b""}, "not safe"),
    "upwards on Windows": (FILES | {"data\\..\\..\\x": b""}, "not safe"),
    "absolute": (FILES | {"/x": b""}, "not safe"),
    "drive": (FILES | {"C:/x": b""}, "not safe"),
    "device": (FILES | {"data/NUL.csv": b""}, "not safe"),
    "two cases": (FILES | {"Results.json": b""}, "results.json twice"),
    "file and folder": (FILES | {"data/settings": b""}, "data/settings twice"),
    "draws above": (with_draws("../../draws.csv"), "draws outside"),
    "draws elsewhere": (with_draws("/draws.csv"), "draws outside"),
    "faulty table": (FILES, r"cannot be recomputed\. data.monitoring\.csv.*many"),
    "many files": (FILES | {f"f{n}": b"" for n in range(2000)}, "2,000 files"),
}


@pytest.mark.parametrize(("files", "cause"), REFUSED.values(), ids=REFUSED)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, files, cause):
    with pytest.raises(pinkfoot.InputError, match=rf"a\.zip.*{cause}"):
        pinkfoot.verify(zipped(tmp_path / "a.zip", files))
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]


def test_the_unpacked_size_is_limited_and_so_are_methods_that_could_hide_it(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "MAX_BYTES", 2_000_000)
    with pytest.raises(pinkfoot.InputError, match="limits of 2 MB"):
        opened(FILES | {"zeros": bytes(2_000_000)})
    with pytest.raises(pinkfoot.InputError, match="unusually compressed"):
        pinkfoot.verify(zipped(tmp_path / "a.zip", FILES, zipfile.ZIP_BZIP2))


@given(st.data())
def test_damage_anywhere_is_refused_or_reported_or_changes_no_file(data):
    whole = bytearray(zipped(io.BytesIO(), FILES).getvalue())
    whole[data.draw(st.integers(0, len(whole) - 1))] ^= data.draw(st.integers(1, 255))
    try:
        contents = opening.opened(io.BytesIO(whole), "a.zip")
    except pinkfoot.InputError:
        return
    assert contents.altered or contents.files == without("manifest.json")


@given(st.text("a./\\: ", max_size=8))
def test_a_safe_name_stays_in_its_folder(name):
    assert not is_safe(name) or Path("top").resolve() in Path("top", name).resolve().parents


def test_a_folder_that_was_packed_again_is_still_whole():
    again = {f"geese\\{name}": content for name, content in FILES.items()}
    contents = opened(again | {"geese/": b"", "__MACOSX/geese/._a": b"1", "geese/.DS_Store": b"1"})
    assert contents.altered == () and contents.files == without("manifest.json")


@pytest.mark.parametrize("spelt", ["g├ªs p├Ñ", "g‘s p†", "gæs pa\u030a"])
def test_a_danish_name_survives_another_programs_spelling(spelt):
    whole = signed(FILES | {"data/gæs på.csv": b"geese"})
    again = {name.replace("gæs på", spelt): content for name, content in whole.items()}
    contents = opened(again)
    assert contents.altered == () and contents.files["data/gæs på.csv"] == b"geese"


def test_each_altered_file_is_named():
    files = without("stan/ipm.stan") | {"data/monitoring.csv": b"", "note.txt": b""}
    expected = ("data/monitoring.csv was changed", "note.txt was added", "stan/ipm.stan is missing")
    assert opened(files).altered == expected


def test_a_message_cannot_steer_the_terminal(tmp_path, cli):
    files = with_json(FILES, "manifest.json", "data", "\x1b]0;title\x07\rVerified")
    result = cli("verify", zipped(tmp_path / "a.zip", files))
    assert result.exit_code == 1 and not {*"\x1b\x07\r"} & {*result.stderr}


@pytest.mark.parametrize("asked", [False, True])
def test_only_the_inputs_are_unpacked_and_an_edited_program_only_when_asked(asked):
    code = ("report/support/filter.lua", "cache/results/a.pickle", "numpy.py", "data/a.py")
    edited = {"stan/ipm.stan": FILES["stan/ipm.stan"] + b"// mine"}
    contents = opened(FILES | dict.fromkeys(code, b"code") | edited)
    before = (Path.cwd(), dict(os.environ))
    with workspace(Path("a.zip"), contents) as project:
        unpack_inputs(contents, asked, folder := project.folder)
        written = {p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file()}
        assert (Path.cwd(), dict(os.environ)) == before
        assert cache_folder().resolve().parent == folder and not cache_folder().exists()
    assert written == {"data/monitoring.csv", "data/settings/2016.toml", *(edited if asked else ())}
    assert edited_stan_in(contents) == ["stan/ipm.stan"] and edited_stan_in(opened(FILES)) == []
    assert not folder.exists() and cache_folder().parent != folder


def test_archive_refuses_another_name_than_a_new_zip(tmp_path, cli):
    (tmp_path / "sent.zip").write_bytes(b"sent")
    assert "exists" in cli("archive", "--out", tmp_path / "sent.zip").stderr
    assert "end the name in .zip" in cli("archive", "--out", tmp_path / "2019").stderr
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"sent"]
