import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from physio_motif.motion.filters import blur, median_of_five, moving_mean, runs
from physio_motif.motion.resampling import resample, running_sums

signals = st.builds(
    lambda seed, samples, channels: np.random.default_rng(seed).normal(size=(samples, channels)),
    st.integers(0, 999),
    st.integers(1, 60),
    st.integers(1, 4),
)


@given(signals, st.floats(0.5, 4))
def test_blur_is_scipys(values, sigma):
    expected = ndimage.gaussian_filter1d(values, sigma, axis=0, mode="nearest", truncate=3)
    np.testing.assert_allclose(blur(values, sigma), expected, atol=1e-12)


@given(signals, st.integers(1, 30))
def test_moving_mean_is_scipys(values, window):
    expected = ndimage.uniform_filter1d(values, window | 1, axis=0, mode="nearest")
    np.testing.assert_allclose(moving_mean(values, window), expected, atol=1e-12)


@given(signals)
def test_median_is_scipys(values):
    assert (median_of_five(values) == ndimage.median_filter(values, (5, 1), mode="nearest")).all()


@given(signals, st.integers(1, 7), st.integers(1, 7))
def test_resampling_averages_each_step(values, from_hz, to_hz):
    fine = np.repeat(values, to_hz, axis=0)
    count = max(1, len(fine) // from_hz)
    expected = [fine[k * from_hz : (k + 1) * from_hz].mean(axis=0) for k in range(count)]
    np.testing.assert_allclose(resample(values, from_hz, to_hz), expected, atol=1e-9)


@given(signals)
def test_sums_are_numpys_after_a_row_of_zeros(values):
    expected = np.cumsum([0 * values[0], *values], axis=0)
    np.testing.assert_array_equal(running_sums(np.asfortranarray(values)), expected)


def test_runs_reach_both_ends():
    assert runs(np.array([1, 1, 0, 0, 1], bool)) == [(0, 2), (4, 5)]
