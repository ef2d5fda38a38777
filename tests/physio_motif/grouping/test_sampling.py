import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from physio_motif.grouping.sampling import smoothed_at, summed_at


@given(st.integers(1, 60), st.integers(0, 999))
def test_the_kernels_agree_with_filtering_everything_first(count, seed):
    random = np.random.default_rng(seed)
    values, at = random.normal(size=(count, 3)), random.uniform(-3, count + 3, (4, 5))

    def read(whole):
        return np.stack([np.interp(at, np.arange(count), axis) for axis in whole.T], axis=-1)

    medians = ndimage.median_filter(values, (5, 1), mode="nearest")
    smooth = ndimage.gaussian_filter1d(medians, 3, axis=0, mode="nearest", truncate=3)
    np.testing.assert_allclose(smoothed_at(values, at, 3), read(smooth), atol=1e-12)
    np.testing.assert_allclose(summed_at(values, at), read(values.cumsum(axis=0)), atol=1e-12)
