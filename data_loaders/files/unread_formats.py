"""Formats that are not read, each with what it is and the way out."""

import re

from data_loaders.errors import UnreadFormatError

_AS_CSV = "Export it as CSV"
_SAVE_CSV = "Save the table in it as CSV"
_UNPACK = "Unpack it first"
_NO_DATA = "Give the file that the sensor's software saved"

# What it is, the way out, a pattern for its first bytes, and its suffixes.
_FORMATS: tuple[tuple[str, str, bytes | None, str], ...] = (
    ("an Xsens MTB log", "Export it as text from MT Manager", rb"\xfa\xff", ".mtb"),
    ("an Xsens MVN recording", "Export its sensor data as a workbook from MVN", None, ".mvn"),
    ("an Xsens MVNX file", "Export it as a workbook from MVN", rb".{0,400}<mvnx", ".mvnx"),
    ("a Delsys recording", f"{_AS_CSV} with the Delsys File Utility", None, ".hpf .shpf .delsys"),
    ("a C3D motion capture file", f"{_AS_CSV} from the laboratory's software", None, ".c3d"),
    ("a Vicon device file", "Export the devices as ASCII from Nexus", None, ".x1d .x2d"),
    ("an ActiGraph file of epoch counts", "Give the GT3X file with the raw data", None, ".agd"),
    ("an activPAL recording", f"{_AS_CSV}, uncompressed, from PAL's software", None, ".datx .pal"),
    ("an x-io log", "Convert it to CSV in x-io's software", None, ".xio .ximu3"),
    ("a Movesense log", "Convert it to JSON with Movesense's tools", rb"SBEM", ".sbem"),
    ("a Garmin FIT file", "Convert it to CSV with the FIT SDK", rb".{8}\.FIT", ".fit"),
    ("an Avro file (Empatica EmbracePlus)", _SAVE_CSV, rb"Obj\x01", ".avro"),
    ("a Lab Streaming Layer XDF file", "Save the sensor's stream as CSV", rb"XDF:", ".xdf"),
    ("a LabVIEW TDMS file", _SAVE_CSV, rb"TDSm", ".tdms"),
    ("a ROS bag", "Save the IMU's topic as CSV", rb"#ROSBAG|\x89MCAP", ".bag .mcap"),
    ("a Parquet or Arrow table", _SAVE_CSV, rb"PAR1\x15|ARROW1\x00", ".parquet .feather"),
    ("an SQLite database", f"{_AS_CSV} from the program that made it", rb"SQLite format 3", ""),
    ("a Python pickle", _SAVE_CSV, rb"\x80[\x02-\x05]", ".pkl .pickle"),
    ("an R data file", _SAVE_CSV, rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]", ".rds .rdata"),
    ("a MATLAB 4 file", "Save it again with -v7", None, ".mat"),
    ("an OpenDocument or binary Excel file", _SAVE_CSV, None, ".ods .xlsb"),
    ("a 7z archive", _UNPACK, rb"7z\xbc\xaf", ".7z"),
    ("a RAR archive", _UNPACK, rb"Rar!\x1a", ".rar"),
    ("a tar archive", _UNPACK, rb".{257}ustar", ".tar .tgz"),
    ("a bzip2, xz or Zstandard archive", _UNPACK, rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", ""),
    ("a PDF document", _NO_DATA, rb"%PDF", ""),
    ("a picture", _NO_DATA, rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", ""),
    ("a sound or video file", _NO_DATA, rb"RIFF.{4}(WAVE|AVI )|\x00.{3}ftyp", ""),
)
_NO_RECORDINGS = ("an SQLite database", "a Python pickle", "an R data file", "a MATLAB 4 file")

RECORDING_SUFFIXES = frozenset(
    suffix
    for what, _, _, suffixes in _FORMATS
    for suffix in suffixes.split()
    if what not in _NO_RECORDINGS
)
"""In a folder, such a file is listed, so that it is not passed over without a word."""


def refuse_by_content(head: bytes, name: str, suffix: str) -> None:
    for what, way_out, mark, _ in _FORMATS:
        if mark and re.match(mark, head, re.DOTALL):
            is_more_exact = what in _NO_RECORDINGS and suffix in RECORDING_SUFFIXES
            raise unread_binary(name, suffix) if is_more_exact else _refusal(name, what, way_out)


def refuse_by_members(members: list[str], name: str) -> None:
    """Office programs save their files as zips."""
    if {"mimetype", "content.xml"} <= {*members} or "xl/workbook.bin" in members:
        raise unread_binary(name, ".ods")
    if {"word/document.xml", "ppt/presentation.xml"} & {*members}:
        raise _refusal(name, "a Word or PowerPoint document", _NO_DATA)


def unread_binary(name: str, suffix: str) -> UnreadFormatError:
    """The refusal of a file that is no text, and whose first bytes are not known."""
    for what, way_out, _, suffixes in _FORMATS:
        if suffix in suffixes.split():
            return _refusal(name, what, way_out)
    return _refusal(name, "in a binary format", f"{_AS_CSV} from the sensor's software")


def _refusal(name: str, what: str, way_out: str) -> UnreadFormatError:
    return UnreadFormatError(f"{name} is {what}, which physio-motif does not read. {way_out}.")
