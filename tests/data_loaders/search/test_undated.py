"""Sensor files with no dates and no shared counter."""

import shutil

import numpy as np
import pytest

from data_loaders import find_recordings, load
from physio_motif.recording import GRAVITY
from tests.data_loaders.written import ACC, lines, noted, write


def worn(rows, session, limb):
    """One limb in one session. Sessions move at different moments, and limbs by other angles."""
    t = np.arange(rows) / 25
    starts = np.cumsum(np.random.default_rng(session).uniform(3, 9, 40))
    angle = (0.3 + 0.2 * limb) * np.exp(-2 * (t[:, None] - starts) ** 2).sum(axis=1) + limb
    noise = np.random.default_rng([session, limb]).normal(0, 0.02, (rows, 3))
    acc = GRAVITY * np.column_stack([np.sin(angle), 0 * t, np.cos(angle)]) + noise
    return lines(["time (s)", *ACC], t, acc)


SAME_NAME = ["test.txt", "copy 2/test.txt", "copy 3/test.txt"]
DOWNLOADED = ["test.txt", "test (1).txt", "test (2).txt"]
NUMBERED = ["knee_imu1.csv", "knee_imu2.csv", "knee_imu3.csv"]
UNRELATED = ["red.csv", "green.csv", "blue.csv"]


@pytest.mark.parametrize(
    ("names", "rows", "sessions", "evidence"),
    [
        (SAME_NAME, [1237] * 3, [0, 0, 0], "exactly as long"),
        (DOWNLOADED, [1237] * 3, [0, 0, 0], "exactly as long"),
        (NUMBERED, [5237] * 3, [0, 0, 0], "exactly as long"),
        (NUMBERED, [1500] * 3, [0, 0, 0], "same moments"),
        (NUMBERED, [1237, 1239, 1236], [0, 0, 0], "same moments"),
        (UNRELATED, [1237] * 3, [0, 0, 0], "same moments"),
        (NUMBERED, [1500] * 3, [0, 1, 2], None),
        (DOWNLOADED, [1237, 1400, 1100], [0, 1, 2], None),
        (UNRELATED, [1237] * 3, [0, 1, 2], None),
        (UNRELATED, [1500] * 3, [0, 0, 0], None),
        (["monday.csv", "tuesday.csv", "friday.csv"], [1237, 1237, 1229], [0, 0, 0], None),
        (["trial1.csv", "trial2.csv"], [1237] * 2, [0, 0], None),
        (["left_knee.csv", "right_knee.csv"], [1500] * 2, [0, 0], None),
    ],
)
def test_two_kinds_of_evidence_join_files(tmp_path, names, rows, sessions, evidence):
    for limb, (name, count, session) in enumerate(zip(names, rows, sessions, strict=True)):
        write(tmp_path / name, worn(count, session, limb))
    found = find_recordings(tmp_path)
    assert len(found) == (1 if evidence else len(names))
    if evidence:
        recording = load(found[0])
        assert evidence in found[0].joined_because
        assert noted(recording, evidence)
        assert len(recording.sensors) == len(names)


def test_two_recordings_dropped_at_once(tmp_path):
    for number in range(6):
        rows = worn([1237, 1411][number % 2], number % 2, number // 2)
        write(tmp_path / f"copy {number + 1}" / "test.txt", rows)
    recordings = [load(item) for item in find_recordings(tmp_path)]
    assert sorted((r.n_samples, len(r.sensors)) for r in recordings) == [(1237, 3), (1411, 3)]


def test_five_real_units_dropped_together(data, tmp_path):
    for unit in range(1, 6):
        shutil.copy(data / f"pted/s1/e1/u{unit}/test.txt", tmp_path / f"test ({unit}).txt")
    [found] = find_recordings(tmp_path)
    assert len(load(found).sensors) == 5
