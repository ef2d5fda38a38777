import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from physio_motif import Recording
from physio_motif.motion import Motion
from physio_motif.motion.frames import Frames
from physio_motif.motion.resampling import in_each_row, means_between, running_sums
from physio_motif.motion.trajectories import POINTS, trajectories_of
from physio_motif.recording import GRAVITY


@given(seed=st.integers(0, 999), rows=st.integers(1, 4), width=st.integers(1, 9))
def test_reading_between_columns_is_numpys_interpolation(seed, rows, width):
    random = np.random.default_rng(seed)
    values, columns = random.normal(size=(3, rows, width)), random.uniform(-2, 11, (3, rows, 5))

    def slowly(values, columns):
        return [
            np.interp(at, np.arange(width), row) for row, at in zip(values, columns, strict=True)
        ]

    first, places = values[0], columns[0]
    in_channels = in_each_row(np.moveaxis(values, 0, -1), places)
    np.testing.assert_allclose(np.moveaxis(in_channels, -1, 0), [slowly(x, places) for x in values])
    np.testing.assert_allclose(in_each_row(first, columns), [slowly(first, x) for x in columns])
    np.testing.assert_allclose(in_each_row(first, places[0]), slowly(first, [places[0]] * rows))


@given(st.integers(0, 999), st.integers(0, 39), st.integers(1, 40))
def test_a_mean_between_positions_is_that_of_a_finer_signal(seed, start, size):
    values = np.random.default_rng(seed).normal(size=(20, 3))
    found = means_between(running_sums(values), np.array([start / 4]), np.array([start + size]) / 4)
    np.testing.assert_allclose(
        found[0], values.repeat(4, 0)[start : start + size].mean(0), 0, 1e-12
    )


@given(st.floats(3, 5), st.floats(0.5, 3), st.floats(0.01, 2))
def test_no_filler_from_a_gap_reaches_the_frames_beside_it(start_s, length_s, width_s):
    acc = np.ones((500, 3))
    acc[100:150] = acc[400:450] = 99
    motion = Motion.of(Recording.from_arrays({"a": acc}, rate_hz=50, gaps=[(2, 3), (8, 9)]))
    frames = Frames(motion, [(start_s, start_s + length_s), (7, 8.5)], 16, margin=8)
    assert frames.has_gap.tolist() == [[False], [True]]
    np.testing.assert_allclose(frames.mean(acc, width_s)[0], 1)


@given(st.integers(0, 999), st.floats(0, 2), st.floats(0.2, 2))
def test_trajectories_are_read_off_the_filtered_and_the_summed_signal(seed, start_s, length_s):
    acc, gyr = np.random.default_rng(seed).normal(0, 9, (2, 100, 3))
    motion = Motion.of(Recording.from_arrays({"a": acc}, gyr={"a": gyr}, rate_hz=25))
    rows = trajectories_of(motion, [(start_s, start_s + length_s)])
    at = 25 * (start_s + length_s * (np.arange(POINTS) + 0.5) / POINTS)

    def read(whole, at):
        return np.stack([np.interp(at, np.arange(len(whole)), axis) for axis in whole.T], axis=-1)

    medians = ndimage.median_filter(acc, (5, 1), mode="nearest")
    smooth = ndimage.gaussian_filter1d(medians, 3, axis=0, mode="nearest", truncate=3)
    np.testing.assert_allclose(rows.acc[0, :, 0] * GRAVITY, read(smooth, at - 0.5), atol=1e-9)
    turned = read(np.radians(np.cumsum([0 * gyr[0], *gyr], axis=0) / 25), at)
    expected = turned - np.linspace(turned[0], turned[-1], POINTS)
    np.testing.assert_allclose(rows.turn[0, :, 0], expected, atol=1e-9)
