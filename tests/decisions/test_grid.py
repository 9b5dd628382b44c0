"""Linear interpolation on the grid."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

from pinkfoot.decisions.grid import Grid

GRID = Grid((np.arange(0, 24_001, 8_000.0), np.arange(20_000, 100_001, 5_000.0)))


@given(st.floats(0, 24_000), st.floats(20_000, 100_000))
def test_interpolation_is_scipys(young, adults):
    values = np.random.default_rng(1).random(GRID.shape)
    row = GRID.interpolation([(1.0, (np.array(young), np.array(adults)))])
    expected = RegularGridInterpolator(GRID.axes, values)((young, adults))
    assert (row @ values.ravel()).item() == pytest.approx(expected)


def test_rounding_never_kills_a_living_population():
    grid = Grid((np.array([0.0, 1000, 2000]),), keep_alive=True)
    rows = grid.interpolation([(1.0, (np.array([0.0, 3.0]),))]).toarray()
    assert rows.tolist() == [[1, 0, 0], [0, 1, 0]]
