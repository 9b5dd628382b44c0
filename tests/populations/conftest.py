import pytest

import pinkfoot


@pytest.fixture
def lynx(tmp_path, monkeypatch):
    """A new folder of the example, as the working folder."""
    pinkfoot.init(tmp_path / "gaupe på fjell", example="lynx")
    monkeypatch.chdir(tmp_path / "gaupe på fjell")
    return tmp_path / "gaupe på fjell"


@pytest.fixture
def no_fit(monkeypatch):
    monkeypatch.setattr("pinkfoot.populations.stan_model.cached", lambda *_: pytest.fail("a fit"))
