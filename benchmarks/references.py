"""Real recordings with an independent reference for their angles."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from physio_motif import Recording, Sensor
from physio_motif._runtime.types import FloatArray, Span
from physio_motif.recording import GRAVITY

RIG_JOINT = "rig"


@dataclass(frozen=True)
class Reference:
    """A recording with the true angles at each sample, and any marked repetitions."""

    recording: Recording
    angles_deg: dict[str, FloatArray]
    repetitions: tuple[Span, ...] = ()

    def range_deg(self, joint: str, span: Span) -> float:
        first, last = (round(time_s * self.recording.rate_hz) for time_s in span)
        return float(np.ptp(self.angles_deg[joint][first : last + 1]))


@cache
def body(data: Path) -> dict[str, Reference]:
    """One person's exercises with ten sensors, and motion capture of the knees, hips and ankles."""
    references = {}
    for path in sorted((data / "joints" / "body").glob("*.csv")):
        table = pd.read_csv(path)
        names = [name for name in table if name.startswith("ref_")]
        angles = {name[len("ref_") : -len("_deg")]: table[name].to_numpy() for name in names}
        ends = table.groupby("repetition").size().cumsum().to_numpy() / 100
        spans = tuple(zip([0.0, *ends[:-1].tolist()], ends.tolist(), strict=True))
        references[path.stem] = Reference(_recording(table, 100), angles, spans)
    return references


@cache
def rig(data: Path) -> dict[str, Reference]:
    """A motor with an encoder, which turns one of two sensors."""
    references = {}
    for path in sorted(data.glob("joints/rig/*.csv")):
        table = pd.read_csv(path)
        rate_hz = (len(table) - 1) / np.ptp(table["time_s"].to_numpy())
        angles = {RIG_JOINT: table["ref_deg"].to_numpy()}
        references[path.stem] = Reference(_recording(table, rate_hz), angles)
    return references


@cache
def linkage(data: Path) -> dict[str, Reference]:
    """Two segments on a hinge, placed as a thigh and a shin, with their optical orientations."""
    references = {}
    for path in sorted(data.glob("joints/linkage/1D_*.csv")):
        table = pd.read_csv(path)
        first, second = (
            Rotation.from_quat(table[[f"ref_{name}_q{axis}" for axis in "xyzw"]].to_numpy().copy())
            for name in ("first", "second")
        )
        between = first.inv() * second
        turns = (between.mean().inv() * between).as_rotvec(degrees=True)
        angle = turns @ np.linalg.eigh(np.cov(turns.T))[1][:, -1]
        recording = _recording(table, 50).with_placements({"first": "thigh", "second": "shin"})
        references[path.stem] = Reference(recording, {"knee": angle})
    return references


def turned_at_random(recording: Recording, seed: int) -> Recording:
    """The same movement, with each sensor strapped on another way."""
    turns = Rotation.random(len(recording.sensors), seed).as_matrix()
    sensors = {
        name: replace(
            sensor, acc=sensor.acc @ turn, gyr=None if sensor.gyr is None else sensor.gyr @ turn
        )
        for (name, sensor), turn in zip(recording.sensors.items(), turns, strict=True)
    }
    return replace(recording, sensors=sensors)


def without_gyroscopes(recording: Recording) -> Recording:
    sensors = {name: replace(sensor, gyr=None) for name, sensor in recording.sensors.items()}
    return replace(recording, sensors=sensors)


def _recording(table: pd.DataFrame, rate_hz: float) -> Recording:
    sensors = {}
    for name in (column.partition("_acc_x")[0] for column in table if "_acc_x" in column):
        acc, gyr = (table.filter(regex=f"^{name}_{kind}_") for kind in ("acc", "gyr"))
        scale = GRAVITY if acc.columns[0].endswith("_g") else 1
        sensors[name] = Sensor(scale * acc.to_numpy(), gyr.to_numpy())
    return Recording(sensors, rate_hz)
