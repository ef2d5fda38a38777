"""Axivity's CWA and GENEActiv's BIN, decoded by actfast.

actfast reads whole files, so it is given one with the header and only the blocks that are needed.
"""

import io
import re
import struct
import sys
import tempfile
from abc import abstractmethod
from bisect import bisect_left
from datetime import datetime
from typing import Any
from urllib.parse import parse_qs

import numpy as np

from data_loaders.binary.book import check_length
from data_loaders.binary.data_logger import DataLogger, Samples
from data_loaders.clock.alignment import wall_seconds
from data_loaders.errors import LoadError
from data_loaders.tables.titles import Titles
from physio_motif._runtime.types import FloatArray, Span

_PIECE = 2**20
_CLOCK_ERROR = 0.15  # A sensor's true rate is within this share of the one that was set.


class _BlockFile(DataLogger):
    """The next block can be found from any place in the file, and so a time by bisection."""

    bytes_a_sample = 4.0

    @abstractmethod
    def block_after(self, offset: int) -> tuple[int, float] | None:
        """The place and the time of the first block at or after `offset`, if one is near."""

    @abstractmethod
    def titles(self, metadata: dict[str, dict[str, str]]) -> Titles: ...

    def extent(self) -> Span | None:
        first = self.block_after(0)
        last = self.block_after(max(0, self._place_of(np.inf) - 1))
        return (first[1], max(first[1], last[1])) if first and last else None

    def decode(self, start: float, end: float) -> Samples | None:
        size = self.stream.seek(0, io.SEEK_END)
        first, begin, stop = (
            (self.block_after(self._place_of(time)) or (size,))[0] for time in (-np.inf, start, end)
        )
        if end == np.inf:  # Bisection may take a long run of spoilt blocks for the end.
            stop = size
        if stop <= begin:
            return None
        check_length(self.name, (stop - begin) / self.bytes_a_sample)
        decoded = self._read_with_actfast((0, first), (begin, stop))
        series = decoded["timeseries"]["high_frequency"]
        times, gyr = _evenly_within_blocks(series["datetime"]), series.get("gyroscope", ())
        return Samples(
            times,
            series["acceleration"],
            gyr if len(gyr) == len(times) else None,
            self.titles(decoded["metadata"]),
            len(decoded["warnings"]),
        )

    def _place_of(self, time: float) -> int:
        def time_after(offset: int) -> float:
            return (self.block_after(offset) or (0, np.inf))[1]

        return bisect_left(range(self.stream.seek(0, io.SEEK_END)), time, key=time_after)

    def _read_with_actfast(self, *byte_ranges: tuple[int, int]) -> dict[str, Any]:
        import actfast

        linux = sys.platform == "linux"
        try:
            # On Linux the copy has no name, and Windows removes it too if the program is killed.
            with tempfile.TemporaryFile() if linux else tempfile.NamedTemporaryFile() as part:
                for begin, stop in byte_ranges:
                    self.stream.seek(begin)
                    for place in range(begin, stop, _PIECE):
                        part.write(self.stream.read(min(_PIECE, stop - place)))
                part.flush()
                path = f"/dev/fd/{part.fileno()}" if linux else part.name
                return dict(actfast.read(path, lenient=True))
        except OSError as error:
            raise LoadError(
                f"{self.name} cannot be read: {error.strerror or error}. "
                "Check that it is whole, and that the temporary folder has room."
            ) from None


def _evenly_within_blocks(nanoseconds: np.ndarray) -> FloatArray:
    """actfast spaces a block's samples by the rate that was set. The next block shows the truth."""
    if len(nanoseconds) < 3:
        return nanoseconds / 1e9
    steps = np.diff(nanoseconds).astype(float)
    usual = np.median(steps)
    starts = np.r_[0, np.flatnonzero(np.abs(steps - usual) > 1000) + 1]
    lengths = np.diff(starts, append=len(nanoseconds))
    true_steps = np.r_[np.diff(nanoseconds[starts]) / lengths[:-1], np.nan]
    joined = np.abs(true_steps / usual - 1) < _CLOCK_ERROR
    # A long run is many blocks that joined exactly, and what follows it is a dropout.
    joined &= np.abs(true_steps - usual) * lengths < 0.5e9
    true_steps[~joined] = np.median(true_steps[joined]) if joined.mean() > 0.5 else usual
    places = np.arange(len(nanoseconds)) - np.repeat(starts, lengths)
    return (np.repeat(nanoseconds[starts], lengths) + places * np.repeat(true_steps, lengths)) / 1e9


class Axivity(_BlockFile):
    kind = "Axivity CWA"
    # The first two are sizes in bytes. A sound block is looked for among the next 2,048.
    _HEADER, _BLOCK, _NEAR = 1024, 512, 2048

    def block_after(self, offset: int) -> tuple[int, float] | None:
        offset = max(self._HEADER, -(-offset // self._BLOCK) * self._BLOCK)
        self.stream.seek(offset)
        for place in range(offset, offset + self._NEAR * self._BLOCK, self._BLOCK):
            block = self.stream.read(self._BLOCK)
            if len(block) < self._BLOCK:
                break
            if block.startswith(b"AX") and not sum(struct.unpack("<256H", block)) % 2**16:
                [bits] = struct.unpack_from("<I", block, 14)
                date = 2000 + (bits >> 26), bits >> 22 & 15, bits >> 17 & 31
                try:
                    moment = datetime(*date, bits >> 12 & 31, bits >> 6 & 63, bits & 63)
                except ValueError:
                    continue
                return place, wall_seconds(moment)
        return None

    def titles(self, metadata: dict[str, dict[str, str]]) -> Titles:
        notes = parse_qs(metadata.get("session", {}).get("annotation", ""))
        place, subject = (next(iter(notes.get(key, ())), None) for key in ("_p", "_sc"))
        serial = metadata.get("device", {}).get("device_id")
        return Titles(sensor=place, serial=serial, subject=subject)


class Geneactiv(_BlockFile):
    kind = "GENEActiv BIN"
    bytes_a_sample = 12.0
    _PAGE = re.compile(
        rb"Recorded Data\r?\n(?:[^\n]*\n){2}Page Time: ?"
        rb"(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d?):(\d\d?)[:.](\d{3})"
    )

    def block_after(self, offset: int) -> tuple[int, float] | None:
        self.stream.seek(offset)
        for page in self._PAGE.finditer(self.stream.read(2**15)):
            year, month, day, hour, minute, second, ms = map(int, page.groups())
            try:
                moment = datetime(year, month, day, hour, minute, second, ms * 1000)
            except ValueError:
                continue
            return offset + page.start(), wall_seconds(moment)
        return None

    def titles(self, metadata: dict[str, dict[str, str]]) -> Titles:
        facts = {key: text or None for part in metadata.values() for key, text in part.items()}
        return Titles(
            sensor=facts.get("Device Location Code"),
            serial=facts.get("Device Unique Serial Code"),
            subject=facts.get("Subject Code"),
            exercise=facts.get("Exercise Type"),
        )
