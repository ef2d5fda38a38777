"""A body of linked, rigid segments, and what a sensor on each of them reads.

In standing, x points forwards, y to the left and z up. Every angle is then 0.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.placement import SIDES
from physio_motif.recording import GRAVITY

X, Y, Z = range(3)


@dataclass(frozen=True)
class Link:
    """A segment, as it is on the left side. Positions are in metres from its own joint."""

    parent: str | None
    joint_at: tuple[float, float, float]
    """On the parent."""
    turns: tuple[tuple[str, int, int], ...]
    """The name, axis and sign of each angle that turns it against the parent."""
    sensor_at: tuple[float, float, float]


_MIDLINE = {
    "pelvis": Link(None, (0, 0, 0), (("heading", Z, 1), ("lean", Y, 1)), (-0.1, 0, 0.08)),
    "trunk": Link("pelvis", (0, 0, 0.1), (("spine", Y, 1),), (0.1, 0, 0.3)),
}
_LIMBS = {
    "thigh": Link(
        "pelvis", (0, 0.09, 0), (("hip", Y, -1), ("hip_abduction", X, 1)), (0.05, 0.05, -0.23)
    ),
    "shin": Link("thigh", (0, 0, -0.43), (("knee", Y, 1),), (0.04, 0.02, -0.25)),
    "foot": Link("shin", (0, 0, -0.42), (("ankle", Y, -1),), (0.1, 0, -0.03)),
    "upper_arm": Link(
        "trunk",
        (0, 0.19, 0.38),
        (("shoulder", Y, -1), ("shoulder_rotation", Z, 1)),
        (0, 0.04, -0.18),
    ),
    "forearm": Link(
        "upper_arm", (0, 0, -0.3), (("elbow", Y, -1), ("elbow_rotation", Z, 1)), (0, 0.03, -0.22)
    ),
}
BALL_OF_FOOT = (0.15, 0, -0.07)
WEARABLE = (*_MIDLINE, *(f"{side}_{limb}" for limb in _LIMBS for side in SIDES))


class Skeleton:
    """The pose of each segment over time. Angles are in degrees, by names like "left_knee"."""

    def __init__(self, angles: Mapping[str, FloatArray], rate_hz: float) -> None:
        self._rate_hz = rate_hz
        size = len(next(iter(angles.values())))
        self._poses: dict[str | None, FloatArray] = {None: np.tile(np.eye(3), (size, 1, 1))}
        self._joints: dict[str | None, FloatArray] = {None: np.zeros((size, 3))}
        self._sensors: dict[str, FloatArray] = {}
        for name, link in _MIDLINE.items():
            self._attach(name, link, angles, "")
        for side in SIDES:
            for name, link in _LIMBS.items():
                self._attach(name, link, angles, f"{side}_")

    def pelvis_acceleration(self) -> FloatArray:
        """How the pelvis must move for the feet to stay on the ground."""
        feet = [f"{side}_foot" for side in SIDES]
        balls = [self._joints[foot] + self._poses[foot] @ BALL_OF_FOOT for foot in feet]
        return -self._rate(self._rate(np.mean(balls, axis=0)))

    def sense(self, place: str, pelvis_acc: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The acceleration in m/s² and angular velocity in deg/s, in the segment's own axes."""
        pose = self._poses[place]
        felt = self._rate(self._rate(self._sensors[place])) + pelvis_acc + [0, 0, GRAVITY]
        spin = pose.transpose(0, 2, 1) @ self._rate(pose)
        return np.einsum("tji,tj->ti", pose, felt), np.degrees(spin[:, [2, 0, 1], [1, 2, 0]])

    def _attach(self, name: str, link: Link, angles: Mapping[str, FloatArray], side: str) -> None:
        mirror = np.array([1, -1 if side == "right_" else 1, 1])
        parent = link.parent if link.parent not in _LIMBS else f"{side}{link.parent}"
        pose = self._poses[parent]
        joint = self._joints[parent] + pose @ (mirror * link.joint_at)
        for angle, axis, sign in link.turns:
            if side + angle in angles:
                pose = pose @ _about(axis, sign * angles[side + angle] * mirror[Y] ** (axis != Y))
        self._poses[side + name], self._joints[side + name] = pose, joint
        self._sensors[side + name] = joint + pose @ (mirror * link.sensor_at)

    def _rate(self, values: FloatArray) -> FloatArray:
        return np.gradient(values, 1 / self._rate_hz, axis=0)


def random_turn(random: np.random.Generator, spread_deg: float | None = None) -> FloatArray:
    """A rotation matrix: any at all, or one of about `spread_deg`."""
    if spread_deg is None:
        turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
        return turn * np.linalg.det(turn)
    x, y, z = (_about(axis, random.normal(0, spread_deg / 3**0.5, 1))[0] for axis in (X, Y, Z))
    return x @ y @ z


def _about(axis: int, angle_deg: FloatArray) -> FloatArray:
    turns, first, second = np.zeros((len(angle_deg), 3, 3)), (axis + 1) % 3, (axis + 2) % 3
    turns[:, axis, axis] = 1
    turns[:, first, first] = turns[:, second, second] = np.cos(np.radians(angle_deg))
    turns[:, second, first] = np.sin(np.radians(angle_deg))
    turns[:, first, second] = -turns[:, second, first]
    return turns
