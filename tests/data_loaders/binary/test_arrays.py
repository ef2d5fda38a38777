"""MATLAB, NumPy and HDF5 files with plain arrays."""

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from data_loaders import LoadError, MissingOptionError, find_recordings, load
from physio_motif.recording import GRAVITY
from tests.data_loaders.written import EPOCH_S, TIMES, acc, assert_true, first, gravity, gyr

AXES = {
    f"{q}_{a}": v[:, i] for q, v in (("acc", acc()), ("gyr", gyr())) for i, a in enumerate("xyz")
}
MATRIX = np.column_stack([TIMES, acc(), gyr()])
LAYOUTS = {
    "matrices and a clock": {"time": TIMES, "acc": acc(), "gyro": gyr(), "mag": gravity() * 4},
    "matrices and a rate": {"Fs": 50, "Accelerometer": acc().T / GRAVITY, "Gyroscope": gyr().T},
    "an array for each axis": {"t": TIMES, **AXES},
    "short names": {"t": TIMES, "a": acc(), "w": np.radians(gyr())},
    "one matrix": {"data": MATRIX},
    "one matrix and a clock": {"imu": MATRIX[:, 1:], "timestamp": TIMES},
    "one matrix and a rate": {"imu": MATRIX[:, 1:], "sampling_rate": 50.0},
    "one matrix and a step": {"imu": MATRIX[:, 1:], "dt": 0.02},
    "one matrix and its names": {
        "data": np.column_stack([gyr(), acc(), TIMES]),
        "columns": np.array([*[*AXES][3:], *[*AXES][:3], "time"]),
    },
}


def save_hdf5(path, arrays, **options):
    with h5py.File(path, "w", **options) as file:
        for key, value in arrays.items():
            file[key] = value.astype("S") if np.asarray(value).dtype.kind == "U" else value


SAVERS = {"a.mat": savemat, "a.npz": lambda p, a: np.savez(p, **a), "a.h5": save_hdf5}


@pytest.mark.parametrize("name", SAVERS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, name, layout):
    SAVERS[name](tmp_path / name, LAYOUTS[layout])
    assert_true(load(tmp_path / name), gyro=True)
    assert_true(load(tmp_path / name, start=2, end=8), samples=300, start_s=2)


def test_matlab_7_3(tmp_path):
    save_hdf5(tmp_path / "a.mat", {"s/acc": acc().T, "s/fs": [[50.0]]}, userblock_size=512)
    with (tmp_path / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert_true(load(tmp_path / "a.mat"))


def test_trials_are_recordings_and_their_sensors_are_joined(tmp_path):
    def trial(start_s):
        sensors = {
            place: {"Acc": acc(limb=limb) / GRAVITY, "Gyr": gyr(), "Fs": {"Acc": 50}}
            | {"Timestamp": EPOCH_S + start_s + TIMES}
            for limb, place in enumerate(["LowerBack", "LeftFoot"])
        }
        return {"SU": sensors, "TimeZone": "Europe/Berlin"}

    savemat(tmp_path / "data.mat", {"data": {"Trial1": trial(0), "Trial2": trial(60)}})
    recordings = [load(item) for item in find_recordings(tmp_path / "data.mat")]
    assert [sorted(r.sensors) for r in recordings] == [["LeftFoot", "LowerBack"]] * 2
    assert np.allclose(recordings[0].sensors["LowerBack"].acc, acc())
    assert str(recordings[1].started_at) == "2023-11-14 23:14:20+01:00"


def test_sensors_side_by_side_and_in_structures(tmp_path):
    flat = {"fs": 50, "shin_acc": acc(), "thigh_acc": acc(limb=1)}
    nested = {"fs": 50, "shin": {"acc": acc()}, "thigh": {"acc": acc(limb=1)}}
    for arrays in (flat, nested):
        savemat(tmp_path / "a.mat", arrays)
        recording = load(tmp_path / "a.mat")
        assert list(recording.sensors) == ["shin", "thigh"]
        assert_true(recording)


def test_an_array_of_structures(tmp_path):
    trials = np.array([(acc(), 50.0), (acc()[:400], 50.0)], dtype=[("acc", "O"), ("fs", "O")])
    savemat(tmp_path / "a.mat", {"trials": trials})
    assert [load(item).n_samples for item in find_recordings(tmp_path)] == [500, 400]


def test_npy_by_columns(tmp_path):
    np.save(tmp_path / "a.npy", np.column_stack([gravity()[:, 0], gyr(), acc()]).astype("f4"))
    with pytest.raises(MissingOptionError, match="--rate"):
        load(tmp_path / "a.npy", columns=[5, 6, 7])
    recording = load(tmp_path / "a.npy", columns=[5, 6, 7, 2, 3, 4], rate_hz=50)
    assert_true(recording, gyro=True)


def test_npy_with_named_fields(tmp_path):
    np.save(tmp_path / "a.npy", np.rec.fromarrays(MATRIX.T, names=["time", *AXES]))
    assert_true(load(tmp_path / "a.npy"), gyro=True)


def test_unnamed_arrays_by_columns(tmp_path):
    np.savez(tmp_path / "a.npz", t=TIMES, u=acc()[:, 0], v=acc()[:, 1], n=acc()[:, 2])
    assert first(load(tmp_path / "a.npz", columns="u,v,n")).acc == pytest.approx(acc())


def test_columns_are_counted_in_the_matrix_and_not_from_its_clock(tmp_path):
    np.savez(tmp_path / "a.npz", t=TIMES, X=np.column_stack([gyr(), acc()]))
    assert_true(load(tmp_path / "a.npz", columns="4,5,6,1,2,3"), gyro=True)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return type(self.path).touch, (self.path,)


@pytest.mark.parametrize(("name", "save"), [("a.npy", np.save), ("a.npz", np.savez)])
def test_nothing_is_unpickled(tmp_path, name, save):
    save(tmp_path / name, np.array([Trap(tmp_path / "ran")] * 20))
    with pytest.raises(LoadError, match="pickled"):
        load(tmp_path / name)
    assert not (tmp_path / "ran").exists()


def test_hdf5_is_not_followed_into_other_files(tmp_path):
    save_hdf5(tmp_path / "other.h5", {"acc": acc()})
    acc().tofile(tmp_path / "raw")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["acc"] = h5py.ExternalLink(tmp_path / "other.h5", "acc")
        file.create_dataset("accel", (500, 3), "f8", external=[(tmp_path / "raw", 0, 12_000)])
    with pytest.raises(LoadError, match="no plain array"):
        load(tmp_path / "a.h5", rate_hz=50)


def test_a_small_file_that_declares_a_huge_array(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("acc", (10**10, 3), "f8", chunks=(1000, 3))
    with pytest.raises(LoadError, match="the limit is"):
        load(tmp_path / "a.h5", rate_hz=50)


def test_arrays_of_another_shape_are_named(tmp_path):
    np.save(tmp_path / "a.npy", np.zeros((20, 30, 3)))
    with pytest.raises(LoadError, match=r"shape \(20, 30, 3\)"):
        load(tmp_path / "a.npy")


def test_days_with_no_date_are_not_told_to_give_a_time_of_day(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("acc", (10**7, 3), "f4", chunks=(1000, 3))
        file["fs"] = 100
    with pytest.raises(MissingOptionError, match="--start 90min --end 2h"):
        load(tmp_path / "a.h5")
