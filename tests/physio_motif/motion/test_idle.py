import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from physio_motif import PhysioMotifError
from physio_motif.idle import find_idle, rest_mask


@given(st.integers(0, 999), st.integers(1, 70))
def test_idle_is_the_union_of_quiet_windows(seed, window):
    rng = np.random.default_rng(seed)
    signal = 1000 + rng.normal(size=(60, 2)) * np.repeat(rng.choice([0.01, 1], 4), 15)[:, None]
    expected = np.zeros(60, bool)
    for start in range(60 - window + 1):
        expected[start : start + window] |= (signal[start : start + window].var(0) < 0.01).all()
    assert (find_idle(signal, window=window, max_variance=0.01) == expected).all()


def test_the_mask_marks_the_moving_samples_nearest_to_rest():
    signal = [5, 5, 5, 6, 9, 8, 4.5, 10, 7]
    assert np.flatnonzero(rest_mask(signal, np.arange(9) < 3)).tolist() == [3, 6]


def test_without_idle_samples_every_start_is_allowed():
    assert rest_mask(np.arange(5.0), np.zeros(5, bool)).all()


def test_bad_input_is_refused():
    with pytest.raises(PhysioMotifError, match="finite"):
        find_idle([np.nan], window=1, max_variance=1)
    with pytest.raises(PhysioMotifError, match="window"):
        find_idle([1], window=0, max_variance=1)
    with pytest.raises(PhysioMotifError, match="each of 3 samples"):
        rest_mask([1, 2, 3], [True])
