"""Whatever goes wrong, the folder holds one whole report and all of the user's files."""

import errno
import itertools
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.rendering.publish import publish, supply

FORMATS = ("r.html", "r.pdf", "r.docx")


def report(edition, names=FORMATS):
    return {name: f"{name} {edition}".encode() for name in (*names, "results.json")}


def put(folder, edition, names=FORMATS):
    return publish(folder, report(edition, names), dict.fromkeys(FORMATS, edition))


def held(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_a_new_report_replaces_the_last_and_spares_other_files(tmp_path):
    (tmp_path / "notes.txt").write_bytes(b"mine")
    put(tmp_path, "old")
    assert put(tmp_path, "new") == [tmp_path / name for name in report("new")]
    assert held(tmp_path) == {**report("new"), "notes.txt": b"mine"}


@pytest.mark.parametrize("published_before", [False, True])
@pytest.mark.parametrize("name", ["r.docx", "results.json"])
def test_a_users_own_or_edited_file_stops_everything(tmp_path, name, published_before):
    if published_before:
        put(tmp_path, "old")
    (tmp_path / name).write_bytes(b"mine")
    before = held(tmp_path)
    with pytest.raises(InputError, match=f"your own work: {name}"):
        put(tmp_path, "new")
    assert held(tmp_path) == before


@pytest.mark.parametrize("damage", [b"", b"[]", b'{"version": 2, "files": {}}', b"\xff"])
def test_without_a_readable_manifest_every_file_is_the_users(tmp_path, damage):
    put(tmp_path, "old")
    (tmp_path / ".pinkfoot" / "manifest.json").write_bytes(damage)
    with pytest.raises(InputError, match="your own work"):
        put(tmp_path, "new")
    assert held(tmp_path) == report("old")


def test_a_folder_in_a_files_place_and_a_file_in_the_folders_are_refused(tmp_path):
    (tmp_path / "r.pdf").mkdir()
    with pytest.raises(InputError, match=r"r\.pdf"):
        put(tmp_path, "new")
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="not a folder"):
        put(tmp_path / "file", "new")


def test_other_formats_stay_only_while_they_are_of_the_same_edition(tmp_path):
    put(tmp_path, "old")
    put(tmp_path, "old", ["r.html"])
    assert held(tmp_path) == report("old")
    (tmp_path / "r.docx").write_bytes(b"edited")
    (tmp_path / "r.outdated.pdf").write_bytes(b"mine")
    put(tmp_path, "new", ["r.html"])
    assert held(tmp_path) == {
        **report("new", ["r.html"]),
        "r.docx": b"edited",
        "r.outdated.pdf": b"mine",
        "r.outdated.outdated.pdf": b"r.pdf old",
    }


def fail_once(patch, owner, name, call, error):
    real, calls = getattr(owner, name), itertools.count()

    def failing(*arguments):
        if next(calls) == call:
            raise error
        return real(*arguments)

    patch.setattr(owner, name, failing)


@pytest.mark.parametrize(
    ("owner", "name", "error", "steps"),
    [
        (os, "fsync", OSError(errno.ENOSPC, "No space left on device"), 6),
        (Path, "replace", PermissionError(errno.EACCES, "Permission denied", "r.docx"), 11),
        (Path, "replace", KeyboardInterrupt(), 11),
    ],
    ids=["full disk", "open in Word", "interrupt"],
)
def test_a_failure_at_any_step_leaves_the_last_report(tmp_path, owner, name, error, steps):
    put(tmp_path, "old")
    for call in range(steps):
        with pytest.MonkeyPatch.context() as patch:
            fail_once(patch, owner, name, call, error)
            with pytest.raises((PinkfootError, KeyboardInterrupt)):
                put(tmp_path, "new")
        assert held(tmp_path) == report("old")
    put(tmp_path, "new")
    assert held(tmp_path) == report("new")


KILLED = """
import itertools, os, pathlib, sys
from pinkfoot.rendering.publish import publish
real, calls = pathlib.Path.replace, itertools.count()
pathlib.Path.replace = lambda *a: os._exit(9) if next(calls) == int(sys.argv[2]) else real(*a)
publish(pathlib.Path(sys.argv[1]), dict.fromkeys(sys.argv[3:], b"new"), {})
"""


@pytest.mark.parametrize("call", [3, 8])
def test_a_killed_run_mixes_nothing_and_the_next_run_restores_the_last_report(tmp_path, call):
    put(tmp_path, "old")
    done = subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(call), *report("new")])
    assert done.returncode == 9
    assert len({data[-3:] for data in held(tmp_path).values()}) == 1
    supply(tmp_path, {})
    assert held(tmp_path) == report("old")


def test_runs_at_the_same_time_leave_one_whole_report(tmp_path):
    editions = [str(number) for number in range(6)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda edition: put(tmp_path, edition), editions))
    assert held(tmp_path) in [report(edition) for edition in editions]


def test_supply_renews_untouched_files_and_keeps_edited_ones(tmp_path):
    assert supply(tmp_path, {"data/a": b"1", "b": b"1", "c": b"1"}) == []
    (tmp_path / "b").write_bytes(b"mine")
    (tmp_path / "c").unlink()
    assert supply(tmp_path, {"data/a": b"2", "b": b"2", "c": b"2"}) == ["b"]
    assert [(tmp_path / n).read_bytes() for n in ("data/a", "b", "c")] == [b"2", b"mine", b"2"]
