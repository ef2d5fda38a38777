"""How fast the dashboard answers in Chromium: `python -m benchmarks.dashboard`.

It needs the `test` extra and Chromium on PATH. The recordings are simulated. Each case is a
patient's second visit, so that its suggestions come from the first, and it is opened three times,
each time by a dashboard that has not seen it yet.
"""

import datetime as dt
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, sync_playwright

from physio_motif import Analysis, Settings
from physio_motif.bouts import Bout
from physio_motif.labelling.labels import LABELS
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.review import Workspace
from physio_motif.simulation import SetPlan
from physio_motif.simulation.visit import Block, simulate_visit

CASES = {
    "1 exercise, 10 executions": (1, 5),
    "1 exercise, 150 executions": (1, 75),
    "15 exercises, 150 executions": (15, 5),
    "15 exercises, 510 executions": (15, 17),
}
"""The exercises, and the executions in each of their two sets."""
MOVEMENTS = ("knee_extension", "squat", "leg_raise", "hip_abduction")
ROUNDS = 3
PACE_MS = 700  # A person leaves this long between clicks.

TIMED_CLICK = """async ([clicked, words, awaited, text]) => {
    const start = performance.now()
    ;[...document.querySelectorAll(clicked)].find((one) => one.textContent.includes(words)).click()
    const hasTrace = () => [...document.querySelectorAll("[class*=timeline] *")]
        .some((one) => one.shadowRoot?.querySelector(".trace, .band")?.getAttribute("d"))
    const until = async (isThere) => {
        while (!isThere()) await new Promise(requestAnimationFrame)
        return (performance.now() - start) / 1000
    }
    const isShown = () => document.querySelector(awaited)?.textContent.includes(text)
    return [await until(isShown), await until(hasTrace)]
}"""
_seeds = count()


def add(workspace: Workspace, patient: str, n_exercises: int, n_executions: int) -> None:
    blocks = [
        Block(MOVEMENTS[number % len(MOVEMENTS)], SetPlan(n_executions, range_deg=share * full))
        for number, full in enumerate(range(90, 90 - 3 * n_exercises, -3))
        for share in (1, 0.6)
    ]
    for day in (1, 8):
        visit = simulate_visit(blocks, rate_hz=100, seed=next(_seeds), mounting_seed=0)
        groups = [Group(spans, exercise_number=n // 2 + 1) for n, spans in enumerate(visit.sets)]
        analysis = Analysis(
            describe_sets(Motion.of(visit.recording), groups),
            settings=Settings(),
            chosen=Settings(),
            rests=visit.rests,
            bouts=tuple(map(Bout, visit.sets)),
        )
        session = workspace.add(
            visit.recording, analysis, patient=patient, date=dt.date(2026, 3, day)
        )
        for exercise in session.exercises if day == 1 else ():
            workspace.name_exercise(session.id, exercise.number, f"Movement {exercise.number}")
            for group in exercise.sets:
                workspace.label_set(session.id, group.name, LABELS[0])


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


def timed_click(page: Page, clicked: str, words: str, awaited: str, text: str) -> list[float]:
    """The seconds until the text shows, and until the timeline's trace does too."""
    page.wait_for_timeout(PACE_MS)
    return page.evaluate(TIMED_CLICK, [clicked, words, awaited, text])


def measure(page: Page, patient: str) -> tuple[float, float, float]:
    """From the patient list to the cards and to the trace, and from a label to its chip."""
    page.get_by_role("link", name="Patients", exact=True).click()
    link = page.locator(".waiting .entry", has=page.get_by_text(patient, exact=True)).locator("a")
    clicked = f'.waiting a[href="{link.get_attribute("href")}"]'
    cards_s, trace_s = timed_click(page, clicked, "Review", ".cards .card", "Correct")
    clicks_s = [
        timed_click(page, ".labels button", label, ".cards .chip", label)[0] for label in LABELS[:3]
    ]
    return cards_s, trace_s, median(clicks_s)


def main() -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    times_s = defaultdict(list)
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        workspace = Workspace(Path(folder) / "benchmark.sqlite")
        for name, case in {"Warm-up": (1, 5), **CASES}.items():
            add(workspace, name, *case)
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        for _ in range(ROUNDS):
            with served(workspace) as address:
                page.goto(address)
                for name in ("Warm-up", *CASES):
                    times_s[name].append(measure(page, name))
    print("| Visit | Opening (s) | With the timeline (s) | Label click (s) |\n|---|---|---|---|")
    for name in CASES:
        medians_s = map(median, zip(*times_s[name], strict=True))
        print(f"| {name} | {' | '.join(f'{one:.2f}' for one in medians_s)} |")


if __name__ == "__main__":
    main()
