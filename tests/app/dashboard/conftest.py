import pytest

from physio_motif.review import Workspace
from tests.app.dashboard.serving import Server

PATIENCE_MS = 120_000  # the first analysis compiles
LAPTOP = {"width": 1366, "height": 650}  # What a browser leaves of a screen of 1366 by 768.
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


@pytest.fixture
def serve(tmp_path):
    """Start dashboards on one workspace."""
    servers = []

    def start(*arguments, **options):
        servers.append(Server(tmp_path, *arguments, **options))
        return servers[-1]

    yield start
    for server in servers:
        if not server.process.stdout.closed:
            server.kill()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """One dashboard for tests that each bring their own session.

    It uses Numba's workqueue layer, which aborts if two threads run a parallel kernel at once.
    """
    started = Server(tmp_path_factory.mktemp("served"), NUMBA_THREADING_LAYER="workqueue")
    yield started
    started.kill()


@pytest.fixture
def workspace(server):
    return Workspace(server.workspace)


@pytest.fixture(scope="module")
def browser(chromium, tmp_path_factory):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        context = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=chromium,
            args=QUIET,
            viewport=LAPTOP,
            reduced_motion="reduce",
        )
        context.set_default_timeout(PATIENCE_MS)
        yield context
        context.close()


@pytest.fixture
def open_tab(browser):
    """Open pages that fail the test if they throw, or ask another host for anything.

    Tabs are emptied and used again, because a new one takes three times as long to load a page.
    """
    faults, used = [], []

    def check_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            faults.append(request.url)

    listeners = {
        "request": check_request,
        "pageerror": lambda error: faults.append(error),
        "console": lambda line: "Security Policy" in line.text and faults.append(line.text),
    }

    def open_page(url):
        page = next((one for one in browser.pages if one not in used), None) or browser.new_page()
        used.append(page)
        for event, listener in listeners.items():
            page.on(event, listener)
        page.bring_to_front()
        page.goto(url)
        return page

    yield open_page
    for page in used:
        page.goto("about:blank")
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
    assert faults == []
