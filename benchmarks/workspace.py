"""The steps that reach all of a patient's visits: python -m benchmarks.workspace [--visits N]"""

import argparse
import datetime as dt
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from physio_motif import analyze
from physio_motif.review import Workspace
from physio_motif.simulation import SetPlan
from physio_motif.simulation.visit import Block, simulate_visit

PATIENT = "P01"
BLOCKS = [Block("squat", SetPlan(10, range_deg=80)), Block("knee_extension", SetPlan(10))]


def fill(workspace: Workspace, visits: int) -> None:
    """Daily visits of two exercises on four sensors. They differ just enough to be new."""
    recording = simulate_visit(BLOCKS).recording
    analysis = analyze(recording)
    for day in range(visits):
        sensors = {n: replace(x, acc=x.acc + day * 1e-9) for n, x in recording.sensors.items()}
        date = dt.date(2025, 1, 1) + dt.timedelta(day)
        added = workspace.add(
            replace(recording, sensors=sensors), analysis, patient=PATIENT, date=date
        )
        for number, name in enumerate(("Squat", "Extension"), 1):
            workspace.name_exercise(added.id or 0, number, name)


def timed(title: str, step: Callable[[], object]) -> None:
    start = time.perf_counter()
    step()
    print(f"{title}: {time.perf_counter() - start:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visits", type=int, default=300)
    visits = parser.parse_args().visits
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder) / "clinic.sqlite")
        timed(f"Add and name {visits} visits", lambda: fill(workspace, visits))
        timed(
            "Rename an exercise", lambda: workspace.rename_exercise(PATIENT, "Squat", "Deep squat")
        )
        timed("Choose a measure", lambda: workspace.choose_measure(visits, 1, "sensor:left_shin"))
        timed("Progress afterwards", lambda: workspace.progress(PATIENT))
        timed("Open another visit", lambda: workspace.session(visits // 2))
        timed("Label a set in it", lambda: workspace.label_set(visits // 2, "A", "Correct"))


if __name__ == "__main__":
    main()
