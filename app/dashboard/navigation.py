"""Where a tab is. All of it is in the address, so a link or a reload returns to the same place.

A patient is named by their id or by a visit, to keep names out of the browser's history.
"""

from collections.abc import Callable
from typing import Any, Literal, NoReturn, TypeAlias
from urllib.parse import urlencode

import streamlit as st

from app.dashboard import launch, markup, tab
from app.dashboard.actions import action, does
from app.dashboard.markup import Content, Html, tag
from app.dashboard.tab import Tab
from physio_motif.review import Patient, WorkspaceError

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


def whose(here: Tab) -> dict[str, Any]:
    """The part of an address that leads to the patient who was last shown."""
    return {"session": here.last_session, "patient": here.last_patient}


def patient(name: PageName) -> Patient | None:
    """The patient in the address. Where there is none, the page says so and this is None."""
    here, session_id = tab.current(), number("session")
    patient_id = st.query_params.get("patient")
    if patient_id is None and session_id is None:
        if latest := here.workspace.sessions()[-1:]:
            go(name, patient=latest[0].patient_id)
        nothing_yet()
        return None
    try:
        return here.workspace.patient_at(patient_id, session_id)
    except WorkspaceError:
        here.last_session = here.last_patient = None
        gone = f"This {'patient' if patient_id else 'visit'} is no longer in the workspace"
        back = link("patients", "Go to the patients", "primary")
        markup.show("welcome", tag("div.welcome", tag("h1", gone), back))
        return None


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
