"""Binary files of devices that record for days."""

import gzip
import tracemalloc
from datetime import timedelta
from functools import partial

import numpy as np
import pytest

from data_loaders import LoadError, MissingOptionError, find_recordings, limits, load
from physio_motif.recording import GRAVITY
from tests.data_loaders.binary.written import BEGAN, apdm, cwa, edf, geneactiv, gt3x
from tests.data_loaders.written import acc, assert_true, first, write_zip

WRITERS = {
    "ax3.cwa": cwa,
    "ax6.cwa": partial(cwa, gyroscope=True),
    "wrist.bin": geneactiv,
    "older.gt3x": gt3x,
    "newer.gt3x": partial(gt3x, packed=False),
    "chest.edf": edf,
    "two rates.edf": partial(edf, gyroscope_hz=100),
    "opal.h5": apdm,
    "older opal.h5": partial(apdm, version=3),
}
WITH_GYROSCOPE = {"ax6.cwa", "two rates.edf", "opal.h5", "older opal.h5"}
COARSE = 0.025  # m/s²: half of one count of 1/256 g, and a little
DAY = 86_400


def began(recording):
    return recording.started_at.replace(tzinfo=None)


@pytest.mark.parametrize("name", WRITERS)
def test_whole_files_by_their_content(tmp_path, name):
    content = WRITERS[name](tmp_path / name, [(0, 24)]).read_bytes()
    (tmp_path / "packed.gz").write_bytes(gzip.compress(content))
    for path in (
        tmp_path / name,
        tmp_path / "packed.gz",
        write_zip(tmp_path / "a.zip", {"renamed.dat": content}),
    ):
        recording = load(path)
        assert_true(recording, samples=1200, within=COARSE, gyro=name in WITH_GYROSCOPE)
        assert (first(recording).gyr is not None) == (name in WITH_GYROSCOPE)
        assert began(recording) == BEGAN
        assert not recording.warnings


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize(("start", "end"), [(100, 110), ("10:01:40", "2024-03-14 10:01:50")])
def test_a_stretch(tmp_path, name, start, end):
    recording = load(WRITERS[name](tmp_path / name, [(0, 168)]), start=start, end=end)
    assert_true(recording, start_s=100, within=COARSE)
    assert abs(began(recording) - BEGAN - timedelta(seconds=100)) < timedelta(milliseconds=1)
    assert not recording.warnings


@pytest.mark.parametrize("name", [name for name in WRITERS if "edf" not in name])
def test_of_days_the_stretch_is_asked_for(tmp_path, name):
    path = WRITERS[name](tmp_path / name, [(0, 48), (DAY, DAY + 48), (2 * DAY, 2 * DAY + 48)])
    [found] = find_recordings(path)
    with pytest.raises(
        MissingOptionError, match=r"from 2024-03-14 10:00:00.* to 2024-03-16"
    ) as ask:
        load(found)
    assert ask.value.option == "start"
    recording = load(found, start="2024-03-15 10:00:10", end="2024-03-15 10:00:20")
    assert_true(recording, start_s=DAY + 10, within=COARSE)
    for start, end in (("2024-03-15 12:00", "2024-03-15 13:00"), ("2025-01-01 10:00", None)):
        with pytest.raises(LoadError, match="stretch that was asked for"):
            load(found, start=start, end=end)


@pytest.mark.parametrize("name", ["ax3.cwa", "wrist.bin"])
def test_only_the_stretch_is_decoded(tmp_path, monkeypatch, name):
    import actfast

    decoded, read = [], actfast.read

    def counting(path, **options):
        result = read(path, **options)
        decoded.extend(len(series["datetime"]) for series in result["timeseries"].values())
        return result

    monkeypatch.setattr(actfast, "read", counting)
    load(WRITERS[name](tmp_path / name, [(0, 600)]), start=300, end=310)
    assert 500 <= max(decoded) < 100 * 50


@pytest.mark.parametrize("name", ["chest.edf", "opal.h5", "newer.gt3x"])
def test_only_the_stretch_is_held(tmp_path, name):
    path = WRITERS[name](tmp_path / name, [(0, 1800)])
    load(path, start=10, end=20)
    tracemalloc.start()
    try:
        assert_true(load(path, start=900, end=910), start_s=900, within=COARSE)
        assert tracemalloc.get_traced_memory()[1] < 1800 * 50 * 3 * 8 * 0.75
    finally:
        tracemalloc.stop()


def test_a_stretch_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_GRID_SAMPLES", 1000)
    with pytest.raises(MissingOptionError, match="shorter stretch"):
        load(cwa(tmp_path / "a.cwa", [(0, 48)]))


def test_a_sensor_that_runs_slow_is_timed_by_its_blocks(tmp_path):
    recording = load(cwa(tmp_path / "a.cwa", [(0, 60)], true_hz=48.5))
    assert recording.rate_hz == pytest.approx(48.5, abs=0.01)
    t = np.arange(recording.n_samples) / recording.rate_hz
    assert np.abs(first(recording).acc - acc(t)).max() < 2 * COARSE


def test_two_loggers_worn_together(tmp_path):
    cwa(tmp_path / "a.cwa", [(0, 200)])
    cwa(tmp_path / "b.cwa", [(8, 200)], device=2, limb=1)
    recording = load(tmp_path, start="10:01:00", end="10:01:10")
    assert list(recording.sensors) == ["a", "b"]
    assert_true(recording, start_s=60, within=COARSE)


@pytest.mark.parametrize("version", [3, 5])
def test_opals_have_their_labels(tmp_path, version):
    labels = ["Right Upper Leg", "Right Lower Leg"]
    recording = load(apdm(tmp_path / "a.h5", [(0, 10)], version=version, labels=labels))
    assert list(recording.sensors) == labels
    assert recording.name == "a"
    assert_true(recording, gyro=True)


def test_edf_signals_by_name(tmp_path):
    path = edf(tmp_path / "a.edf", [(0, 10)], labels=("Ch 1", "Ch 2", "Ch 3"))
    with pytest.raises(MissingOptionError, match="--columns"):
        load(path)
    assert_true(load(path, columns="Ch 1,Ch 2,Ch 3"))


@pytest.mark.parametrize("name", WRITERS)
def test_cut_or_spoilt_files_give_a_recording_or_a_plain_error(tmp_path, name):
    content = WRITERS[name](tmp_path / name, [(0, 24)]).read_bytes()
    random = np.random.default_rng(0)
    for trial in range(8):
        spoilt = np.frombuffer(content, np.uint8)[: len(content) * (trial + 1) // 5].copy()
        if trial > 3:
            spoilt[random.integers(8, len(spoilt), 5)] = random.integers(0, 256, 5)
        (tmp_path / name).write_bytes(spoilt.tobytes())
        try:
            assert load(tmp_path / name).n_samples > 1
        except LoadError as error:
            assert name.partition(".")[0] in str(error)


def test_a_real_gt3x_file_as_actfast_reads_it(data):
    import actfast

    path = data / "reported" / "real" / "actigraph.gt3x"
    theirs = actfast.read(path)["timeseries"]["acceleration"]["acceleration"]
    assert np.allclose(first(load(path)).acc, theirs * GRAVITY, atol=1e-5)


def test_a_long_run_of_spoilt_blocks_is_not_the_end(tmp_path):
    content = cwa(tmp_path / "a.cwa", [(0, 16), (32, 48)]).read_bytes()
    half = 1024 + 10 * 512
    (tmp_path / "a.cwa").write_bytes(content[:half] + bytes(5000 * 512) + content[half:])
    recording = load(tmp_path / "a.cwa")
    assert_true(recording, samples=2400, within=COARSE)
    assert len(recording.gaps) == 1
