"""A real dashboard process, which may reach no other host, and the moves of its user."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[3]

# Stops, and writes down, any attempt of the server to look up or reach another host.
START = """
import sys

def watch(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.bind"):
        host = arguments[1][0] if isinstance(arguments[1], tuple) else None
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    if host not in (None, "127.0.0.1", "::1", "localhost"):
        print("OUTSIDE", event, host, file=sys.stderr, flush=True)
        raise OSError("no other host")

sys.addaudithook(watch)
from app.cli import main
main()
"""


class Server:
    def __init__(self, folder, *arguments, port=0, **variables):
        self.workspace = folder / "clinic.sqlite"
        self.log = folder / "server.log"
        home = folder / "home"
        places = ("HOME", "USERPROFILE", "XDG_DATA_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA")
        variables |= dict.fromkeys((*places, "XDG_CACHE_HOME"), str(home))
        command = [sys.executable, "-P", "-c", START, "dashboard", "--no-browser"]
        command += ["--port", str(port), "--workspace", self.workspace.name, *map(str, arguments)]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                command,
                cwd=folder,
                env=os.environ | variables | {"PYTHONPATH": str(ROOT)},
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        self.announced = self.process.stdout.readline()
        address = re.search(r"http://127\.0\.0\.1:(\d+)/", self.announced)
        assert address, self.output()
        self.url, self.port = address[0], int(address[1])

    def output(self):
        return self.log.read_text(encoding="utf-8", errors="replace")

    def kill(self):
        self.process.kill()
        self.process.communicate()
        assert not re.search("OUTSIDE|Traceback", self.output()), self.output()


def write_csv(path, recording, *, clock=True):
    sensor = next(iter(recording.sensors.values()))
    names = [f"acc_{axis} (m/s^2)" for axis in "xyz"] + [f"gyr_{axis} (deg/s)" for axis in "xyz"]
    columns = [sensor.acc, sensor.gyr]
    if clock:
        names.insert(0, "time (s)")
        columns.insert(0, np.arange(recording.n_samples) / recording.rate_hz)
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, np.column_stack(columns), "%.4f", ",", header=",".join(names), comments="")
    return path


def part(page, key):
    return page.locator(f".st-key-{key}")


def press(within, name):
    """Click the button or link whose words end in `name`; an icon's name may come first."""
    pattern = re.compile(rf"(^| ){re.escape(name)}$")
    targets = within.get_by_role("button", name=pattern).or_(
        within.get_by_role("link", name=pattern)
    )
    targets.filter(visible=True).first.click()


def choose(page, within, menu, item):
    within.get_by_role("button", name=menu).click()
    page.get_by_role("menuitem", name=item).click()


def settle(page):
    page.locator('[data-test-script-state="notRunning"]').wait_for()


def block(page, index):
    """An execution on the timeline."""
    return page.locator(f'rect.execution[data-index="{index}"]')


def box(page, selector):
    """Left, right and middle height of a part of the timeline, which is redrawn at any time."""
    page.locator(selector).wait_for()
    return page.locator("svg.plot").evaluate(
        """(plot, selector) => {
            const box = plot.querySelector(selector).getBoundingClientRect()
            return [box.left, box.right, box.top + box.height / 2]
        }""",
        selector,
    )


def drag(page, from_x, to_x, y):
    page.mouse.move(from_x, y)
    page.mouse.down()
    page.mouse.move(to_x, y, steps=3)
    page.mouse.up()
