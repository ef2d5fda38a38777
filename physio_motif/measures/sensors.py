"""Which sensor a set is measured on."""

from collections.abc import Sequence

import numpy as np

from physio_motif._runtime.types import FloatArray, IntArray, Span
from physio_motif.measures.poses import variance
from physio_motif.recording import GRAVITY, Recording, Sensor

POINTS = 32  # per execution
NEARLY_AS_MUCH = 0.75  # sensors on one straight limb differ by less


def leading_sensor(recording: Recording, spans: Sequence[Span], names: Sequence[str]) -> str:
    """The sensor that moves most in the spans.

    Among sensors that move nearly as much, the whole recording decides, so that the sets of one
    exercise are measured on the same one.
    """
    if len(names) == 1:
        return names[0]
    starts, ends = np.array(spans[:: len(spans) // 100 + 1]).T * recording.rate_hz
    samples = np.linspace(starts, ends, POINTS).astype(int).clip(0, recording.n_samples - 1)
    step_s = (ends - starts) / recording.rate_hz / POINTS
    turns = {name: _turn(recording.sensors[name], samples, step_s) for name in names}
    close = [name for name in names if turns[name] >= NEARLY_AS_MUCH * max(turns.values())]
    if len(close) == 1:
        return close[0]
    every = recording.n_samples // 2000 + 1
    return max(close, key=lambda name: variance(recording.sensors[name].acc[::every]))


def _turn(sensor: Sensor, samples: IntArray, step_s: FloatArray) -> float:
    """The spread of the pose in radians, by whichever of accelerometer and gyroscope sees more."""
    spread = variance(sensor.acc.take(samples, axis=0)) / GRAVITY**2
    if sensor.gyr is not None:
        rates = np.radians(sensor.gyr.take(samples, axis=0))
        turned = np.cumsum(rates - rates.mean(axis=0), axis=0)
        spread = np.maximum(spread, variance(turned) * step_s**2)
    return float(np.sqrt(spread).mean())
