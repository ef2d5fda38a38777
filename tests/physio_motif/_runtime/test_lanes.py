"""Lanes against NumPy. Six do not fill a vector, so what pads them must stay out of sight."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from physio_motif._runtime import lanes
from physio_motif._runtime.lanes import load, store

rows = arrays(np.float32, (2, 8), elements=st.integers(-9, 9))


@numba.njit
def worked(values, out):
    a, b = load(values, (0, 1), 6), load(values, (1, 2), 6)
    store(out, (0, 0), (2 * a - b + 1) / 4)
    store(out, (1, 0), min(a, 3) * max(b, a))
    store(out, (2, 0), lanes.where((a < b) & (b >= 0), a, 7))
    store(out, (3, 0), lanes.power_of_two(lanes.floor(a / 2)))
    store(out, (4, 0), lanes.convert(lanes.convert(a / 2, np.int32) + 1, np.float64))
    store(out, (5, 0), lanes.where(lanes.from_bits(0b100101, 6), lanes.spread(1.5, 6), 0))
    return lanes.total(a + 1), lanes.largest(100 - a * a), lanes.to_bits(a <= b)


@given(rows)
def test_lanes_work_as_numpy_does(values):
    a, b, out = values[0, 1:7], values[1, 2:8], np.full((6, 8), np.nan)
    total, largest, bits = worked(values, out)
    expected = [
        (2 * a - b + 1) / 4,
        np.minimum(a, 3) * np.maximum(a, b),
        np.where((a < b) & (b >= 0), a, 7),
        2 ** np.floor(a / 2),
        np.trunc(a / 2) + 1,
        [1.5, 0, 1.5, 0, 0, 1.5],
    ]
    np.testing.assert_array_equal(out[:, :6], expected)
    assert np.isnan(out[:, 6:]).all()
    assert (total, largest) == ((a + 1).sum(), (100 - a * a).max())
    assert bits == (a <= b) @ 2 ** np.arange(6)


def test_a_bounds_check_covers_the_last_lane():
    @numba.njit(boundscheck=True)
    def total_from(values, first):
        return lanes.total(load(values, first, 6))

    assert total_from(np.ones(8), 2) == 6
    with pytest.raises(IndexError):
        total_from(np.ones(8), 3)


def test_other_compiled_code_keeps_its_own_operators():
    @numba.njit
    def plain(values):
        return max(values), min(1, 2.5, -1), max([3, 4]), (values + 1 > 2).sum()

    assert plain(np.arange(4.0)) == (3, -1, 4, 2)
