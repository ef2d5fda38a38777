"""Stream: three axes of one quantity from one sensor, in order of time."""

from dataclasses import dataclass, field

import numpy as np

from data_loaders.clock.readings import Clock
from data_loaders.devices import Device
from data_loaders.tables.titles import Titles
from physio_motif._runtime.types import FloatArray


@dataclass(frozen=True, eq=False)
class Stream:
    file: str
    label: str
    """Its columns, for notes."""
    quantity: str | None
    owner: str
    """The sensor's name within the file, if it has one."""
    unit: str | None
    roles: frozenset[str]
    times: FloatArray
    values: FloatArray
    """Shape (samples, 3), in the file's unit. A missing sample is a row of NaN."""
    step_s: float
    clock: Clock
    device: Device
    titles: Titles
    notes: list[str] = field(default_factory=list)

    def at(self, times: FloatArray, outside: float | None = None) -> FloatArray:
        """The values at other times. Past its ends they are `outside`, or else the nearest."""
        known = np.isfinite(self.values[:, 0])
        own, values = (
            (self.times, self.values) if known.all() else (self.times[known], self.values[known])
        )
        return np.column_stack([np.interp(times, own, axis, outside, outside) for axis in values.T])
