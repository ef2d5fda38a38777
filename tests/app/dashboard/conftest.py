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
    """One dashboard for tests that each bring their own session."""
    started = Server(tmp_path_factory.mktemp("served"))
    yield started
    started.kill()


@pytest.fixture
def workspace(server):
    return Workspace(server.workspace)


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        context = launched.new_context(viewport=LAPTOP, reduced_motion="reduce")
        context.set_default_timeout(PATIENCE_MS)
        yield context
        launched.close()


@pytest.fixture
def open_tab(browser):
    """Open pages that fail the test if they throw, or ask another host for anything."""
    faults = []

    def check(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            faults.append(request.url)

    def open_page(url):
        page = browser.new_page()
        page.on("request", check)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        page.goto(url)
        return page

    yield open_page
    for page in browser.pages:
        page.close()
    assert faults == []
