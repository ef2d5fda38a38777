"""ActiGraph's GT3X: a zip whose log has a record for each second, as its maker documents it.

actfast is not used here. It skips the records of the GT9X Link, and assumes 30 Hz for a log that
does not state its rate.
"""

import io
import struct
import zipfile
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from data_loaders.binary.book import check_length
from data_loaders.binary.data_logger import DataLogger, Samples
from data_loaders.errors import UnreadFormatError
from data_loaders.tables.titles import Titles
from physio_motif._runtime.types import Span

_HEADER = struct.Struct("<BBIH")  # The fields are the separator, type, time and size.
_SEPARATOR = 0x1E
_ACTIVITY, _ACTIVITY_2 = 0x00, 0x1A
_SHORT_LOG = 2**24  # A log of more bytes is not read through to find its end.
_YEAR_1_TO_1970_S = 62_135_596_800
_LARGEST_INFO = 2**16


class Gt3x(DataLogger):
    kind = "ActiGraph GT3X"

    @cached_property
    def _archive(self) -> zipfile.ZipFile:
        archive = zipfile.ZipFile(self.stream)
        if "log.bin" not in archive.namelist():
            raise UnreadFormatError(
                f"{self.name} is in ActiGraph's first GT3X format, which physio-motif does not "
                "read. Export the raw data as CSV from ActiLife."
            )
        return archive

    @cached_property
    def _info(self) -> dict[str, str]:
        with self._archive.open("info.txt") as file:
            lines = file.read(_LARGEST_INFO).decode("utf-8-sig", "replace").splitlines()
        return {key: text.strip() for key, _, text in (line.partition(":") for line in lines)}

    def extent(self) -> Span | None:
        times = (time for time, _ in self._activity())
        if (first := next(times, None)) is None:
            return None
        stated = int(self._info.get("Last Sample Time") or 0) // 10**7 - _YEAR_1_TO_1970_S
        is_long = self._archive.getinfo("log.bin").file_size > _SHORT_LOG
        return first, stated if is_long and stated > first else max(times, default=first)

    def decode(self, start: float, end: float) -> Samples | None:
        rate_hz, serial = float(self._info["Sample Rate"]), self._info.get("Serial Number", "")
        usual_scale = "341" if serial.startswith(("NEO", "CLE")) else "256"
        counts_per_g = float(self._info.get("Acceleration Scale", usual_scale).replace(",", "."))
        times, counts, n_samples, n_faults = [], [], 0, 0
        for time, record in self._activity():
            if time > end:
                break
            if time < start:
                continue
            content = np.frombuffer(record, np.uint8)
            if np.bitwise_xor.reduce(content) != 0xFF:  # The last byte is a checksum.
                n_faults += 1
                continue
            counts.append(_counts(content[1], content[_HEADER.size : -1]))
            times.append(time + np.arange(len(counts[-1])) / rate_hz)
            check_length(self.name, n_samples := n_samples + len(counts[-1]))
        if not times:
            return None
        titles = Titles(serial=serial or None, subject=self._info.get("Subject Name") or None)
        acc_g = np.concatenate(counts) / counts_per_g
        return Samples(np.concatenate(times), acc_g, None, titles, n_faults)

    def _activity(self) -> Iterator[tuple[int, bytes]]:
        """The time and the bytes of each whole record of acceleration."""
        with io.BufferedReader(self._archive.open("log.bin")) as log:  # type: ignore[type-var]
            while len(header := log.read(_HEADER.size)) == _HEADER.size:
                while header[0] != _SEPARATOR and (byte := log.read(1)):
                    header = header[1:] + byte
                _, kind, time, size = _HEADER.unpack(header)
                rest = log.read(size + 1)
                # A record of one byte only marks a connection by USB.
                if kind in (_ACTIVITY, _ACTIVITY_2) and len(rest) > size > 1:
                    yield time, header + rest


def _counts(kind: int, payload: np.ndarray) -> np.ndarray:
    """Newer devices write x, y and z in 16 bits each. Older ones pack y, x and z in 12."""
    if kind == _ACTIVITY_2:
        return payload[: len(payload) // 6 * 6].view("<i2").reshape(-1, 3)
    nibbles = np.column_stack([payload >> 4, payload & 15]).ravel().astype(np.int16)
    unsigned = nibbles[: len(nibbles) // 9 * 9].reshape(-1, 3, 3) @ np.array([256, 16, 1], np.int16)
    return ((unsigned + 2048) % 4096 - 2048)[:, [1, 0, 2]]
