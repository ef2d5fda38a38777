"""What an accelerometer's and a gyroscope's readings need alike: scaling, and a look for faults."""

from dataclasses import dataclass

import numpy as np

from data_loaders.errors import counted, warning
from data_loaders.physics.clipping import find_clipping
from data_loaders.tables.stream import Stream
from physio_motif._runtime.types import FloatArray
from physio_motif.recording import GRAVITY

_IMPOSSIBLE = 50_000.0  # A larger value, in m/s² or deg/s, is a code for "no reading".
_CLIPPED_SHARE = 0.005  # Fewer clipped readings than this are knocks, which change no measure.


@dataclass(frozen=True)
class SensorStreams:
    acc: Stream
    gyr: Stream | None
    has_gravity: bool


def scaled(stream: Stream, size: float, notes: list[str]) -> FloatArray | None:
    """The values times `size`. None if many are beyond what a worn sensor can give."""
    values = stream.values * size
    if np.nanmax(values) > _IMPOSSIBLE or np.nanmin(values) < -_IMPOSSIBLE:
        impossible = (np.abs(values) > _IMPOSSIBLE).any(axis=1)
        if impossible.sum() > np.isfinite(values[:, 0]).sum() / 10:
            return None
        values[impossible] = np.nan
        notes.append(
            f"Took {counted(int(impossible.sum()), 'impossibly large sample')} as missing."
        )
    return values


def clipping_notes(values: FloatArray, quantity: str) -> list[str]:
    count, level = find_clipping(values, quantity)
    if not count:
        return []
    what, limit = "gyroscope", f"{level:.0f} deg/s"
    if quantity == "acc":
        what, limit = "accelerometer", f"{level / GRAVITY:.2g} g"
    note = (
        f"The {what} is clipped at {limit} in {counted(count, 'reading')}, so peaks are too low. "
        "Set a wider range on the sensor."
    )
    return [warning(note) if count > _CLIPPED_SHARE * len(values) else note]
