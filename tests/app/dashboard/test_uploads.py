"""Uploaded files, without a browser."""

import tempfile
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.dashboard import uploads
from tests.app.dashboard.visits import write_csv
from tests.physio_motif.review.reviewing import simulated


def upload(name, content=b"x"):
    return SimpleNamespace(name=name, getvalue=lambda: content)


@pytest.fixture
def files(tmp_path):
    return [
        write_csv(tmp_path / "made.csv", simulated(seed).recording).read_bytes() for seed in (0, 1)
    ]


def test_files_of_one_name_are_both_read_and_nothing_stays_on_disk(files, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    readings = uploads.read([upload("knee.csv", content) for content in files], {})
    lengths = sorted(reading.recording.n_samples for reading in readings)
    assert lengths == sorted(simulated(seed).recording.n_samples for seed in (0, 1))
    assert "scratch" not in repr([(one.recording.sources, one.recording.notes) for one in readings])
    assert list(scratch.iterdir()) == []


def test_an_answer_reaches_only_the_file_that_needs_it(files):
    shown = files[0].replace(b" (m/s^2)", b"")  # gravity still shows the unit
    hidden = b"time,ax,ay,az\n" + b"".join(b"%.1f,0.1,0.%d,0\n" % (n / 10, n) for n in range(99))
    both = [upload("hidden.csv", hidden), upload("shown.csv", shown)]
    assert [reading.option for reading in uploads.read(both, {})] == ["unit", None]
    first, second = (
        next(iter(one.recording.sensors.values())) for one in uploads.read(both, {"unit": "g"})
    )
    assert first.acc[0, 0] == pytest.approx(0.98, abs=0.01)
    assert second.acc[0] == pytest.approx(simulated().recording.sensors["shin"].acc[0], abs=0.001)


def test_files_become_one_recording_on_the_users_word(files):
    both = [upload("shin.csv", files[0]), upload("thigh.csv", files[1])]
    (reading,) = uploads.read(both, {}, grouping="one")
    assert len(reading.recording.sensors) == 2


@given(st.lists(st.sampled_from(["..", "/", "\\", "C:", "nul", "a", "é" * 150, "\0", ". "])))
def test_no_name_steers_a_file_out_of_its_folder(tmp_path_factory, pieces):
    folder = tmp_path_factory.mktemp("names") / "upload"
    path = uploads._write(upload("".join(pieces[:8])), folder)
    assert folder.resolve() in path.resolve().parents
    assert path.read_bytes() == b"x"
