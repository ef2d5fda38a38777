"""Postures, exercises and walking, as angles of the skeleton."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.placement import SIDES

MIDLINE_ANGLES = ("heading", "lean", "spine")
STRIDE_S = 1.1

STANDING: Mapping[str, float] = {}
SITTING = {"hip": 90, "knee": 90}
SUPINE = {"lean": -90}


@dataclass(frozen=True)
class Movement:
    """An exercise: the posture that it starts from, and what moves with its main joint."""

    posture: Mapping[str, float]
    shares: Mapping[str, float]
    """The change of each angle, as a share of the planned range."""
    on_the_feet: bool = False
    """True where the feet stay in place and the pelvis travels."""
    usual_side: str = "right"


MOVEMENTS = {
    "squat": Movement(
        STANDING,
        {"knee": 1, "hip": 0.9, "ankle": 0.35, "lean": 0.25, "spine": 0.1},
        on_the_feet=True,
        usual_side="both",
    ),
    "heel_raise": Movement(STANDING, {"ankle": -1}, on_the_feet=True, usual_side="both"),
    "knee_extension": Movement(SITTING, {"knee": -1}),
    "leg_raise": Movement(SUPINE, {"hip": 1}),
    "hip_abduction": Movement(STANDING, {"hip_abduction": 1}),
    "elbow_flexion": Movement(STANDING, {"elbow": 1}),
    "arm_raise": Movement(STANDING, {"shoulder": 1}),
}


def on_sides(angle: str, side: str = "both") -> list[str]:
    """The skeleton's names for an angle."""
    if angle in MIDLINE_ANGLES:
        return [angle]
    return [f"{each}_{angle}" for each in SIDES if side in (each, "both")]


def walking(
    times_s: FloatArray, random: np.random.Generator
) -> tuple[dict[str, FloatArray], FloatArray]:
    """The angles and the pelvis's acceleration in a walk that starts and ends in standing."""
    going = eased(times_s - times_s[0], 1.0) * eased(times_s[-1] - times_s, 1.0)
    phase = 2 * np.pi * times_s / STRIDE_S + 0.6 * np.sin(times_s + random.uniform(0, 6))
    size = going * (1 + 0.12 * np.sin(1.7 * times_s + random.uniform(0, 6)))
    angles = {"heading": going * 4 * np.sin(phase)}
    for side, own in zip(SIDES, (phase, phase + np.pi), strict=True):
        swing, stance = (np.exp(k * (np.cos(own - at) - 1)) for k, at in ((2.5, 4.5), (5, 1.0)))
        angles |= {
            f"{side}_hip": size * (10 + 20 * np.cos(own + 0.4)),
            f"{side}_knee": size * (55 * swing + 15 * stance),
            f"{side}_ankle": size * 10 * np.sin(2 * own + 2.5),
            f"{side}_shoulder": size * -14 * np.cos(own),
            f"{side}_elbow": size * (20 - 8 * np.cos(own)),
        }
    strike = np.exp(25 * (np.cos(2 * phase) - 1))
    bounce = [
        1.2 * np.sin(2 * phase),
        0.6 * np.sin(phase),
        2 * np.cos(2 * phase) + 4 * strike - 0.3,
    ]
    return angles, (size * np.array(bounce)).T


def eased(since_s: FloatArray, takes_s: float) -> FloatArray:
    """The smoothest way from 0 to 1."""
    x = np.clip(since_s / takes_s, 0, 1)
    return x**3 * (10 - 15 * x + 6 * x**2)
