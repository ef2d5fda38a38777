"""How fast the dashboard answers in Chromium: `python -m benchmarks.dashboard`.

It needs the `test` extra and Chromium on PATH. The recordings are simulated.
"""

import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, sync_playwright

from physio_motif import Analysis, Settings
from physio_motif.labelling.labels import LABELS
from physio_motif.labelling.within_visit import suggest
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.review import Workspace
from physio_motif.simulation import THREE_SETS, simulate

CASES = {"3 minutes, 3 sets": (1, 3), "1 hour, 3 sets": (20, 3), "1 hour, 60 sets": (20, 60)}
"""How often the simulator's three sets are performed, and into how many sets they are grouped."""

CLICK = """async (label) => {
    const card = () => document.querySelector(".st-key-card-A")
    const start = performance.now()
    ;[...card().querySelectorAll("button")].find((one) => one.textContent.endsWith(label)).click()
    while (!card().querySelector(".chip").textContent.includes(label)) {
        await new Promise(requestAnimationFrame)
    }
    return (performance.now() - start) / 1000
}"""
ZOOM = """async (plot) => {
    const start = performance.now()
    for (let frame = 0; frame < 30; frame++) {
        plot.dispatchEvent(new WheelEvent("wheel", { ctrlKey: true, deltaY: -8, clientX: 600 }))
        await new Promise(requestAnimationFrame)
    }
    return 30000 / (performance.now() - start)
}"""


def add(workspace: Workspace, rounds: int, n_sets: int) -> int | None:
    simulation = simulate(THREE_SETS * rounds, rate_hz=100, seed=n_sets)
    groups = [Group(sum(simulation.sets[first::n_sets], ())) for first in range(n_sets)]
    sets = suggest(describe_sets(simulation.recording, groups))
    analysis = Analysis(sets, settings=Settings(), chosen=Settings(), rests=simulation.rests)
    return workspace.add(simulation.recording, analysis).id


@contextmanager
def served(workspace: Workspace) -> Iterator[str]:
    command = [sys.executable, "-m", "app.cli", "dashboard", "--no-browser", "--port", "0"]
    with subprocess.Popen(
        [*command, "--workspace", workspace.path],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as server:
        try:
            assert server.stdout is not None
            yield re.findall(r"http\S+", server.stdout.readline())[0]
        finally:
            server.kill()


def measure(page: Page, address: str) -> str:
    start = time.perf_counter()
    page.goto(address)
    page.get_by_text("History", exact=True).wait_for()
    opening_s = time.perf_counter() - start
    clicks_s = []
    for label in LABELS * 3:
        page.wait_for_timeout(700)  # a person's pace
        clicks_s.append(page.evaluate(CLICK, label))
    frames = page.locator("svg.plot").evaluate(ZOOM)
    return f"{opening_s:.1f} | {median(clicks_s):.2f} | {max(clicks_s):.2f} | {frames:.0f}"


def main() -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        workspace = Workspace(Path(folder) / "benchmark.sqlite")
        sessions = {name: add(workspace, *case) for name, case in CASES.items()}
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        print("| Recording | Opening (s) | Label click (s) | Slowest click (s) | Zoom (frames/s) |")
        print("|---|---|---|---|---|")
        with served(workspace) as address:
            for name, session_id in sessions.items():
                print(f"| {name} | {measure(page, f'{address}review?session={session_id}')} |")


if __name__ == "__main__":
    main()
