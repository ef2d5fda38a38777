"""Serve the dashboard on this computer only, whatever Streamlit has been told elsewhere."""

import os
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, partial
from html import escape
from pathlib import Path
from typing import Any

import streamlit as st
import uvicorn
from streamlit import config

from app.dashboard import jobs, launch
from app.dashboard.guard import Guard
from physio_motif import PhysioMotifError
from physio_motif._runtime.drafts import sweep_temporary, temporary_folder

ADDRESS = "127.0.0.1"
USUAL_PORTS = range(8501, 8521)
LARGEST_UPLOAD_MB = 2000  # An upload is held in memory. Larger files go by the command line.
FAREWELL_S = 1  # After Quit, the page has this long to say that the dashboard has stopped.
LAST_REQUESTS_S = 2  # A stop waits this long for open connections.

OPTIONS: dict[str, Any] = {
    "browser.gatherUsageStats": False,
    "browser.serverAddress": ADDRESS,
    "client.allowedOrigins": [],
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "minimal",
    "global.developmentMode": False,
    "global.disableWidgetStateDuplicationWarning": True,
    "logger.level": "error",
    # With fast reruns, a quick second click could end the run that stores the first.
    "runner.fastReruns": False,
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,  # A full garbage collection takes longer than the click.
    "server.address": ADDRESS,
    "server.fileWatcherType": "none",
    "server.headless": True,  # This stops Streamlit's e-mail prompt and its hints for developers.
    "server.maxUploadSize": LARGEST_UPLOAD_MB,
    "theme.baseRadius": "0.6rem",
    "theme.light.primaryColor": "#0b6e75",
    "theme.light.backgroundColor": "#fbfcfc",
    "theme.light.secondaryBackgroundColor": "#edf2f3",
    "theme.light.textColor": "#17262b",
    "theme.light.borderColor": "#d3dcde",
    "theme.dark.primaryColor": "#17838b",
    "theme.dark.backgroundColor": "#10181b",
    "theme.dark.secondaryBackgroundColor": "#1e2a2f",
    "theme.dark.textColor": "#e7eef0",
    "theme.dark.borderColor": "#35454b",
}


def listen(port: int | None) -> socket.socket:
    """Take the given port, or else the first free one of the usual."""
    for candidate in (*USUAL_PORTS, 0) if port is None else (port,):
        try:
            return socket.create_server((ADDRESS, candidate))
        except OSError as error:
            cause = str(error.strerror).partition(" (")[0]
    raise PhysioMotifError(
        f"Port {candidate} cannot be used ({cause}). The dashboard may be open already. "
        "Name another port with --port, or leave that out."
    )


def serve(
    listener: socket.socket,
    *,
    page: str,
    browser: bool,
    announce: Callable[[str], None],
    warn: Callable[[str], None],
) -> None:
    """Answer on `listener` until Ctrl-C or the dashboard's Quit button."""
    port, started = listener.getsockname()[1], launch.current()
    _configure(port)
    sweep_temporary()

    @cache  # The cache makes it speak only once.
    def offer_the_link() -> None:
        warn(f"Refused a connection that is not known to be yours. If it was, open {secret_link}")

    def name_what_is_left() -> None:
        if left := started.pending():
            warn(jobs.not_added(left, most=len(left)))

    script = Path(__file__).with_name("script") / "main.py"
    guard = Guard(st.App(script), on_stranger=offer_the_link)
    address = f"http://{ADDRESS}:{port}/{page}"
    secret_link = f"{address}{'&' if '?' in page else '?'}key={guard.secret}"
    server = uvicorn.Server(
        uvicorn.Config(
            guard,
            lifespan="on",
            log_level="error",
            proxy_headers=False,
            use_colors=False,
            ws="websockets-sansio",
            ws_per_message_deflate=False,
            ws_ping_timeout=None,  # The one-time compile may keep the process busy for long.
            timeout_graceful_shutdown=LAST_REQUESTS_S,
        )
    )
    quitting = partial(setattr, server, "should_exit", True)
    started.stop = lambda: threading.Timer(FAREWELL_S, quitting).start()
    announce(address if guard.knows_accounts else secret_link)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        if browser:  # The socket listens already, and some browsers block their caller.
            if not guard.knows_accounts:
                address = _forwarding_file(stack.enter_context(temporary_folder()), secret_link)
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        started.compiler.start()
        stack.callback(name_what_is_left)  # It runs after the next one has ended the jobs.
        stack.callback(lambda: jobs.end([started.compiler.job, *started.running()]))
        server.run([listener])


def _forwarding_file(folder: Path, link: str) -> str:
    """A private page that leads to the link. Every account can read a browser's command line."""
    path = folder / "dashboard.html"
    path.write_text(f'<meta http-equiv="refresh" content="0;url={escape(link)}">', encoding="utf-8")
    return path.as_uri()


def _configure(port: int) -> None:
    """Use `OPTIONS` alone: a config.toml or a variable meant for another app must not count."""
    for name in [name for name in os.environ if name.startswith("STREAMLIT_")]:
        del os.environ[name]
    # Streamlit has no option to ignore its files, so the function that finds them is replaced.
    config.get_config_files = lambda file_name: []
    config.get_config_options(
        force_reparse=True, options_from_flags=OPTIONS | {"server.port": port}
    )
