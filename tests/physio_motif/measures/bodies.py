"""Simulated bodies for the tests of joints."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from physio_motif import Recording, Sensor
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.recording import GRAVITY
from physio_motif.simulation import SetPlan
from physio_motif.simulation.visit import Block


def block(movement, range_deg, count=4, **options):
    return Block(movement, SetPlan(count, range_deg=range_deg, hold_s=1), **options)


def described(visit, recording=None, **options):
    """Each block of the visit as an exercise, measured on its true bounds."""
    groups = [Group(spans, exercise_number=n, **options) for n, spans in enumerate(visit.sets, 1)]
    return describe_sets(Motion.of(recording or visit.recording), groups)


def with_sensor(recording, name, **fields):
    changed = replace(recording.sensors[name], **fields)
    return replace(recording, sensors={**recording.sensors, name: changed})


def two_segments(names, near_deg, far_deg, seed, *, raised_deg=0, way_s=1.5, rate_hz=100):
    """A recording of two hanging segments, and the spans in which each turns by its vector.

    The first hangs from a fixed point. It shares no code with the package's own simulator.
    """
    random, starts = np.random.default_rng(seed), 3 + (2 * way_s + 0.5) * np.arange(8)
    times = np.arange(0, starts[-1] + 2 * way_s + 3, 1 / rate_hz)
    share = sum(np.sin(np.pi / 2 * np.clip((times - at) / way_s, 0, 2)) ** 2 for at in starts)
    near, bend = (Rotation.from_rotvec(np.outer(share, by), True) for by in (near_deg, far_deg))
    near = near * Rotation.from_rotvec([raised_deg, 0, 0], True)
    far = near * bend
    paths = (
        near.apply([0.04, 0.03, -0.22]),
        near.apply([0, 0, -0.4]) + far.apply([0.03, 0.03, -0.2]),
    )
    sensors = {}
    for name, segment, path in zip(names, (near, far), paths, strict=True):
        pose = segment * Rotation.from_quat(random.normal(size=4))
        felt = np.diff(path, 2, axis=0) * rate_hz**2 + [0, 0, GRAVITY]
        gyr = (pose[:-2].inv() * pose[2:]).as_rotvec(degrees=True) * rate_hz / 2
        acc = random.normal(pose[1:-1].inv().apply(felt), 0.03)
        sensors[name] = Sensor(acc, random.normal(gyr, 0.3) + random.normal(0, 0.5, 3))
    return Recording(sensors, rate_hz), [(at - 0.2, at + 2 * way_s + 0.2) for at in starts]
