"""The command line, timed as whole processes: `python -m benchmarks.batch`."""

import argparse
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.data import data_folder
from benchmarks.processes import COMMAND, Usage, run
from physio_motif.simulation import simulate


def measure(*arguments: object) -> Usage:
    return run(COMMAND, *arguments)


def report(case: str, target: str, *usages: Usage) -> None:
    seconds, main_mb, all_mb = map(median, zip(*(usage[:3] for usage in usages), strict=True))
    print(f"| {case} | {seconds:.2f} | {main_mb:.0f} | {all_mb:.0f} | {target} |", flush=True)


def write_simulated(folder: Path, numbers: range) -> None:
    """Recordings of 30 executions from one sensor at 50 Hz, each from another seed."""
    header = "time (s)," + ",".join(
        f"{kind}_{axis} ({unit})"
        for kind, unit in (("acc", "m/s2"), ("gyr", "deg/s"))
        for axis in "xyz"
    )
    for number in numbers:
        recording = simulate(sensors=("shin",), seed=number).recording
        sensor = recording.sensors["shin"]
        times_s = np.arange(recording.n_samples) / recording.rate_hz
        file = folder / f"subject{number // 10}" / f"exercise{number % 10}" / "simulated.csv"
        file.parent.mkdir(parents=True)
        table = np.column_stack([times_s, sensor.acc, sensor.gyr])
        np.savetxt(file, table, "%.3f", ",", header=header, comments="")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--simulated", type=int, default=1000, help="recordings; 0 for none")
    parser.add_argument("--repeats", type=int, default=3, help="the median is shown")
    options = parser.parse_args()
    repeats, pted = range(options.repeats), data_folder() / "pted"

    print("| Case | Seconds | Main process, MB | All processes, MB | Target |")
    print("|---|---|---|---|---|")
    report("`--help`", "0.3 s", *(measure("--help") for _ in repeats))
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)

        def batch(study: Path, *flags: str) -> Usage:
            return measure("analyze", study, "--out", tempfile.mkdtemp(dir=scratch), *flags)

        if pted.is_dir():
            one = ("analyze", pted / "s3" / "e6")
            measure(*one)  # A first run compiles the kernels, if they are not cached.
            report("One `pted` recording", "2.5 s, 300 MB", *(measure(*one) for _ in repeats))
            report("`pted` to tables", "15 s", *(batch(pted, "--no-pictures") for _ in repeats))
            report("`pted` to tables and pictures", "", *(batch(pted) for _ in repeats))
        else:
            print(f"{pted} is absent; set PHYSIO_MOTIF_DATA.", file=sys.stderr)
        written = 0
        for count in filter(None, (options.simulated // 10, options.simulated)):
            write_simulated(scratch / "study", range(written, count))
            written = count
            usage = batch(scratch / "study", "--no-pictures")
            report(f"{count:,} simulated recordings", "flat memory", usage)


if __name__ == "__main__":
    main()
