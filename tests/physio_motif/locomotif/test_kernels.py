import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from physio_motif.locomotif import accumulation
from physio_motif.locomotif import paths as paths_module
from physio_motif.locomotif.accumulation import Accumulation
from physio_motif.locomotif.candidates import Candidates
from physio_motif.locomotif.paths import trace_paths
from physio_motif.locomotif.selection import fittest_sets
from physio_motif.locomotif.similarity import TILE, distance_quantile, to_channels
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


@pytest.fixture(params=["at once", "in rounds, kept", "in rounds, computed again"])
def either_way(request, monkeypatch):
    if request.param.endswith("again"):
        monkeypatch.setattr(accumulation, "MOST_KEPT_BYTES", 0)
    if request.param != "at once":
        monkeypatch.setattr(accumulation, "FEW_TILES", 0)
        monkeypatch.setattr(paths_module, "FEWEST_STARTS", 0)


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
    assert distance_quantile(series, rho, counted) == pytest.approx(expected, slow.TOLERANCE, 1e-9)


@pytest.mark.parametrize("warping", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_accumulation_across_tiles_is_that_of_the_whole_matrix(kind, warping, either_way):
    series = series_of(kind, TILE + 40, channels=4)
    options = {"limit": LIMIT, "floor": 1e-3, "band": 3, "warping": warping, "report": float}
    matrix = Accumulation(to_channels(series), len(series), **options)
    keys, _ = matrix.strongest(10**6, float)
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
    paths = trace_paths(series, 8, limit=LIMIT, vicinity=4, warping=warping)
    assert len(paths.edges) > 10
    assert as_lists(paths) == slow.paths(series, 8, LIMIT, 4, warping)


def test_paths_do_not_depend_on_how_many_starts_a_round_takes(monkeypatch):
    series = series_of("random", 2 * TILE + 9)
    expected = as_lists(trace_paths(series, 8, limit=LIMIT, vicinity=4))
    monkeypatch.setattr(paths_module, "MOST_STARTS", 300)
    assert as_lists(trace_paths(series, 8, limit=LIMIT, vicinity=4)) == expected


@pytest.mark.parametrize("overlap", [0, 0.25, 0.5])
@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_sets_are_those_of_trying_every_candidate(kind, masked, overlap):
    series = series_of(kind, 78)
    starts, ends = np.random.default_rng(1).random((2, len(series))) < (0.5 if masked else 1)
    paths = trace_paths(series, 8, limit=LIMIT, vicinity=7)
    found = list(
        fittest_sets(Candidates(paths), 8, 15, overlap=overlap, start_mask=starts, end_mask=ends)
    )
    expected = slow.motif_sets(series, as_lists(paths), 8, 15, overlap, starts, ends)
    assert expected
    assert [(s.representative, s.members) for s in found] == [each[:2] for each in expected]
    assert [s.fitness for s in found] == pytest.approx([e[2] for e in expected], slow.TOLERANCE)
