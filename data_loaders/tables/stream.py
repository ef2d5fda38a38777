"""Stream: three axes of one quantity from one sensor, in order of time."""

from dataclasses import dataclass, field

import numpy as np

from data_loaders.clock.time_column import Clock
from data_loaders.devices import Device
from data_loaders.tables.titles import Titles
from physio_motif._runtime.types import FloatArray, Span

_FROM_ZERO_S = 2.0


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

    @property
    def span(self) -> Span:
        return float(self.times[0]), float(self.times[-1])

    @property
    def starts_at_zero(self) -> bool:
        """Whether its clock counts from its own start, and so says nothing of other clocks."""
        return bool(abs(self.times[0]) < _FROM_ZERO_S)

    def readings(self) -> tuple[FloatArray, FloatArray]:
        """The times and values without the missing samples."""
        known = np.isfinite(self.values[:, 0])
        return (self.times, self.values) if known.all() else (self.times[known], self.values[known])

    def at(self, times: FloatArray, outside: float | None = None) -> FloatArray:
        """The values at other times. Past its ends they are `outside`, or else the nearest."""
        own, values = self.readings()
        return np.column_stack([np.interp(times, own, axis, outside, outside) for axis in values.T])
