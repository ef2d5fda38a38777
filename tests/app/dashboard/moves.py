"""What a user does in the browser."""

import re
from contextlib import contextmanager

import psutil
from playwright.sync_api import expect


def part(page, key):
    return page.locator(f".st-key-{key}")


def target(within, name):
    """The button or link whose words end in `name`; an icon's name may come first."""
    pattern = re.compile(rf"(^| ){re.escape(name)}$")
    found = within.get_by_role("button", name=pattern).or_(within.get_by_role("link", name=pattern))
    return found.filter(visible=True).first


def press(within, name):
    target(within, name).click()


def choose(within, menu, item):
    within.locator("summary", has_text=menu).click()
    press(within, item)


def settle(page):
    page.locator('html:not(.pm-waiting) [data-test-script-state="notRunning"]').wait_for()


def drop(page, *paths, into="files"):
    part(page, into).locator("input").set_input_files(paths)


def type_in(within, label, text):
    within.get_by_label(label, exact=True).fill(text)
    within.get_by_label(label, exact=True).press("Enter")


def download(page, ending):
    """Prepare what the open export dialog offers, and fetch it."""
    press(page.get_by_role("dialog"), "Prepare the file")
    with page.expect_download() as arriving:
        part(page, "jobs").get_by_role("button", name=ending).click()
    return arriving.value


def choose_format(page, title):
    page.get_by_role("dialog").get_by_role("combobox").click()
    page.get_by_role("option", name=title).click()


def headline(page, text):
    expect(page.locator(".headline")).to_have_text(text)


def card(page, set_name):
    return page.locator(f'.card[data-set="{set_name}"]')


def rows(page):
    """The list of exercises."""
    return page.locator(".list > .row")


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


@contextmanager
def paused(server):
    """All that is done meanwhile happens before the server can answer any of it."""
    process = psutil.Process(server.process.pid)
    process.suspend()
    try:
        yield
    finally:
        process.resume()
