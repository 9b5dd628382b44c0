import shutil
from dataclasses import dataclass

import numpy as np
import pytest

from pinkfoot.core import cache
from pinkfoot.core.errors import ConvergenceError, EngineError
from pinkfoot.core.project import bundled
from pinkfoot.core.serialisation import cache_key, digest
from pinkfoot.strategy.settings import Objective


@pytest.fixture
def calls(tmp_path, monkeypatch):
    monkeypatch.setenv("PINKFOOT_CACHE", str(tmp_path / "cache å"))
    return []


@pytest.fixture
def work(calls):
    def total(values):
        calls.append(values)
        return float(np.sum(values))

    total.__module__ = "pinkfoot.estimation.example"
    return total


def test_work_is_done_once_for_each_input(work, calls):
    results = [cache.cached(work, np.array([1.0, x])) for x in (2.0, 2.0, 2.0 + 1e-12)]
    assert results[0] == results[1] == 3 < results[2]
    assert len(calls) == 2


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-3], lambda b: b"", lambda b: b.replace(b"@", b"A")]
)
def test_a_damaged_entry_is_computed_again(work, calls, damage):
    cache.cached(work, [3.0])
    (entry,) = cache.cache_folder().rglob("*.pickle")
    entry.write_bytes(damage(entry.read_bytes()))
    assert cache.cached(work, [3.0]) == 3
    assert len(calls) == 2


def test_a_new_library_version_misses_the_cache(work, calls, monkeypatch):
    cache.cached(work, [3.0])
    monkeypatch.setattr(cache, "library_versions", lambda: {"numpy": "0"})
    cache.cached(work, [3.0])
    assert len(calls) == 2


@pytest.mark.parametrize("changed", ["stan/ipm.stan", "pinkfoot/dynamics/nine_models.py"])
def test_an_edit_to_the_code_or_a_stan_program_changes_the_key(tmp_path, monkeypatch, changed):
    shutil.copytree(bundled("stan"), tmp_path / "stan")
    shutil.copytree(cache.Path(cache.__file__).parents[1], tmp_path / "pinkfoot")
    monkeypatch.setattr(cache, "__file__", str(tmp_path / "pinkfoot" / "core" / "cache.py"))
    monkeypatch.setattr(cache, "bundled", tmp_path.joinpath)
    before = cache.source_digest.__wrapped__("estimation")
    with (tmp_path / changed).open("a", encoding="utf-8") as file:
        file.write("\n")
    assert cache.source_digest.__wrapped__("estimation") != before


@pytest.mark.parametrize("trouble", ["cannot be written", "no home folder"])
def test_without_a_cache_there_is_one_warning_and_one_for_the_run(
    work, calls, monkeypatch, tmp_path, trouble
):
    warnings = []
    monkeypatch.setattr(cache, "_stand_ins", {})
    monkeypatch.setattr(cache._log, "warning", lambda text, cause: warnings.append(text % cause))
    monkeypatch.chdir(tmp_path)
    cache.cache_folder().write_text("a file in the folder's place", encoding="utf-8")
    if trouble == "no home folder":
        monkeypatch.delenv("PINKFOOT_CACHE")
        monkeypatch.setattr(cache.platformdirs, "user_cache_path", lambda *_, **__: cache.Path("~"))
    assert [cache.cached(work, [x]) for x in (3.0, 4.0, 3.0)] == [3, 4, 3]
    assert cache.writable_folder("cmdstan").is_dir()
    assert len(calls) == 2
    assert len(warnings) == 1 and trouble in warnings[0]
    assert len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize(("error", "tries"), [(EngineError, 2), (ConvergenceError, 1)])
def test_a_whole_is_kept_without_a_part_only_if_that_would_fail_again(calls, error, tries):
    def part():
        calls.append(1)
        raise error

    def whole():
        with pytest.raises(ConvergenceError):
            cache.cached(part)

    part.__module__ = whole.__module__ = "pinkfoot.estimation.example"
    for _ in range(2):
        cache.cached(whole)
    assert len(calls) == tries


def test_two_kinds_of_thing_with_equal_fields_have_different_keys():
    @dataclass
    class Most:
        goal: int

    class Least(Most):
        pass

    assert digest(Most(1)) != digest(Least(1))


def test_a_keyed_result_is_recalled_without_its_arguments(work, calls):
    assert cache.recalled("key", work) is None
    assert cache.Task.keyed("key", work, [1.0, 2.0]).result() == 3
    assert (cache.recalled("key", work), cache.recalled("other", work)) == (3, None)
    assert len(calls) == 1


def test_arrays_that_differ_in_any_way_have_different_keys():
    base = np.arange(6.0)
    arrays = [base, base.reshape(2, 3), base.reshape(3, 2).T, base.view(int), base + 1e-15]
    arrays += [np.array([np.nan]), np.array([np.inf])]
    assert len({*map(cache_key, arrays)}) == len(arrays)
    assert cache_key(base[::2]) == cache_key(base[::2].copy())


def test_a_subclass_of_a_settings_table_has_a_key_of_its_own_but_the_same_fingerprint():
    class Other(Objective):
        pass

    assert cache_key(Other()) != cache_key(Objective())
    assert digest(Other()) == digest(Objective())
