import pytest

from pinkfoot.core.project import Project
from pinkfoot.parity.data import load_check_data
from pinkfoot.parity.ledger import read_ledger
from pinkfoot.reporting.reproducibility.write import check
from pinkfoot.sampling.engines import resolve_engine


@pytest.fixture(scope="session")
def sources():
    return read_ledger()


@pytest.fixture(scope="session")
def data(sources):
    return load_check_data(sources, resolve_engine(Project.current().engine))


@pytest.fixture(scope="session")
def checked():
    return check()


@pytest.fixture(scope="session")
def figures(checked):
    return {figure.id: figure for figure in (*checked.figures, *checked.inputs)}
