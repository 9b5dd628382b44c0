import pytest
from sample_document import sample_built


@pytest.fixture(scope="module")
def built():
    return sample_built()
