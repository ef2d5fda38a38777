"""The most that is read. A 4-hour recording from 10 sensors at 200 Hz fits every limit."""

MAX_FILE_BYTES = 8 * 2**30  # that recording, with 20 columns a sensor in one file, is about 6 GB
MAX_UNPACKED_BYTES = 8 * 2**30
MAX_ZIP_MEMBERS = 20_000
MAX_SENSORS = 32
MAX_COLUMNS = 2_000
MAX_GRID_SAMPLES = 64_000_000  # over all sensors; 4 hours × 10 sensors × 400 Hz is 57.6 million
MIN_RATE_HZ = 1.0
MAX_RATE_HZ = 10_000.0
