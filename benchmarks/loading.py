"""How fast files load, and that the time grows linearly: `python -m benchmarks.loading`.

The files are simulated, and written to a temporary folder.
"""

import argparse
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.data import data_folder
from data_loaders import find_recordings, load

RATE_HZ = 100
AXES = [f"{quantity}_{axis}" for quantity in ("acc", "gyr") for axis in "xyz"]


def simulated_table(rows: int) -> pd.DataFrame:
    seconds = np.arange(rows) / RATE_HZ
    angle, zeros = 0.6 * np.sin(seconds), np.zeros(rows)
    signal = [
        -9.81 * np.sin(angle),
        zeros,
        9.81 * np.cos(angle),
        zeros,
        34 * np.cos(seconds),
        zeros,
    ]
    noise = np.random.default_rng(0).normal(0, 0.05, (rows, 6))
    table = pd.DataFrame((np.column_stack(signal) + noise).round(6), columns=AXES)
    table.insert(0, "time", seconds)
    return table


def write_plain(table: pd.DataFrame, path: Path) -> None:
    table.to_csv(path, index=False)


def write_decimal_commas(table: pd.DataFrame, path: Path) -> None:
    table.to_csv(path, index=False, sep=";", decimal=",")


def write_dates(table: pd.DataFrame, path: Path) -> None:
    moments = pd.Timestamp("2024-03-14") + pd.to_timedelta(table.index * 1000 // RATE_HZ, unit="ms")
    write_plain(table.assign(time=moments), path)


def write_empty_cells(table: pd.DataFrame, path: Path) -> None:
    write_plain(table.assign(acc_y=table["acc_y"].where(table.index % 500 != 7)), path)


FORMS: dict[str, Callable[[pd.DataFrame, Path], None]] = {
    "CSV": write_plain,
    "Semicolons, decimal commas": write_decimal_commas,
    "Dates as text": write_dates,
    "Empty cells throughout": write_empty_cells,
}


def measure(action: Callable[[], object]) -> str:
    """Seconds on the clock and on the CPU, as the best of two runs, and the peak of memory."""
    runs = []
    for _ in range(2):
        wall, cpu = time.perf_counter(), time.process_time()
        action()
        runs.append((time.perf_counter() - wall, time.process_time() - cpu))
    tracemalloc.start()
    action()
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return "{:.2f} | {:.2f} | {:.0f}".format(*min(runs), peak_mb)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=float, default=100, help="size of the largest file")
    largest = parser.parse_args().megabytes
    print("| Input | MB | Seconds | CPU seconds | Peak MB |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "simulated.csv")
        cases = [("CSV", largest / 4), ("CSV", largest / 2), *((form, largest) for form in FORMS)]
        for form, megabytes in cases:
            FORMS[form](simulated_table(10_000), path)
            FORMS[form](simulated_table(int(megabytes * 1e10 / path.stat().st_size)), path)
            size_mb = path.stat().st_size / 1e6
            print(f"| {form} | {size_mb:.0f} | {measure(lambda: load(path))} |", flush=True)
    pted = data_folder() / "pted"
    if pted.is_dir():
        print(f"| One real recording, five sensors | | {measure(lambda: load(pted / 's3/e6'))} |")
        counts = data_folder() / "counts"
        found = len(find_recordings(counts))
        print(f"| Finding {found} recordings | | {measure(lambda: find_recordings(counts))} |")


if __name__ == "__main__":
    main()
