from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from physio_motif import PhysioMotifError, find_motif_sets
from physio_motif.locomotif import find_paths

SHAPE = np.sin(np.linspace(0, 2 * np.pi, 40)) * np.linspace(1, 3, 40) + 8


def planted(lengths=(40, 40, 40), seed=0):
    """Noise with copies of SHAPE, the first at sample 0 and the last at the very end."""
    rng, parts, segments = np.random.default_rng(seed), [], []
    for length in lengths:
        start = sum(map(len, parts))
        segments.append((start, start + length))
        parts += [np.interp(np.linspace(0, 39, length), range(40), SHAPE), rng.normal(-9, 9, 60)]
    return np.concatenate(parts[:-1]), segments


def test_a_set_may_begin_at_the_first_sample_and_end_at_the_last():
    series, segments = planted()
    best = find_motif_sets(series, 40, 40, rho=0.9)[0]
    assert best.members == tuple(segments)
    assert best.representative in segments
    assert 0 < best.fitness <= 1


def test_only_warping_finds_a_slower_copy_whole():
    series, segments = planted((40, 64, 40))
    mask = np.arange(len(series)) == 0
    warped, rigid = (
        find_motif_sets(series, 40, 40, 0.9, 1, warping=warping, start_mask=mask)[0].members
        for warping in (True, False)
    )
    np.testing.assert_allclose(warped, segments, atol=3)
    assert {stop - start for start, stop in rigid} == {40}


def test_masks_bind_the_representative():
    series, segments = planted()
    at = np.arange(len(series))
    best = find_motif_sets(series, 20, 50, 0.9, start_mask=at == 105, end_mask=at == 134)[0]
    assert best.representative == (105, 135)
    assert len(best.members) == len(segments)


@pytest.mark.parametrize("series", [[], [1.0], np.arange(20.0), np.ones(500), np.zeros((300, 3))])
def test_a_series_that_is_too_short_or_constant_gives_no_sets(series):
    assert find_motif_sets(series, 20, 40) == []


def test_a_periodic_series_is_one_set():
    sets = find_motif_sets(np.tile(SHAPE, 100), 30, 50, max_memory_gb=0.5)
    assert len(sets[0].members) >= 99


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"series": [0, 1, np.nan] * 30}, "NaN or infinite at sample 2"),
        ({"series": [0, np.inf] * 30}, "NaN or infinite at sample 1"),
        ({"series": np.zeros((9, 3, 3))}, "shape"),
        ({"series": ["a", "b"]}, "real numbers"),
        ({"l_min": 50}, "above l_max"),
        ({"l_min": 0}, "l_min must be"),
        ({"l_max": 30.5}, "l_max must be a whole"),
        ({"rho": 1.5}, "rho must be"),
        ({"rho": np.nan}, "rho must be"),
        ({"overlap": 0.6}, "overlap must be"),
        ({"max_sets": 0}, "max_sets must be"),
        ({"start_mask": [True] * 5}, "start_mask has shape"),
        ({"end_mask": np.arange(240)}, "end_mask must hold only"),
        ({"series": np.arange(10.0**6)}, "needs .* GB here, and the limit is 4 GB.*max_memory_gb"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, words):
    with pytest.raises(PhysioMotifError, match=words):
        find_motif_sets(**{"series": planted()[0], "l_min": 20, "l_max": 40} | change)


def test_progress_rises_to_one_and_can_interrupt():
    series, shares = planted((40,) * 9)[0], []
    find_motif_sets(series, 20, 40, progress=lambda share, step: shares.append(share))
    assert shares == sorted(shares) and shares[-1] == 1 and len(set(shares)) > 3

    def stop(share, step):
        if share > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        find_motif_sets(series, 20, 40, progress=stop)


def test_results_do_not_depend_on_the_number_of_threads(threads):
    series, results = np.cumsum(np.random.default_rng(0).normal(size=(1500, 3)), axis=0), []
    for count in (1, 2, 5):
        threads(count)
        results.append(find_motif_sets(series, 20, 60))
    assert results[0] and results[0] == results[1] == results[2]


def test_searches_at_once_or_in_turn_do_not_see_each_others_memory():
    walks = np.cumsum(np.random.default_rng(1).normal(size=(4, 700, 2)), axis=1)
    search = partial(find_motif_sets, l_min=20, l_max=60)
    in_turn = [search(walk) for walk in walks[::-1]][::-1]
    with ThreadPoolExecutor(4) as pool:
        assert all(in_turn) and list(pool.map(search, [*walks] * 3)) == in_turn * 3


def test_paths_join_the_copies():
    series, _ = planted()
    starts = {tuple(path[0].tolist()) for path in find_paths(series, 30, rho=0.9)}
    assert {(0, 100), (0, 200)} <= starts


@given(
    st.integers(0, 999),
    st.integers(1, 4),
    st.integers(4, 25),
    st.floats(0, 1),
    st.sampled_from([0, 0.25, 0.5]),
    st.booleans(),
)
def test_sets_keep_their_promises(seed, channels, l_min, rho, overlap, warping):
    rng = np.random.default_rng(seed)
    series, mask = np.cumsum(rng.normal(size=(300, channels)), axis=0), rng.random(300) < 0.7
    before = series.copy(), mask.copy()
    sets = find_motif_sets(series, l_min, 2 * l_min, rho, 4, overlap, warping, mask, mask)
    assert (series == before[0]).all() and (mask == before[1]).all()
    assert len(sets) <= 4
    for motif_set in sets:
        start, stop = motif_set.representative
        assert mask[start] and mask[stop - 1] and l_min <= stop - start <= 2 * l_min
        assert motif_set.representative in motif_set.members and len(motif_set.members) > 1
        assert all(0 <= start < stop <= 300 for start, stop in motif_set.members)
        for first, second in pairwise(motif_set.members):
            assert first[1] - second[0] <= overlap * min(np.ptp(first), np.ptp(second))
