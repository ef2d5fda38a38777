"""The most that is read. A 4-hour recording from 10 sensors at 200 Hz fits every limit."""

MAX_FILE_BYTES = 8 * 2**30  # that recording, with 20 columns a sensor in one file, is about 6 GB
MAX_UNPACKED_BYTES = 8 * 2**30
MAX_IN_MEMORY_BYTES = 2**30  # workbooks, MATLAB files and zips in a zip are not read in pieces
MAX_JSON_BYTES = 2**28  # JSON takes several times its size in memory
MAX_JSON_CELLS = 20_000_000
MAX_ARRAYS = 100_000  # in an HDF5, MATLAB or NumPy file
MAX_UNASKED_S = 6 * 3600  # of a longer binary file, the stretch to read is asked for
MAX_ZIP_MEMBERS = 10_000
MAX_ZIP_DEPTH = 2  # a zip of exported zips
MAX_PACKING_RATIO = 100  # measurements pack about 5 to 1
SMALL_ZIP_BYTES = 50 * 2**20  # below this, unpacked, any ratio is harmless
MAX_SHEET_CELLS = 50_000_000
MAX_LINE_CHARS = 2**20
MAX_COLUMNS = 2_000
MAX_SENSORS = 32
MAX_GRID_SAMPLES = 64_000_000  # over all sensors; 4 hours × 10 sensors × 400 Hz is 57.6 million
MAX_GRID_PER_SAMPLE = 10  # a grid that is mostly gap comes from a wrong clock
SMALL_GRID_SAMPLES = 2_000_000  # below this, any share of gap is harmless
MIN_RATE_HZ = 1.0
MAX_RATE_HZ = 10_000.0


def most_unpacked(packed_size: int) -> int:
    return min(MAX_UNPACKED_BYTES, max(SMALL_ZIP_BYTES, MAX_PACKING_RATIO * packed_size))


def size_text(n_bytes: int) -> str:
    return f"{n_bytes / 2**30:.1f} GB" if n_bytes >= 2**30 else f"{n_bytes / 2**20:.0f} MB"
