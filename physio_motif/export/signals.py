"""A recording's samples as text, for the formats that carry the signal."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from physio_motif._runtime.types import FloatArray, Segment, Span
from physio_motif.recording import Recording

SAMPLES_AT_A_TIME = 10_000
NUMBER = "%.9g"  # Nine digits are more than any sensor has.


class Channel(NamedTuple):
    sensor: str
    quantity: str
    """"acc" or "gyr"."""
    axis: str
    values: FloatArray


def channels(recording: Recording) -> list[Channel]:
    return [
        Channel(name, quantity, axis, values[:, index])
        for name, sensor in recording.sensors.items()
        for quantity, values in (("acc", sensor.acc), ("gyr", sensor.gyr))
        if values is not None
        for index, axis in enumerate("xyz")
    ]


def segment(recording: Recording, span: Span) -> Segment:
    """The samples of a span, the end not included."""
    start, end = (min(round(time_s * recording.rate_hz), recording.n_samples) for time_s in span)
    return start, end


def sample_lines(recording: Recording, separator: str, missing: str) -> Iterator[list[str]]:
    """The channels side by side, in blocks of lines. Samples in a gap are written as `missing`."""
    columns = [channel.values for channel in channels(recording)]
    line, empty = (separator.join([cell] * len(columns)) for cell in (NUMBER, missing))
    in_gap = np.zeros(recording.n_samples, bool)
    for gap in recording.gaps:
        in_gap[slice(*segment(recording, gap))] = True
    for start in range(0, recording.n_samples, SAMPLES_AT_A_TIME):
        block = slice(start, start + SAMPLES_AT_A_TIME)
        rows = zip(*(column[block].tolist() for column in columns), strict=True)
        yield [empty if gap else line % row for row, gap in zip(rows, in_gap[block], strict=True)]
