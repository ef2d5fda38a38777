"""A real dashboard process, which may reach no other host."""

import os
import re
import subprocess
import sys
from pathlib import Path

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
{prelude}
from app.cli import main
main()
"""


class Server:
    def __init__(self, folder, *arguments, port=0, prelude="", **variables):
        self.workspace = folder / "clinic.sqlite"
        self.log = folder / "server.log"
        home = folder / "home"
        places = ("HOME", "USERPROFILE", "XDG_DATA_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA")
        variables |= dict.fromkeys((*places, "XDG_CACHE_HOME"), str(home))
        script = START.format(prelude=prelude)
        command = [sys.executable, "-P", "-c", script, "dashboard", "--no-browser"]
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
