"""The time that exports take: `python -m benchmarks.exports --against OTHER_CHECKOUT`.

Each version is measured in a process of its own, through the public interface, on simulated visits.
The other checkout's dependencies must be installed; the first release needs ReportLab.
"""

import argparse
import datetime as dt
import io
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

from pypdf import PdfReader

from physio_motif import Sensor, analyze
from physio_motif.export import export_bytes
from physio_motif.review import Workspace
from physio_motif.simulation import SetPlan, simulate

VISITS_PER_PATIENT = 10


def timed(workspace: Workspace, format: str, **selection: int) -> tuple[float, bytes]:
    start = time.perf_counter()
    data = export_bytes(workspace, format, **selection).data
    return time.perf_counter() - start, data


def report_times(folder: Path) -> dict[str, float]:
    """One patient's visits, each of 30 executions in three sets."""
    workspace = Workspace(folder / "reports.sqlite")
    for visit in range(VISITS_PER_PATIENT):
        date = dt.date(2031, 3, 1 + visit)
        recording = simulate(seed=visit).recording
        session = workspace.add(recording, patient="Simulated", exercise="Raise", date=date)
        workspace.accept_suggestions(session.id)
    first_s, _ = timed(workspace, "pdf", session=1)
    single = [timed(workspace, "pdf", session=n)[0] for n in range(2, VISITS_PER_PATIENT + 1)]
    all_s, data = timed(workspace, "pdf")
    return {
        "The first PDF of a process, with its imports": first_s,
        "A PDF of one visit, the median": median(single),
        "A page of a PDF of ten visits": all_s / len(PdfReader(io.BytesIO(data)).pages),
    }


def table_times(folder: Path, counts: list[int]) -> dict[str, float]:
    """Short visits, so that a cost that grows with the workspace stands out."""
    workspace = Workspace(folder / "tables.sqlite")
    recording = simulate([SetPlan(4)], sensors=("shin",), rate_hz=25).recording
    analysis, sensor = analyze(recording), recording.sensors["shin"]
    times, added = {}, 0
    for count in sorted(counts):
        for number in range(added, count):
            shifted = Sensor(sensor.acc + 1e-7 * number, sensor.gyr)  # No signal is added twice.
            patient = f"Simulated {number // VISITS_PER_PATIENT}"
            workspace.add(replace(recording, sensors={"shin": shifted}), analysis, patient=patient)
        added = count
        times[f"{count:,} sessions as CSV"] = timed(workspace, "csv")[0]
    return times


def measure(checkout: Path, counts: list[int]) -> dict[str, float]:
    command = [sys.executable, __file__, "--inside", "--sessions", *map(str, counts)]
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve()), "PYTHONSAFEPATH": "1"}
    return json.loads(subprocess.check_output(command, env=environment))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="a checkout of another version")
    parser.add_argument("--sessions", type=int, nargs="*", default=[200, 2000], help="for the CSV")
    parser.add_argument("--inside", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.inside:
        with tempfile.TemporaryDirectory() as name:
            print(json.dumps(report_times(Path(name)) | table_times(Path(name), options.sessions)))
        return
    ours = measure(Path(__file__).parents[1], options.sessions)
    other = measure(options.against, options.sessions) if options.against else {}
    print("| Case | Seconds | The other version | Times faster |\n|---|---|---|---|")
    for case, seconds in ours.items():
        beside = f"{other[case]:.2f} | {other[case] / seconds:.1f}" if other else " | "
        print(f"| {case} | {seconds:.2f} | {beside} |")


if __name__ == "__main__":
    main()
