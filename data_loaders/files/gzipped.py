"""Files packed with gzip, such as .csv.gz, read as if they were not."""

import gzip
import io
from typing import IO, Any

from data_loaders import limits
from data_loaders.errors import LoadError

MARK = b"\x1f\x8b"


def unpacked(stream: IO[bytes], name: str, packed_size: int) -> IO[bytes]:
    return io.BufferedReader(_Limited(stream, name, limits.most_unpacked(packed_size)))


def stated_size(stream: IO[bytes], packed_size: int) -> int:
    """The unpacked size from the file's last bytes, which cannot state more than 4 GB."""
    stream.seek(max(0, packed_size - 4))
    return max(packed_size, int.from_bytes(stream.read(4), "little"))


class _Limited(io.RawIOBase):
    """The stated size may be false, so the bytes are counted as they come."""

    def __init__(self, stream: IO[bytes], name: str, most: int) -> None:
        self._file, self._name, self._most = gzip.GzipFile(fileobj=stream), name, most

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._file.readinto(buffer)
        if self._file.tell() > self._most:
            raise LoadError(
                f"{self._name} unpacks to more than {limits.size_text(self._most)}, the limit "
                "for a packed file of its size. Unpack it first."
            )
        return count
