"""The compiled search for the ends of a ramp against plain NumPy."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from physio_motif.measures import phases

FIRST, LAST, COLUMNS = 6, 46, np.arange(53)


def ends_slowly(level):
    high = np.append(np.flatnonzero((level >= phases.HIGH) & (COLUMNS >= FIRST)), COLUMNS[-1])[0]
    low = np.append(0, np.flatnonzero(level[:high] <= phases.LOW))[-1]
    blur, peak = max(phases.BLUR * (high - low), 0.5), FIRST + level[FIRST : LAST + 1].argmax()
    behind, ahead = np.interp(np.minimum([COLUMNS - blur, COLUMNS + blur], peak), COLUMNS, level)
    speed = (ahead - behind) / (2 * blur)
    speed /= max(speed[low : high + 1].mean(), 1e-9)
    for own, start in ((speed, high), (speed[::-1], COLUMNS[-1] - low)):
        found = []
        for limit in phases.SPEEDS:
            at = np.append(np.flatnonzero((own < limit) & (start <= COLUMNS)), COLUMNS[-1])[0]
            drop = max(own[max(at - 1, 0)] - own[at], 1e-9)
            found.append(at - np.clip((limit - own[at]) / drop, 0, 1))
        yield [*found, high - low, blur]


@given(st.integers(0, 999), st.sampled_from([0, 0.5, 1.1]), st.sampled_from([0, 0.02, 0.5]))
def test_ramps_end_where_their_speed_falls_below_each_limit(seed, height, noise):
    level = height * np.hanning(len(COLUMNS)) + np.random.default_rng(seed).normal(0, noise, 53)
    found = phases._ramps(level[None], FIRST, LAST)[:, :, 0].T
    np.testing.assert_allclose(found, list(ends_slowly(level)), atol=1e-6)
