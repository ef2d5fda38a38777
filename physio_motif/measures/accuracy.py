"""What the ranges were checked against and how far they may be off, for pages and reports.

`python -m benchmarks.joints` measures the figures that these rest on.
"""

from physio_motif.placement import joints_between, sensor_of, side_and_part
from physio_motif.recording import Recording

DEEP_BEND_DEG = 90.0
READS_DEEP_DEG = 80.0  # A deep bend reads low, so a reading from here on may be one.
SENSOR_ERROR_DEG = 5.0
JOINT_ERROR_DEG = 7.0
LARGE_ERROR_DEG = 15.0
"""Of the ankle, and of any joint in a deep bend."""
SIDES_ERROR_DEG = 10.0
"""A smaller difference between left and right can be measurement error, even in its sign."""

CHECKED = (
    "Ranges were checked against motion capture of one healthy person's legs, and against two "
    "mechanical rigs. Bends beyond 90° read low. Arms were checked only in simulation. A joint's "
    "range is how far it moved, not how far it is from straight."
)
FROM_GRAVITY = (
    "Without a gyroscope this is read from gravity alone: it holds for slow movements only, and "
    "leaves out any turn about the vertical."
)
_SENSOR = (
    "The turn of one sensor, not a joint angle. Checked against a motor's encoder; "
    f"allow {SENSOR_ERROR_DEG:.0f}°."
)
_LEG = "Checked against motion capture of one healthy person's legs, and against two rigs; allow"
_KNEE_OR_HIP = (
    f"{_LEG} {JOINT_ERROR_DEG:.0f}°, or {LARGE_ERROR_DEG:.0f}° above {READS_DEEP_DEG:.0f}°. "
    "Bends beyond 90° read low."
)
_ANKLE = f"{_LEG} {LARGE_ERROR_DEG:.0f}°: heel raises read high, and squats low."
_ARM = "Arm joints were checked only in simulation, not on people."
_BY_JOINT = {"ankle": _ANKLE, "elbow": _ARM, "shoulder": _ARM}


def checked_against(measure: str, recording: Recording | None = None) -> str:
    """The sentences that belong beside a range. With the recording, they know its sensors."""
    sensor = sensor_of(measure)
    if sensor is not None:
        text, names = _SENSOR, [sensor]
    else:
        text = _BY_JOINT.get(side_and_part(measure)[1], _KNEE_OR_HIP)
        joints = joints_between(recording.placements) if recording else []
        names = [name for joint in joints if joint.name == measure for name in joint.sensors]
    sensors = recording.sensors if recording else {}
    if any(not sensors[name].has_gyroscope for name in names if name in sensors):
        return f"{text} {FROM_GRAVITY}"
    return text


def error_deg(measure: str, range_deg: float) -> float:
    """How far a range may be off: the band to draw, and the least change to call real."""
    if sensor_of(measure) is not None:
        return SENSOR_ERROR_DEG
    if range_deg > READS_DEEP_DEG or side_and_part(measure)[1] == "ankle":
        return LARGE_ERROR_DEG
    return JOINT_ERROR_DEG


def sides_error_deg(joint: str, left_deg: float, right_deg: float) -> float:
    """How far left and right may differ by measurement error alone."""
    return max(SIDES_ERROR_DEG, error_deg(joint, min(left_deg, right_deg)))
