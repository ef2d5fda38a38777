"""DataLogger: a file of one sensor that may have recorded for days."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import IO

import numpy as np

from data_loaders.binary.book import Request, no_samples, parsing, table_of_arrays
from data_loaders.errors import counted, warning
from data_loaders.tables.table import Description, Table
from data_loaders.tables.titles import Titles
from physio_motif._runtime.types import FloatArray, Span

_EPOCH = datetime(1970, 1, 1)
_MARGIN_S = 35.0  # No block is longer: 300 samples at 10 Hz.
_ROUNDING_S = 1e-4


@dataclass(frozen=True)
class Samples:
    times: FloatArray
    """On the device's clock, which was set to local time, as seconds since 1970."""
    acc_g: FloatArray
    gyr_deg_s: FloatArray | None
    titles: Titles
    n_faults: int


class DataLogger(ABC):
    """The file is a header and then blocks that begin with their time."""

    kind: str

    def __init__(self, stream: IO[bytes], name: str) -> None:
        self.stream, self.name = stream, name
        self.sheet_names: list[str] = []

    @abstractmethod
    def extent(self) -> Span | None:
        """The times of the first and the last block, if there are any."""

    @abstractmethod
    def decode(self, start: float, end: float) -> Samples | None:
        """The blocks that begin from `start` to `end`, if there are any."""

    def table(self, sheet: str | None, name: str, request: Request) -> Table:
        with parsing(name, self.kind):
            if (extent := self.extent()) is None:
                raise no_samples(name)
            first, last = extent
            duration_s = last - first + 1
            start_s, end_s = request.span(name, _EPOCH + timedelta(seconds=first), duration_s)
            start = first + start_s if start_s else -np.inf
            end = first + end_s if end_s < duration_s else np.inf
            if (samples := self.decode(start - _MARGIN_S, end + _MARGIN_S)) is None:
                raise no_samples(name)
            kept = (samples.times >= start - _ROUNDING_S) & (samples.times < end - _ROUNDING_S)
            names, arrays = ["time (s)"], [samples.times[kept]]
            began = _EPOCH + timedelta(seconds=float(arrays[0][0])) if kept.any() else None
        for form, values in (("acc {} (g)", samples.acc_g), ("gyr {} (deg/s)", samples.gyr_deg_s)):
            if values is not None:
                names += map(form.format, "xyz")
                arrays += [*values[kept].T]
        described = Description(Titles(started_at=began).over(samples.titles))
        table = table_of_arrays(name, names, arrays, described, share=request.share(duration_s))
        if samples.n_faults:
            faults = counted(samples.n_faults, "fault")
            table.notes.append(warning(f"Passed over {faults} in the file's blocks of samples."))
        return table
