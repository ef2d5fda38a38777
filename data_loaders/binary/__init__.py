"""Binary files → tables. Each format's library is imported only when such a file is met."""

from typing import IO

from data_loaders.binary.book import Book

_HDF5 = b"\x89HDF\r\n\x1a\n"
MARK_SIZE = 520
"""So many bytes tell the formats apart."""


def format_of(start: bytes) -> str | None:
    """The format of a file that begins so. Those that are zips are told by `format_of_zip`."""
    if start.startswith(b"MD\xfc\x03"):
        return "CWA"
    if start.startswith(b"Device Identity") and b"Device Unique Serial Code:" in start[:60]:
        return "GENEActiv"
    if start.startswith((b"0       ", b"\xffBIOSEMI")) and start[184:192].strip().isdigit():
        return "EDF"
    if _HDF5 in (start[:8], start[512:520]):
        return "HDF5"
    if start.startswith(b"MATLAB 5"):
        return "MATLAB"
    return "NumPy" if start.startswith(b"\x93NUMPY") else None


def format_of_zip(members: list[str]) -> str | None:
    if "info.txt" in members and {"log.bin", "activity.bin"} & {*members}:
        return "GT3X"
    return "NumPy" if members and all(name.endswith(".npy") for name in members) else None


def open_book(kind: str, stream: IO[bytes], name: str) -> Book:
    from data_loaders.binary import array_files, block_files, edf, gt3x
    from data_loaders.binary.array_tree import ArrayTree

    match kind:
        case "CWA":
            return block_files.Axivity(stream, name)
        case "GENEActiv":
            return block_files.Geneactiv(stream, name)
        case "GT3X":
            return gt3x.Gt3x(stream, name)
        case "EDF":
            return edf.Edf(stream, name)
        case "HDF5":
            return ArrayTree(array_files.read_hdf5(stream, name), name, "HDF5")
        case "MATLAB":
            return ArrayTree(array_files.read_matlab(stream, name), name, "MATLAB")
    return ArrayTree(array_files.read_numpy(stream, name), name, "NumPy")
