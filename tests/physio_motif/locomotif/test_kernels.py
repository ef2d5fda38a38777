from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from physio_motif.locomotif import paths as paths_module
from physio_motif.locomotif import similarity
from physio_motif.locomotif import starts as starts_module
from physio_motif.locomotif.matrix import empty_matrix
from physio_motif.locomotif.paths import WEAKEST_START, paths_at_once, trace_paths
from physio_motif.locomotif.selection import fittest_sets, new_selection
from physio_motif.locomotif.similarity import TILE, distance_quantile, to_channels
from physio_motif.locomotif.starts import Starts
from physio_motif.locomotif.tables import tables_of
from tests.physio_motif.locomotif import slow

LIMIT = 0.3
KINDS = ["random", "constant", "repeated"]


def series_of(kind, samples, channels=2, seed=0):
    rng = np.random.default_rng(seed)
    if kind == "constant":
        return np.ones((samples, channels))
    if kind == "repeated":
        return np.resize(2.0 * rng.integers(0, 4, (13, channels)), (samples, channels))
    wave = np.sin(np.cumsum(rng.uniform(0.2, 0.7, samples))[:, None] + np.arange(channels))
    return wave + rng.normal(0, 0.15, wave.shape)


@pytest.fixture(params=["kept", "computed again"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(paths_module, "FEWEST_STARTS", 0)
    monkeypatch.setattr(starts_module, "BLOCK", 1)
    if request.param == "computed again":
        monkeypatch.setattr(starts_module, "MOST_KEPT_BYTES", 0)


def paths_of(series, vicinity=4, warping=True):
    channels = to_channels(series, 1.0)
    return trace_paths(channels, len(series), 8, limit=LIMIT, vicinity=vicinity, warping=warping)


def as_lists(paths):
    parts = np.split(paths.cells, paths.edges[1:])[:-1]
    return [list(map(tuple, part.tolist())) for part in parts]


@given(
    st.sampled_from(KINDS),
    st.integers(2, TILE + 80),
    st.integers(1, 7),
    st.sampled_from([0, 0.3, 0.8, 0.99, 1]),
    st.integers(0, 99),
)
def test_quantile_is_that_of_the_whole_matrix(kind, samples, channels, rho, seed):
    series = series_of(kind, samples, channels, seed)
    counted = np.random.default_rng(seed).random(samples) < 0.8
    counted[0] = True
    expected = slow.distance_quantile(series, rho, counted)
    found = distance_quantile(to_channels(series, 1.0), rho, counted)
    with patch.object(similarity, "MOST_KEPT", 0):
        assert distance_quantile(to_channels(series, 1.0), rho, counted) == found
    assert found == pytest.approx(expected, slow.TOLERANCE, 1e-9)


@pytest.mark.parametrize("warping", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_accumulation_across_tiles_is_that_of_the_whole_matrix(kind, warping, either_way):
    series = series_of(kind, TILE + 40, channels=4)
    matrix = empty_matrix.py_func(to_channels(series, 1.0), len(series), LIMIT, 3, warping)
    keys, _ = Starts(matrix, 1e-3, float, np.inf).strongest(10**6, float)
    bits, found = matrix.index_bits, np.zeros((len(series),) * 2)
    values = (keys >> 2 * bits).astype(np.int32).view(np.float32)
    found[keys >> bits & (1 << bits) - 1, keys & (1 << bits) - 1] = values
    expected = np.triu(slow.accumulate(series, LIMIT, warping), 4)
    assert expected.max() > 3
    np.testing.assert_allclose(found, expected, slow.TOLERANCE, atol=1e-3)


@pytest.mark.parametrize("warping", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_paths_are_those_of_the_whole_matrix(kind, warping, either_way):
    series = series_of(kind, TILE + 40)
    paths = paths_of(series, warping=warping)
    assert len(paths.edges) > 10
    assert as_lists(paths) == slow.paths(series, 8, LIMIT, 4, warping)


@pytest.mark.parametrize("samples", [20, 64, 65, TILE, 2 * TILE - 3])
@pytest.mark.parametrize("kind", KINDS)
def test_a_short_series_has_the_same_paths_in_one_round(kind, samples):
    series = series_of(kind, samples)
    paths = paths_at_once(to_channels(series, 1.0), samples, 8, LIMIT, 4, True, WEAKEST_START)
    assert as_lists(paths) == as_lists(paths_of(series))


def test_paths_do_not_depend_on_how_many_starts_a_round_takes(monkeypatch):
    series = series_of("random", 2 * TILE + 9)
    expected = as_lists(paths_of(series))
    monkeypatch.setattr(paths_module, "MOST_STARTS", 300)
    assert as_lists(paths_of(series)) == expected


@pytest.mark.parametrize("overlap", [0, 0.25, 0.5])
@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_sets_are_those_of_trying_every_candidate(kind, masked, overlap):
    series = series_of(kind, 78)
    starts, ends = np.random.default_rng(1).random((2, len(series))) < (0.5 if masked else 1)
    paths = paths_of(series, vicinity=7)
    found = list(fittest_sets(tables_of(paths), new_selection(8, 15, overlap, starts, ends)))
    expected = slow.motif_sets(series, as_lists(paths), 8, 15, overlap, starts, ends)
    assert expected
    assert [(s.representative, s.members) for s in found] == [each[:2] for each in expected]
    assert [s.fitness for s in found] == pytest.approx([e[2] for e in expected], slow.TOLERANCE)
