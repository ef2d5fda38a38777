from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import general
from benchmarks.tsmd import make_task
from physio_motif import PhysioMotifError
from physio_motif.evaluation import generate_series


def spikes(sizes):
    """Instances that tell their class by the place of a spike, and their number by their length."""
    instances = [np.eye(30 + n)[kind] for kind, size in enumerate(sizes) for n in range(size)]
    return instances, [int(instance.argmax()) for instance in instances]


@settings(max_examples=25)
@given(st.lists(st.integers(1, 6), min_size=3, max_size=18), st.integers(0, 99))
def test_series_have_the_papers_structure(sizes, seed):
    sizes = [2, 3, *sizes]
    for series in generate_series(*spikes(sizes), count=3, seed=seed):
        assert 2 <= len(series.sets) <= (len(sizes) + 1) // 3
        edges = sorted(edge for members in series.sets for member in members for edge in member)
        assert (edges[0], edges[-1]) == (0, len(series.values))
        parts = {(start, end): series.values[start:end, 0] for start, end in pairwise(edges)}
        for part in parts.values():
            assert (part.mean(), part.std(), (part > 0).sum()) == pytest.approx((0, 1, 1))
        kinds = [part.argmax() for part in parts.values()]
        assert len(set(kinds)) == len(series.sets) + len(kinds[1::2])
        for members in series.sets:
            assert len({parts[member].argmax() for member in members}) == 1
            assert len({end - start for start, end in members}) == len(members) >= 2


def test_every_number_of_sets_occurs_and_the_seed_repeats_them():
    first, again = (generate_series(*spikes([4] * 14), count=40, seed=3) for _ in range(2))
    assert {len(series.sets) for series in first} == {2, 3, 4, 5}
    assert [series.sets for series in first] == [series.sets for series in again]


@pytest.mark.parametrize(
    ("instances", "classes", "cause"),
    [
        (*spikes([5] * 4), "at least 5 classes"),
        (*spikes([5, 1, 1, 1, 1]), "at least 5 classes"),
        ([[1, 2]], [], "one for each"),
        ([[1, np.nan]], [0], "finite"),
        ([np.ones((4, 2)), np.ones((4, 3))], [0, 1], "channels"),
    ],
)
def test_unusable_instances_are_refused(instances, classes, cause):
    with pytest.raises(PhysioMotifError, match=cause):
        generate_series(instances, classes, count=1)


def test_a_missing_peer_is_named(capsys):
    assert not general.installed(general.Peer("no-such-peer", general.ours, 1, list))
    assert "no-such-peer is not installed" in capsys.readouterr().out


def test_the_core_finds_the_planes(data):
    task = make_task(data / "tsmd", "Plane")
    assert (len(task.validation), len(task.test), task.l_min, task.l_max) == (50, 200, 108, 180)
    results = general.run(general.ours, task.test[:30], task, {"rho": 0.5, "warping": False})
    assert results[:, 0].mean() > 0.6
