"""Where a tab is. All of it is in the address, so a link or a reload returns to the same place.

Patients are named by one of their visits, to keep names out of the browser's history.
"""

from collections.abc import Callable
from typing import Any, Literal, NoReturn, TypeAlias
from urllib.parse import urlencode

import streamlit as st

from app.dashboard import launch, markup, tab
from app.dashboard.actions import action, does
from app.dashboard.markup import Content, Html, tag
from app.dashboard.tab import Tab
from physio_motif.review import SessionSummary

PageName: TypeAlias = Literal["patients", "add", "review", "programme", "progress", "settings"]

TITLES: dict[PageName, str] = {
    "patients": "Patients",
    "add": "Add a recording",
    "review": "Review",
    "programme": "Programme",
    "progress": "Progress",
    "settings": "Settings",
}
OF_A_PATIENT = ("review", "programme", "progress")


def in_demo() -> bool:
    return st.query_params.get("demo", str(int(launch.current().starts_in_demo))) == "1"


def number(name: str) -> int | None:
    """A whole number from the address: 0, which names nothing, if the text there is none."""
    text = st.query_params.get(name)
    if text is None:
        return None
    return int(text) if text.isdecimal() and len(text) < 19 else 0


def patients_visits(name: PageName) -> list[SessionSummary]:
    """The visits of the patient in the address, or else of the last one. Empty if none exists."""
    everything = tab.current().workspace.sessions()
    chosen = next((one for one in everything if one.id == number("session")), None)
    if chosen:
        return [one for one in everything if one.patient == chosen.patient]
    if everything:
        go(name, session=everything[-1].id)
    nothing_yet()
    return []


def nothing_yet() -> None:
    heading = tag("h1", "There is no visit yet")
    markup.show("welcome", tag("div.welcome", heading, link("add", "Add a recording", "primary")))


def page(name: str, show: Callable[[], None] = lambda: None) -> Any:
    """Streamlit knows a page by its path, so going there needs no function to show."""
    # It has no icon, because the browser would fetch that from another host.
    return st.Page(show, title=TITLES[name], url_path=name, default=name == "patients")  # type: ignore[index]


def link(name: PageName, label: Content, look: str = "button", **query: Any) -> Html:
    """A link that stays in this page load, and that can also be opened in another tab."""
    doing = does(follow, name, _query(query))
    return tag(f"a.{look}", label, href=address(name, **query), data_do=doing)


def address(name: PageName, **query: Any) -> str:
    path = "/" if name == "patients" else f"/{name}"
    return f"{path}?{urlencode(_query(query), safe=',')}".removesuffix("?")


@action
def follow(tab: Tab, name: str, query: dict[str, str]) -> None:
    tab.destination, tab.visit, tab.awaited = (name, query), None, None


def go(name: PageName, **query: Any) -> NoReturn:
    tab.current().dialog = None
    st.switch_page(page(name), query_params=_query(query))


def _query(given: dict[str, Any]) -> dict[str, str]:
    query = {name: str(value) for name, value in given.items() if value is not None}
    demo = given.get("demo", tab.current().in_demo)
    query.pop("demo", None)
    if demo or launch.current().starts_in_demo:
        query["demo"] = str(int(demo))
    return query
