"""From a recording to the slow, evenly scaled signal in which executions are compared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physio_motif._types import BoolArray, FloatArray
from physio_motif.errors import InvalidValueError
from physio_motif.recording import Recording


@dataclass(frozen=True, eq=False)
class Movement:
    """Three channels a sensor, in m/s². Sample `i` stands for the time from `i / rate_hz` on."""

    values: FloatArray
    rate_hz: float


def movement(
    recording: Recording, sensors: Sequence[str] | None = None, rate_hz: float | None = None
) -> Movement:
    rate_hz = rate_hz or min(12.5, recording.rate_hz)
    values = np.hstack(
        [
            resample(recording.sensors[name].acc, recording.rate_hz, rate_hz)
            for name in checked_sensors(recording, sensors)
        ]
    )
    return Movement(values, rate_hz)


def checked_sensors(recording: Recording, names: Sequence[str] | None) -> list[str]:
    """The named sensors, or else all."""
    for name in names or ():
        if name not in recording.sensors:
            raise InvalidValueError(
                f"{recording.name} has no sensor called {name!r}. "
                f"Choose from: {', '.join(recording.sensors)}."
            )
    return list(names or recording.sensors)


def resample(values: FloatArray, from_hz: float, to_hz: float) -> FloatArray:
    """Average (samples, channels) over each step of the new rate."""
    step = from_hz / to_hz
    if abs(step - 1) < 1e-9:
        return values
    edges = np.minimum(np.arange(max(1, int(len(values) / step + 1e-6)) + 1) * step, len(values))
    whole = np.minimum(edges.astype(np.intp), len(values) - 1)
    sums = np.cumsum(values, axis=0)[whole] - (whole + 1 - edges)[:, None] * values[whole]
    return np.diff(sums, axis=0) / np.diff(edges)[:, None]


def in_gaps(recording: Recording, samples: int, rate_hz: float) -> BoolArray:
    """Mark the samples at `rate_hz` that touch a gap."""
    marked = np.zeros(samples, bool)
    for start, end in recording.gaps:
        marked[int(start * rate_hz + 1e-9) : int(np.ceil(end * rate_hz - 1e-9))] = True
    return marked


def runs(marked: BoolArray) -> list[tuple[int, int]]:
    """The half-open stretches of marked samples."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
