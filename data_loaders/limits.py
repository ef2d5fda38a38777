"""The most that is read. A 4-hour recording from 10 sensors at 200 Hz fits every limit."""

MAX_FILE_BYTES = 8 * 2**30  # That recording takes about 6 GB in one file, at 20 columns a sensor.
MAX_UNPACKED_BYTES = 8 * 2**30
MAX_IN_MEMORY_BYTES = 2**30  # Workbooks, MATLAB files and zips in a zip must be read whole.
MAX_JSON_BYTES = 2**28  # JSON takes several times its size in memory.
MAX_JSON_CELLS = 20_000_000
MAX_ARRAYS = 100_000  # This counts the arrays in one HDF5, MATLAB or NumPy file.
MAX_UNASKED_S = 6 * 3600  # If a binary file lasts longer, the caller must name a stretch of it.
MAX_ZIP_MEMBERS = 10_000
MAX_ZIP_DEPTH = 2  # This allows a zip of exported zips.
MAX_PACKING_RATIO = 100  # Measurements pack about 5 to 1.
SMALL_ZIP_BYTES = 50 * 2**20  # A zip that unpacks to less than this may have any packing ratio.
MAX_SHEET_CELLS = 50_000_000
MAX_LINE_CHARS = 2**20
MAX_COLUMNS = 2_000
MAX_SENSORS = 32
MAX_GRID_SAMPLES = 64_000_000  # This counts all sensors: 4 h × 10 × 400 Hz is 57.6 million.
MAX_GRID_PER_SAMPLE = 10  # A grid that is mostly gap comes from a wrong clock.
SMALL_GRID_SAMPLES = 2_000_000  # A grid smaller than this may have any share of gap.
MIN_RATE_HZ = 1.0
MAX_RATE_HZ = 10_000.0


def most_unpacked(packed_size: int) -> int:
    return min(MAX_UNPACKED_BYTES, max(SMALL_ZIP_BYTES, MAX_PACKING_RATIO * packed_size))


def size_text(n_bytes: int) -> str:
    return f"{n_bytes / 2**30:.1f} GB" if n_bytes >= 2**30 else f"{n_bytes / 2**20:.0f} MB"
